// Harris's list (DISC 2001). A search walks through marked nodes, and unlinks with one CAS the run of them
// that lies just before its key.

import { Field } from "../reclaimers/field";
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
  find(head: usize, key: i32): bool {
    while (true) {
      Smr.beginRead();
      let left = head;
      let afterLeft: usize = 0;
      let node = head;
      while (true) {
        const nodeKey = Field.constant<i32>(node, KEY);
        const link = Smr.follow(0, node, NEXT);
        if (Smr.neutralized()) break;
        if (link & MARK) {
          node = link & ~MARK;
        } else if (nodeKey < key) {
          left = node;
          node = afterLeft = link;
        } else {
          if (afterLeft != node) {
            if (!Smr.reserve(left, node, afterLeft) || !Field.casLink(left, NEXT, afterLeft, node)) break;
            retireRun(afterLeft, node);
            // Only `left` and `node` were reserved. A removal needs `link` too, so it searches again.
            if (nodeKey == key) break;
          }
          Window.set(left, node, link);
          return nodeKey == key;
        }
      }
    }
  }
}

@unmanaged
export class HarrisList extends MarkedList<HarrisSearch> {}
