// The reclaiming side of QSBR and RCU. A thread closes a batch of retired records by advancing the epoch.
// Whoever announces a later epoch began after the batch was unlinked, so the batch is safe once nobody
// announces an earlier one.

import { EPOCH } from "../memory/layout";
import { Shared } from "../memory/shared";
import { Bag } from "./bag";
import { EpochReclaimer, Epochs } from "./epochs";

let batchEnd: u64 = 0;
let batchEpoch: u64 = 0;
let nextLook: u64 = 0;

function look(bag: Bag): void {
  nextLook = bag.tail + 1 + (bag.limit >> 2);
  if (Epochs.oldest() <= batchEpoch) return;
  bag.safe = max(bag.safe, batchEnd);
  batchEnd = bag.tail;
  batchEpoch = Shared.add<u64>(EPOCH, 1);
}

export class GracePeriods extends EpochReclaimer {
  static attach(): void {
    batchEnd = batchEpoch = nextLook = 0;
  }

  @inline static retire(record: usize): void {
    const bag = Bag.mine();
    bag.push(record);
    if (bag.tail >= nextLook) look(bag);
  }
}
