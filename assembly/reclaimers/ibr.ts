// Interval based reclamation, in its 2GEIBR form (Wen, Izraelevitz, Cai, Beadle and Scott, PPoPP 2018).
// A record lives from the epoch of its birth to that of its retirement. A thread reserves the epochs from
// the start of its operation to its latest load, and a record is safe once its life meets no reservation.
// A stalled thread pins what was alive when it stalled: a bound, but one that depends on the structure.
//
// Epochs are 32 bits here, so that an interval is one word. They last for 2^32 quarter bags of allocations.

import { EPOCH, SLOT_BYTES, SLOTS } from "../memory/layout";
import { Shared } from "../memory/shared";
import { Slots } from "../threads/slots";
import { SNAPSHOT, Workspace } from "../threads/workspace";
import { Bag } from "./bag";
import { Epochs, QUIESCENT } from "./epochs";
import { Reclaimer } from "./reclaimer";

@unmanaged
class Interval {
  first: u32;
  last: u32;

  @inline static lifeOf(record: usize): Interval {
    return changetype<Interval>(record - offsetof<Interval>());
  }
}

let firstEpoch: u32 = 0;
let lastEpoch: u32 = 0;
let birthsToNextEpoch: u32 = 0;
let nextScan: u32 = 0;
let snapshotEnd: usize = 0;

class ReservedIntervals {
  static collect(): void {
    snapshotEnd = Workspace.at(SNAPSHOT);
    for (let slot = SLOTS, end = Slots.end(); slot < end; slot += SLOT_BYTES) {
      const interval = Epochs.announcedBy(slot);
      store<u64>(snapshotEnd, interval);
      if (interval != QUIESCENT) snapshotEnd += 8;
    }
  }

  @inline pins(record: usize): bool {
    const life = Interval.lifeOf(record);
    for (let entry = Workspace.at(SNAPSHOT); entry < snapshotEnd; entry += 8) {
      const reserved = changetype<Interval>(entry);
      if (life.first <= reserved.last && reserved.first <= life.last) return true;
    }
    return false;
  }
}

function reserveUpTo(epoch: u32): void {
  lastEpoch = epoch;
  Epochs.announce(u64(firstEpoch) | (u64(epoch) << 32));
}

function advanceEpoch(): void {
  birthsToNextEpoch = 1 + (Bag.mine().limit >> 2);
  Shared.add<u64>(EPOCH, 1);
}

export class Ibr extends Reclaimer {
  @inline static readonly HEADER_BYTES: u32 = 8;
  @inline static readonly NEEDS_LINKED_SOURCE: bool = true;

  static attach(): void {
    nextScan = Bag.mine().limit;
    advanceEpoch();
  }

  static withdraw(): void {
    Epochs.announce(QUIESCENT);
  }

  @inline static begin(): void {
    firstEpoch = u32(Epochs.now());
    reserveUpTo(firstEpoch);
  }

  @inline static end(): void {
    Epochs.announce(QUIESCENT);
  }

  @inline static follow(_hazard: u32, link: usize): usize {
    let target: usize;
    while (true) {
      target = Shared.load<usize>(link);
      const now = u32(Epochs.now());
      if (now == lastEpoch) break;
      reserveUpTo(now);
    }
    return target;
  }

  @inline static born(record: usize): void {
    Interval.lifeOf(record).first = u32(Epochs.now());
    if (--birthsToNextEpoch == 0) advanceEpoch();
  }

  @inline static retire(record: usize): void {
    const bag = Bag.mine();
    Interval.lifeOf(record).last = u32(Epochs.now());
    bag.push(record);
    if (bag.inLimbo >= nextScan) Ibr.reclaim();
  }

  static reclaim(): void {
    const bag = Bag.mine();
    ReservedIntervals.collect();
    bag.sift<ReservedIntervals>(bag.tail);
    // Pinned records are scanned again each time, so wait for enough new ones to pay for that.
    nextScan = max(bag.limit, bag.inLimbo + (bag.inLimbo >> 1));
  }
}
