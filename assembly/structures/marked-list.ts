// What the Harris and Harris-Michael lists share. A node is removed by marking its link, and unlinked by
// whoever gets to it first, who then retires it. The lists differ only in how a search unlinks.

import { Fault } from "../memory/faults";
import { Field } from "../reclaimers/field";
import { Smr } from "../reclaimers/smr";
import { Outcome, Survey } from "./set";

export const KEY: usize = 0;
export const NEXT: usize = 4;
export const MARK: usize = 1;
const NODE_BYTES: u32 = 8;

/** Where the last search ended: three neighbours, none marked when it looked, with left.key < key <= right.key. */
export class Window {
  static left: usize = 0;
  static right: usize = 0;
  static afterRight: usize = 0;
  static rightKey: i32 = 0;

  @inline static set(left: usize, right: usize, afterRight: usize, rightKey: i32): void {
    Window.left = left;
    Window.right = right;
    Window.afterRight = afterRight;
    Window.rightKey = rightKey;
  }
}

function createNode(key: i32, next: usize): usize {
  const node = Smr.allocate(NODE_BYTES);
  if (!node) return 0;
  Field.init<i32>(node, KEY, key);
  Field.init<usize>(node, NEXT, next);
  return node;
}

/**
 * `Search.tryFind(head, key)` sets the window, or returns false to be called again. It passes unmarked nodes in an
 * inner loop with no call in it, which V8 keeps in registers and unrolls.
 */
@unmanaged
export class MarkedList<Search> {
  static create(): usize {
    const tail = createNode(i32.MAX_VALUE, 0);
    return tail ? createNode(i32.MIN_VALUE, tail) : 0;
  }

  contains(key: i32): bool {
    while (!changetype<Search>(0).tryFind(changetype<usize>(this), key));
    return Window.rightKey == key;
  }

  insert(key: i32): Outcome {
    while (!this.contains(key)) {
      if (!Smr.reserve(Window.left, Window.right)) continue;
      const node = createNode(key, Window.right);
      if (!node) return Outcome.OutOfMemory;
      if (Field.casLink(Window.left, NEXT, Window.right, node)) return Outcome.Changed;
      Smr.discard(node);
    }
    return Outcome.Unchanged;
  }

  remove(key: i32): Outcome {
    while (this.contains(key)) {
      const node = Window.right;
      const next = Window.afterRight;
      if (!Smr.reserve(Window.left, node, next)) continue;
      if (!Field.casLink(node, NEXT, next, next | MARK)) continue;
      if (Field.casLink(Window.left, NEXT, node, next)) Smr.retire(node);
      else this.contains(key);
      return Outcome.Changed;
    }
    return Outcome.Unchanged;
  }

  survey(): void {
    const head = changetype<usize>(this);
    for (let node = head; node && !Survey.fault; ) {
      const link = Field.load<usize>(node, NEXT);
      Survey.record(node);
      Survey.expect(!(link & MARK), Fault.RemovedButReachable);
      if (node != head && link) Survey.nextKey(Field.constant<i32>(node, KEY));
      node = link;
    }
  }
}
