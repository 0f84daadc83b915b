// The lazy list (Heller, Herlihy, Luchangco, Moir, Scherer and Shavit, 2005). Searches take no lock. An update
// locks two neighbours and validates them; a removal marks its node before it unlinks it.

import { Fault } from "../memory/faults";
import { Field } from "../reclaimers/field";
import { Lookout } from "../reclaimers/lookout";
import { Smr } from "../reclaimers/smr";
import { Outcome, Survey } from "./set";
import { TicketLock } from "./ticket-lock";

const KEY: usize = 0;
const NEXT: usize = 4;
const LOCK: usize = 8;
const MARKED: usize = 12;
const NODE_BYTES: u32 = 16;

@unmanaged
class Node {
  @inline static at(address: usize): Node {
    return changetype<Node>(address);
  }

  @inline static create(key: i32, next: usize): usize {
    const node = Smr.allocate(NODE_BYTES);
    if (!node) return 0;
    Field.init<i32>(node, KEY, key);
    Field.init<usize>(node, NEXT, next);
    Field.init<u32>(node, LOCK, 0);
    Field.init<u32>(node, MARKED, false);
    return node;
  }

  @inline get removed(): bool {
    return Field.load<u32>(changetype<usize>(this), MARKED) != 0;
  }
}

// Where the last search ended: pred.key < key <= curr.key.
let pred: usize = 0;
let curr: usize = 0;

/** Locks the window, if it is still two unmarked neighbours. */
function lockWindow(): bool {
  TicketLock.lock(pred, LOCK);
  TicketLock.lock(curr, LOCK);
  if (!Node.at(pred).removed && !Node.at(curr).removed && Field.load<usize>(pred, NEXT) == curr) return true;
  unlockWindow();
  return false;
}

function unlockWindow(): void {
  TicketLock.unlock(pred, LOCK);
  TicketLock.unlock(curr, LOCK);
}

@unmanaged
export class LazyList {
  static create(): usize {
    const tail = Node.create(i32.MAX_VALUE, 0);
    return tail ? Node.create(i32.MIN_VALUE, tail) : 0;
  }

  /** The read phase: finds the window, and says whether `curr` holds the key and is unmarked. */
  contains(key: i32): bool {
    while (true) {
      Smr.beginRead();
      const lookout = Lookout.create();
      let before = changetype<usize>(this);
      for (let hazard: u32 = 0; ; hazard ^= 1) {
        const node = Smr.follow(hazard, before, NEXT);
        if (lookout.lost(Node.at(before))) break;
        const nodeKey = Field.constant<i32>(node, KEY);
        if (nodeKey >= key) {
          const present = nodeKey == key && !Node.at(node).removed;
          if (lookout.neutralized()) break;
          pred = before;
          curr = node;
          return present;
        }
        before = node;
      }
    }
  }

  insert(key: i32): Outcome {
    do {
      if (this.contains(key)) return Outcome.Unchanged;
    } while (!Smr.reserve(pred, curr) || !lockWindow());
    const node = Node.create(key, curr);
    if (node) Field.store<usize>(pred, NEXT, node);
    unlockWindow();
    return node ? Outcome.Changed : Outcome.OutOfMemory;
  }

  remove(key: i32): Outcome {
    do {
      if (!this.contains(key)) return Outcome.Unchanged;
    } while (!Smr.reserve(pred, curr) || !lockWindow());
    Field.store<u32>(curr, MARKED, true);
    Field.store<usize>(pred, NEXT, Field.load<usize>(curr, NEXT));
    TicketLock.unlock(pred, LOCK);
    Smr.retire(curr);
    TicketLock.unlock(curr, LOCK);
    return Outcome.Changed;
  }

  survey(): void {
    const head = changetype<usize>(this);
    for (let node = head; node && !Survey.fault; node = Field.load<usize>(node, NEXT)) {
      Survey.record(node);
      Survey.expect(!Node.at(node).removed, Fault.RemovedButReachable);
      Survey.expect(TicketLock.isFree(Field.load<u32>(node, LOCK)), Fault.LeftLocked);
      if (node != head && Field.load<usize>(node, NEXT)) Survey.nextKey(Field.constant<i32>(node, KEY));
    }
  }
}
