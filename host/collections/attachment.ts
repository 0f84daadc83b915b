// Takes a thread slot in a heap, and sees that it is given back.

import { HASH_SEED, LAST_OWNER, Refusal } from "../../assembly/collections/layout.ts";
import { MAX_SLOTS } from "../../assembly/memory/layout.ts";
import { enter, type Household, type Presence } from "../platform/departures.ts";
import { instantiate } from "../runtime/instantiate.ts";
import { HeapFullError, TooManyThreadsError } from "./errors.ts";
import { type CollectionsModule, collectionsModule } from "./module.ts";
import { Session } from "./session.ts";
import { Views } from "./views.ts";

export interface Attachment {
  readonly session: Session;
  readonly presence: Presence;
}

/** Gives back the slot of a heap that was dropped without `detach`, and with it the hold on the memory. */
const dropped = new FinalizationRegistry<[CollectionsModule, Presence]>(([wasm, presence]) =>
  leave(wasm, presence),
);

function leave(wasm: CollectionsModule, presence: Presence): void {
  wasm.detach();
  presence.leave();
}

export function instantiateCollections(memory: WebAssembly.Memory): CollectionsModule {
  return instantiate<CollectionsModule>(collectionsModule(), memory, {
    cache: { now: () => Date.now() },
  });
}

/** It must not refer to the session, or that could never be collected. */
function householdOf(wasm: CollectionsModule, words: Int32Array): Household {
  return {
    name: words.subarray(HASH_SEED / 4, HASH_SEED / 4 + 2).join(),
    newOwner: () => Atomics.add(words, LAST_OWNER / 4, 1) + 1,
    owners: () => Array.from({ length: wasm.slotsInUse() }, (_, slot) => wasm.ownerOf(slot)).filter(Boolean),
    recover: wasm.recover,
  };
}

export async function attach(wasm: CollectionsModule, memory: WebAssembly.Memory): Promise<Attachment> {
  const views = new Views(memory);
  const presence = await enter(householdOf(wasm, views.words));
  let buffer = wasm.attach(presence.owner) >>> 0;
  if (buffer in Refusal) {
    await presence.catchUp();
    buffer = wasm.attach(presence.owner) >>> 0;
  }
  if (buffer in Refusal) {
    presence.leave();
    throw buffer === Refusal.NoFreeSlot
      ? new TooManyThreadsError(
          `A heap takes at most ${MAX_SLOTS} threads. Attach once in each, and detach when done.`,
        )
      : new HeapFullError(
          "The heap has no room for another thread. Delete entries, or create it with a larger maxBytes.",
        );
  }
  const session = new Session(wasm, views, buffer);
  dropped.register(session, [wasm, presence], session);
  return { session, presence };
}

export function detach({ session, presence }: Attachment): void {
  if (session.detached.signal.aborted) return;
  dropped.unregister(session);
  leave(session.wasm, presence);
  session.close();
}
