// A reclaimer with no shared clock. Each thread announces the number of its operation. A batch of retired
// records is safe once every thread, taken in turn, has been seen outside an operation or in a new one.

import { Bag, Epochs, QUIESCENT, Reclaimer, Slots } from "nbr-wasm/assembly";

let operations: u64 = 0;
/** The batch is the bag up to here. */
let batchEnd: u64 = 0;
/** The slot whose turn it is, and the operation that it was first seen in. */
let turn: u32 = 0;
let firstSeen: u64 = QUIESCENT;

function callNext(bag: Bag): void {
  const announced = Epochs.announcedBy(Slots.at(turn));
  if (firstSeen == QUIESCENT) firstSeen = announced;
  if (announced != QUIESCENT && announced == firstSeen) return;
  firstSeen = QUIESCENT;
  if (++turn < Slots.inUse()) return;
  bag.safe = max(bag.safe, batchEnd);
  batchEnd = bag.tail;
  turn = 0;
}

/** @guard epoch */
export class RollCall extends Reclaimer {
  static attach(): void {
    batchEnd = firstSeen = turn = 0;
  }

  static withdraw(): void {
    Epochs.announce(QUIESCENT);
  }

  @inline static begin(): void {
    Epochs.announce(++operations);
  }

  @inline static end(): void {
    Epochs.announce(QUIESCENT);
    if (Bag.mine().full) callNext(Bag.mine());
  }

  @inline static retire(record: usize): void {
    Bag.mine().push(record);
  }

  static reclaim(): void {
    const bag = Bag.mine();
    if (Epochs.oldest() == u64.MAX_VALUE) bag.safe = bag.tail;
  }
}
