import { MAX_SLOTS, SLOT_BYTES, SLOT_OWNER, SLOTS, SLOTS_IN_USE } from "../memory/layout";
import { Shared } from "../memory/shared";

/** The owner of a free slot. */
export const NOBODY: u32 = 0;

/** Each thread has an instance of its own, so globals are thread-local. */
export class Thread {
  /** The address of this thread's slot; 0 while it has none. */
  static slot: usize = 0;
}

export class Slots {
  @inline static at(index: u32): usize {
    return SLOTS + SLOT_BYTES * index;
  }

  @inline static indexOf(slot: usize): u32 {
    return u32((slot - SLOTS) / SLOT_BYTES);
  }

  /** Slots from this index on have never had an owner. */
  @inline static inUse(): u32 {
    return Shared.load<u32>(SLOTS_IN_USE);
  }

  /** The end of the slots that a broadcast or a scan must visit. */
  @inline static end(): usize {
    return Slots.at(Slots.inUse());
  }

  @inline static transfer(slot: usize, from: u32, to: u32): bool {
    return Shared.load<u32>(slot + SLOT_OWNER) == from && Shared.cas<u32>(slot + SLOT_OWNER, from, to);
  }

  /** The lowest free slot, now owned by `owner`, or 0. */
  static claim(owner: u32): usize {
    for (let index: u32 = 0; index < MAX_SLOTS; index++) {
      // Before the owner's first load. A broadcast that read the old count and misses this slot followed
      // its unlinks, so the owner cannot reach what it frees.
      Shared.raise(SLOTS_IN_USE, index + 1);
      if (Slots.transfer(Slots.at(index), NOBODY, owner)) return Slots.at(index);
    }
    return 0;
  }

  static release(slot: usize): void {
    Shared.store<u32>(slot + SLOT_OWNER, NOBODY);
  }
}
