// The Harris-Michael list (Michael, SPAA 2002). A search never passes a marked node: it unlinks it. An
// unmarked link shows that its source is still in the list, which is all that hazard pointers need.

import { Field } from "../reclaimers/field";
import { Smr } from "../reclaimers/smr";
import { KEY, MARK, MarkedList, NEXT, Window } from "./marked-list";

/** The sum of the three hazard numbers, so that two of them give the third. */
const HAZARD_SUM: u32 = 0 + 1 + 2;

class MichaelSearch {
  @inline static run(head: usize, key: i32, restartAfterUnlink: bool): bool {
    let found = false;
    let done = false;
    while (!done) {
      Smr.beginRead();
      let leftHazard: u32 = 0;
      let nodeHazard: u32 = 1;
      let left = head;
      let node = Smr.follow(nodeHazard, head, NEXT);
      if (Smr.neutralized()) continue;
      while (true) {
        const nextHazard = HAZARD_SUM - leftHazard - nodeHazard;
        const nodeKey = Field.constant<i32>(node, KEY);
        const link = Smr.follow(nextHazard, node, NEXT);
        if (Smr.neutralized()) break;
        if (link & MARK) {
          // If the CAS succeeds, the next node was still linked after its hazard was published.
          if (!Smr.reserve(left, node) || !Field.casLink(left, NEXT, node, link & ~MARK)) break;
          Smr.retire(node);
          if (restartAfterUnlink) break;
          node = link & ~MARK;
        } else if (nodeKey < key) {
          left = node;
          leftHazard = nodeHazard;
          node = link;
        } else {
          Window.set(left, node, link);
          found = nodeKey == key;
          done = true;
          break;
        }
        nodeHazard = nextHazard;
      }
    }
    return found;
  }

  find(head: usize, key: i32): bool {
    return MichaelSearch.run(head, key, false);
  }
}

class RestartingSearch {
  find(head: usize, key: i32): bool {
    return MichaelSearch.run(head, key, true);
  }
}

@unmanaged
export class HarrisMichaelList extends MarkedList<MichaelSearch> {}

@unmanaged
export class RestartingHarrisMichaelList extends MarkedList<RestartingSearch> {}
