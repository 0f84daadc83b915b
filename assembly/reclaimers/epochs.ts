import { EPOCH, SLOT_ANNOUNCEMENT, SLOT_BYTES, SLOTS } from "../memory/layout";
import { Shared } from "../memory/shared";
import { Slots, Thread } from "../threads/slots";
import { Bag } from "./bag";
import { Reclaimer } from "./reclaimer";

/** The announcement of a thread that holds no pointer. */
export const QUIESCENT: u64 = 0;

export class Epochs {
  @inline static now(): u64 {
    return Shared.load<u64>(EPOCH);
  }

  /** Before the thread's next load of a link, which the store's fence keeps after it. */
  @inline static announce(value: u64): void {
    Shared.store<u64>(Thread.slot + SLOT_ANNOUNCEMENT, value);
  }

  @inline static announcedBy(slot: usize): u64 {
    return Shared.load<u64>(slot + SLOT_ANNOUNCEMENT);
  }

  /** The oldest epoch that a thread other than `except` announces; the largest number if there is none. */
  static oldest(except: usize = 0): u64 {
    let oldest = u64.MAX_VALUE;
    for (let slot = SLOTS, end = Slots.end(); slot < end; slot += SLOT_BYTES) {
      const announced = slot == except ? QUIESCENT : Epochs.announcedBy(slot);
      if (announced != QUIESCENT) oldest = min(oldest, announced);
    }
    return oldest;
  }
}

/** What DEBRA, QSBR and RCU have in common. */
export class EpochReclaimer extends Reclaimer {
  static withdraw(): void {
    Epochs.announce(QUIESCENT);
  }

  static reclaim(): void {
    const bag = Bag.mine();
    if (Epochs.oldest(Thread.slot) == u64.MAX_VALUE) bag.safe = bag.tail;
  }
}
