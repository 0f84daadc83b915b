// DEBRA (Brown, PODC 2015). A thread announces the epoch as it begins an operation, and that it is quiescent
// as it ends one. Now and again it looks at one other thread, and once it has seen all of them quiescent or
// in its epoch, it advances the epoch. Its three limbo bags, which rotate when it sees a new epoch, are
// stretches of the ring.

import { EPOCH } from "../memory/layout";
import { Shared } from "../memory/shared";
import { Slots } from "../threads/slots";
import { Bag } from "./bag";
import { EpochReclaimer, Epochs, QUIESCENT } from "./epochs";

let epoch: u64 = 0;
let currentBagStart: u64 = 0;
let previousBagStart: u64 = 0;
/** The slots that have been seen to agree with `epoch`. */
let agreeing: u32 = 0;
let operationsToNextLook: u32 = 0;

/** Paced by the bag size, so that three epochs of retires about fill a bag, as they would under NBR. */
function scheduleLook(): void {
  operationsToNextLook = 1 + Bag.mine().limit / (4 * Slots.inUse());
}

/** Three rotations after a retire the epoch is two further on, so every operation of that time has ended. */
function rotate(newEpoch: u64): void {
  const bag = Bag.mine();
  bag.safe = max(bag.safe, previousBagStart);
  previousBagStart = currentBagStart;
  currentBagStart = bag.tail;
  epoch = newEpoch;
  agreeing = 0;
}

function lookAtNextThread(): void {
  scheduleLook();
  const announced = Epochs.announcedBy(Slots.at(agreeing));
  if (announced != QUIESCENT && announced != epoch) return;
  if (++agreeing < Slots.inUse()) return;
  agreeing = 0;
  Shared.cas<u64>(EPOCH, epoch, epoch + 1);
}

export class Debra extends EpochReclaimer {
  static attach(): void {
    epoch = currentBagStart = previousBagStart = 0;
    scheduleLook();
  }

  @inline static begin(): void {
    const now = Epochs.now();
    if (now != epoch) rotate(now);
    Epochs.announce(now);
    if (--operationsToNextLook == 0) lookAtNextThread();
  }

  @inline static end(): void {
    Epochs.announce(QUIESCENT);
  }

  @inline static retire(record: usize): void {
    Bag.mine().push(record);
  }
}
