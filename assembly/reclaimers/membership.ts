// How threads come and go. All that a thread holds is in its slot or hangs from it, so leaving is the same
// work whether the owner does it or another thread does it for an owner that died. Garbage that cannot be
// freed yet stays with the slot, for its next owner or the next sweep.

import { Allocator } from "../memory/allocator";
import { catchUpWithGrowth } from "../memory/growth";
import { BAG_SIZE, SLOT_BYTES, SLOT_WORKSPACE, SLOTS } from "../memory/layout";
import { NOBODY, Slots, Thread } from "../threads/slots";
import { WORKSPACE_BYTES } from "../threads/workspace";
import { Bag } from "./bag";
import { Checker } from "./checker";
import { Smr } from "./smr";

export const NO_FREE_SLOT: i32 = -1;
export const NO_MEMORY: i32 = -2;

function vacate(): void {
  const bag = Bag.mine();
  const workspace = load<usize>(Thread.slot + SLOT_WORKSPACE);
  catchUpWithGrowth();
  ChosenReclaimer.withdraw();
  if (workspace) Smr.flush();
  if (workspace && bag.size == 0) {
    bag.dropRing();
    store<usize>(Thread.slot + SLOT_WORKSPACE, 0);
    Allocator.free(workspace);
  }
  Allocator.flushCache();
  Slots.release(Thread.slot);
}

export class Membership {
  /** Takes a slot for `owner`, any number but 0. Returns its index, NO_FREE_SLOT or NO_MEMORY. */
  static attach(owner: u32): i32 {
    Thread.slot = Slots.claim(owner);
    if (!Thread.slot) return NO_FREE_SLOT;
    catchUpWithGrowth();
    if (!load<usize>(Thread.slot + SLOT_WORKSPACE)) {
      const workspace = Allocator.allocate(WORKSPACE_BYTES);
      if (!workspace) {
        Membership.detach();
        return NO_MEMORY;
      }
      store<usize>(Thread.slot + SLOT_WORKSPACE, workspace);
      // The rest of the span is for the next thread's workspace.
      Allocator.flushCache();
    }
    const bag = Bag.mine();
    if (bag.size == 0) bag.resetRing();
    bag.limit = load<u32>(BAG_SIZE);
    if (CHECKED) Checker.begin();
    ChosenReclaimer.attach();
    return Slots.indexOf(Thread.slot);
  }

  static detach(): void {
    vacate();
    Thread.slot = 0;
  }

  /**
   * Between operations: frees every slot of `owner`, which must never run again. `heir` holds each slot
   * meanwhile, so that it can be recovered once more if this thread dies too. Returns how many there were.
   */
  static recover(owner: u32, heir: u32): u32 {
    const own = Thread.slot;
    let recovered: u32 = 0;
    for (let slot = SLOTS, end = Slots.end(); slot < end; slot += SLOT_BYTES) {
      if (owner == NOBODY && !load<usize>(slot + SLOT_WORKSPACE)) continue;
      if (!Slots.transfer(slot, owner, heir)) continue;
      Thread.slot = slot;
      vacate();
      recovered++;
    }
    Thread.slot = own;
    if (own && recovered) ChosenReclaimer.attach();
    return recovered;
  }

  /** Between operations: tries again to free the garbage that departed threads left behind. */
  static sweep(heir: u32): void {
    Membership.recover(NOBODY, heir);
  }
}
