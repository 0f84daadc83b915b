// NBR+ (Algorithm 2). Readers and writers are as in nbr.ts. One thread's broadcast neutralizes everyone, so
// any thread that sees a broadcast begin and end may free what it had retired before, and post nothing.
//
// A thread's timestamp is odd while it broadcasts. At the low watermark a thread bookmarks its bag and
// takes a snapshot of all timestamps. It then looks now and again for one that has advanced by a whole
// broadcast. Only if it reaches the high watermark first does it broadcast itself.
//
// Unlike Algorithm 2, a look that finds no broadcast begun moves the bookmark up to the present. A piggyback then
// empties nearly the whole bag, and threads that retire at the same rate share every broadcast.

import { SLOT_TIMESTAMP } from "../memory/layout";
import { Shared } from "../memory/shared";
import { Slots, Thread } from "../threads/slots";
import { SNAPSHOT, Workspace } from "../threads/workspace";
import { Bag } from "./bag";
import { Nbr, neutralizeOthers, spareReserved } from "./nbr";

/** How often a thread looks at the timestamps on its way from the low watermark to the high one. */
const LOOKS_PER_TRIP: u32 = 8;
/** A timestamp rises once as a broadcast begins, and once as it ends. */
const WHOLE_BROADCAST: i64 = 2;

/** The end of the records that were retired before any timestamp passed the snapshot. */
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

/** How far the timestamp that has advanced most is past the snapshot. */
function advance(): i64 {
  const snapshot = Workspace.at(SNAPSHOT);
  let most: i64 = 0;
  for (let index: u32 = 0; index < snapshotSlots && most < WHOLE_BROADCAST; index++) {
    most = max<i64>(most, timestampOf(index) - load<u64>(snapshot + (index << 3)));
  }
  return most;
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
  const advanced = advance();
  if (advanced == 0) bookmark = bag.tail;
  if (advanced >= WHOLE_BROADCAST) {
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
