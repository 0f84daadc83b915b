// Hazard pointers (Michael, 2004). A thread publishes each record before it reads it, and then checks that
// the link still leads there. A full bag frees whatever nobody has published.

import { SLOT_RESERVATIONS } from "../memory/layout";
import { Shared } from "../memory/shared";
import { Reservations, ReservedSet } from "../threads/reservations";
import { Thread } from "../threads/slots";
import { Bag } from "./bag";
import { Reclaimer } from "./reclaimer";

/** The low bits of a link are the structure's marks. */
const ADDRESS_BITS: usize = ~7;

export class HazardPointers extends Reclaimer {
  @inline static readonly NEEDS_LINKED_SOURCE: bool = true;

  static withdraw(): void {
    Reservations.clear();
  }

  @inline static follow(hazard: u32, link: usize): usize {
    let target = Shared.load<usize>(link);
    while (target) {
      // Pairs with the scan, which follows the unlink: it sees this store, or the next load sees the unlink.
      Shared.store<usize>(Thread.slot + SLOT_RESERVATIONS + (hazard << 2), target & ADDRESS_BITS);
      const again = Shared.load<usize>(link);
      if (again == target) break;
      target = again;
    }
    return target;
  }

  @inline static retire(record: usize): void {
    const bag = Bag.mine();
    bag.push(record);
    if (bag.full) HazardPointers.reclaim();
  }

  static reclaim(): void {
    const bag = Bag.mine();
    ReservedSet.collect();
    bag.sift<ReservedSet>(bag.tail);
  }
}
