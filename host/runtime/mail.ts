import { MAIL, PARKED, SLOT_BYTES, SLOT_MAILBOX, SLOTS } from "../../assembly/memory/layout.ts";

function mailboxOf(slot: number): number {
  return (SLOTS + slot * SLOT_BYTES + SLOT_MAILBOX) / 4;
}

/** Neutralizes the slot's thread, and wakes it if it is parked. `words` views the memory from its start. */
export function postMail(words: Int32Array, slot: number): void {
  if (Atomics.exchange(words, mailboxOf(slot), MAIL) === PARKED) Atomics.notify(words, mailboxOf(slot));
}

export function hasMail(words: Int32Array, slot: number): boolean {
  return Atomics.load(words, mailboxOf(slot)) === MAIL;
}
