// NBR+ (Algorithm 2). Readers and writers are as in nbr.ts. One thread's broadcast neutralizes everyone, so
// any thread that sees a broadcast begin and end may free what it had retired before, and post nothing.
//
// A thread's timestamp is odd while it broadcasts. At the low watermark a thread bookmarks its bag and
// takes a snapshot of all timestamps. It then looks now and again for one that has advanced by a whole
// broadcast. Only if it reaches the high watermark first does it broadcast itself.

import { SLOT_TIMESTAMP } from "../memory/layout";
import { Shared } from "../memory/shared";
import { Slots, Thread } from "../threads/slots";
import { SNAPSHOT, Workspace } from "../threads/workspace";
import { Bag } from "./bag";
import { Nbr, neutralizeOthers, spareReserved } from "./nbr";

/** How often a thread looks at the timestamps on its way from the low watermark to the high one. */
const LOOKS_PER_TRIP: u32 = 8;

/** The end of the records that were retired before the snapshot. */
let bookmark: u64 = 0;
/** The slots in the snapshot; 0 while there is none. */
let snapshotSlots: u32 = 0;
/** The number of records in limbo at which there is next something to do. */
let nextStop: u32 = 0;

function timestampOf(index: u32): u64 {
  return Shared.load<u64>(Slots.at(index) + SLOT_TIMESTAMP);
}

function takeSnapshot(bag: Bag): void {
  const snapshot = Workspace.at(SNAPSHOT);
  bookmark = bag.tail;
  snapshotSlots = Slots.inUse();
  for (let index: u32 = 0; index < snapshotSlots; index++) {
    // Rounded up to even, unlike Algorithm 2: a broadcast under way may have posted before the bookmark.
    store<u64>(snapshot + (index << 3), (timestampOf(index) + 1) & ~1);
  }
}

function sawWholeBroadcast(): bool {
  const snapshot = Workspace.at(SNAPSHOT);
  for (let index: u32 = 0; index < snapshotSlots; index++) {
    if (timestampOf(index) >= load<u64>(snapshot + (index << 3)) + 2) return true;
  }
  return false;
}

function finishBroadcast(): void {
  neutralizeOthers();
  Shared.add<u64>(Thread.slot + SLOT_TIMESTAMP, 1);
}

function startTrip(): void {
  snapshotSlots = 0;
  nextStop = Bag.mine().limit >> 1;
}

function passWatermark(bag: Bag): void {
  if (snapshotSlots && sawWholeBroadcast()) {
    // The broadcaster did not post to itself, but it was in no read phase, and its reservations are scanned.
    spareReserved(bookmark);
    startTrip();
  }
  if (bag.full) {
    NbrPlus.reclaim();
  } else if (bag.inLimbo >= nextStop) {
    if (!snapshotSlots) takeSnapshot(bag);
    nextStop = min(bag.limit, bag.inLimbo + 1 + bag.limit / (2 * LOOKS_PER_TRIP));
  }
}

export class NbrPlus extends Nbr {
  static attach(): void {
    startTrip();
  }

  static withdraw(): void {
    Nbr.withdraw();
    // The owner died in a broadcast. Others will count on it once the timestamp is even.
    if (Shared.load<u64>(Thread.slot + SLOT_TIMESTAMP) & 1) finishBroadcast();
  }

  @inline static retire(record: usize): void {
    const bag = Bag.mine();
    bag.push(record);
    if (bag.inLimbo >= nextStop) passWatermark(bag);
  }

  static reclaim(): void {
    // Not an increment: a stack overflow may have ended this thread's last broadcast, and left it odd.
    Shared.store<u64>(Thread.slot + SLOT_TIMESTAMP, load<u64>(Thread.slot + SLOT_TIMESTAMP) | 1);
    finishBroadcast();
    spareReserved(Bag.mine().tail);
    startTrip();
  }
}
