// Harris's list (DISC 2001). A search walks through marked nodes, and unlinks with one CAS the run of them
// that lies just before its key.

import { Field } from "../reclaimers/field";
import { Lookout } from "../reclaimers/lookout";
import { Smr } from "../reclaimers/smr";
import { KEY, MARK, MarkedList, NEXT, Window } from "./marked-list";

/** The run is this thread's alone: it unlinked it, and marked links do not change. */
function retireRun(first: usize, end: usize): void {
  for (let node = first; node != end; ) {
    const next = Field.load<usize>(node, NEXT) & ~MARK;
    Smr.retire(node);
    node = next;
  }
}

class HarrisSearch {
  tryFind(head: usize, key: i32): bool {
    Smr.beginRead();
    const lookout = Lookout.create();
    let left = head;
    let node = head;
    while (true) {
      let nodeKey: i32;
      let link: usize;
      while (true) {
        nodeKey = Field.constant<i32>(node, KEY);
        link = Smr.follow(0, node, NEXT);
        if (lookout.neutralized()) return false;
        if (link & MARK) break;
        if (nodeKey >= key) break;
        left = node;
        node = link;
      }
      const afterLeft = node;
      while (link & MARK) {
        node = link & ~MARK;
        nodeKey = Field.constant<i32>(node, KEY);
        link = Smr.follow(0, node, NEXT);
        if (lookout.neutralized()) return false;
      }
      if (nodeKey >= key) {
        Window.set(left, node, link, nodeKey);
        if (afterLeft == node) return true;
        if (!Smr.reserve(left, node, afterLeft) || !Field.casLink(left, NEXT, afterLeft, node)) return false;
        retireRun(afterLeft, node);
        // `link` was not reserved. A removal needs it, so it searches again.
        return Window.rightKey != key;
      }
      left = node;
      node = link;
    }
  }
}

@unmanaged
export class HarrisList extends MarkedList<HarrisSearch> {}
