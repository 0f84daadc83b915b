// The Harris-Michael list (Michael, SPAA 2002). A search never passes a marked node: it unlinks it. An
// unmarked link shows that its source is still in the list, which is all that hazard pointers need.

import { Field } from "../reclaimers/field";
import { Lookout } from "../reclaimers/lookout";
import { Smr } from "../reclaimers/smr";
import { KEY, MARK, MarkedList, NEXT, Window } from "./marked-list";

/** The sum of the three hazard numbers, so that two of them give the third. */
const HAZARD_SUM: u32 = 0 + 1 + 2;

function trySearch(head: usize, key: i32, restartAfterUnlink: bool): bool {
  Smr.beginRead();
  const lookout = Lookout.create();
  let leftHazard: u32 = 0;
  let nodeHazard: u32 = 1;
  let left = head;
  let node = Smr.follow(nodeHazard, head, NEXT);
  if (lookout.neutralized()) return false;
  while (true) {
    let nodeKey: i32;
    let link: usize;
    while (true) {
      const nextHazard = HAZARD_SUM - leftHazard - nodeHazard;
      nodeKey = Field.constant<i32>(node, KEY);
      link = Smr.follow(nextHazard, node, NEXT);
      if (lookout.neutralized()) return false;
      if (link & MARK) break;
      if (nodeKey >= key) break;
      left = node;
      leftHazard = nodeHazard;
      node = link;
      nodeHazard = nextHazard;
    }
    Window.set(left, node, link, nodeKey);
    if (!(link & MARK)) return true;
    // If the CAS succeeds, the next node was still linked after its hazard was published.
    if (!Smr.reserve(left, node) || !Field.casLink(left, NEXT, node, link & ~MARK)) return false;
    Smr.retire(node);
    if (restartAfterUnlink) return false;
    // From the window, or V8 would spill them at each node to keep them across the call.
    left = Window.left;
    node = Window.afterRight & ~MARK;
    nodeHazard = HAZARD_SUM - leftHazard - nodeHazard;
  }
}

class MichaelSearch {
  tryFind(head: usize, key: i32): bool {
    return trySearch(head, key, false);
  }
}

class RestartingSearch {
  tryFind(head: usize, key: i32): bool {
    return trySearch(head, key, true);
  }
}

@unmanaged
export class HarrisMichaelList extends MarkedList<MichaelSearch> {}

@unmanaged
export class RestartingHarrisMichaelList extends MarkedList<RestartingSearch> {}
