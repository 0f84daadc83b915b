// The records that a thread keeps from being freed: NBR's reservations, and hazard pointers.
// They stay until they are overwritten. Clearing them would cost a fence, and frees no more than a few records.

import { MAX_RESERVATIONS, SLOT_BYTES, SLOT_RESERVATIONS, SLOTS } from "../memory/layout";
import { Shared } from "../memory/shared";
import { Slots, Thread } from "./slots";
import { RESERVED_SET, Workspace } from "./workspace";

const PAIRS: u32 = MAX_RESERVATIONS / 2;

export class Reservations {
  /** Two records in one store, since each store is a fence. */
  @inline static publish(pair: u32, first: usize, second: usize): void {
    Shared.store<u64>(Thread.slot + SLOT_RESERVATIONS + pair * 8, u64(first) | (u64(second) << 32));
  }

  static clear(): void {
    for (let pair: u32 = 0; pair < PAIRS; pair++) Reservations.publish(pair, 0, 0);
  }
}

let table: usize = 0;
let indexBits: u32 = 0;

/** The entry that holds `record`, or the empty one where it belongs. */
function entryFor(record: usize): usize {
  let index = (u32(record) * 0x9e3779b1) >> (32 - indexBits);
  while (true) {
    const found = load<usize>(table + (index << 2));
    if (!found || found == record) break;
    index = (index + 1) & ((1 << indexBits) - 1);
  }
  return table + (index << 2);
}

/** What all threads had reserved at the last scan. A hash set, so that a scan is linear in bag plus reservations. */
export class ReservedSet {
  /** Includes this thread's own reservations: it may be in a write phase now. */
  static collect(): void {
    table = Workspace.at(RESERVED_SET);
    const slots = Slots.inUse();
    indexBits = max<u32>(8, 32 - clz<u32>(slots * MAX_RESERVATIONS * 2));
    memory.fill(table, 0, 4 << indexBits);
    for (let slot = SLOTS, end = Slots.at(slots); slot < end; slot += SLOT_BYTES) {
      for (let pair: u32 = 0; pair < PAIRS; pair++) {
        const both = Shared.load<u64>(slot + SLOT_RESERVATIONS + pair * 8);
        if (!both) continue;
        store<usize>(entryFor(usize(both)), usize(both));
        store<usize>(entryFor(usize(both >> 32)), usize(both >> 32));
      }
    }
  }

  @inline pins(record: usize): bool {
    return load<usize>(entryFor(record)) != 0;
  }
}
