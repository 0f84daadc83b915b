// Empties spans by moving entries, when the heap has enough free bytes for a write but not in a form that it can use.
// Each move is one CAS, so other threads go on meanwhile, and a death leaks at most the copy in hand. A queue's
// values stay where they are, since they leave in the order in which they came.

import { Ceilings } from "../memory/ceilings";
import { FIRST_HEAP_PAGE, PAGE_LIMIT, PAGE_SHIFT, USABLE_PAGES } from "../memory/layout";
import { Shared } from "../memory/shared";
import { HISTORY } from "./cache/header";
import { History } from "./cache/history";
import { Call } from "./call";
import { evacuateHashIndex, visitSlots } from "./hash/evacuate";
import { Found, HashIndex, Match } from "./hash/hash-index";
import { Rebuild } from "./hash/rebuild";
import { Slot } from "./hash/table";
import { Header } from "./header";
import { CEILINGS_AREA, Kind, REGISTRY } from "./layout";
import { tidy } from "./lifecycle";
import { evacuateSortedMap } from "./sorted/evacuate";

/** What cannot move may make a plan fail. The same plan is then tried again on one refused write in this many. */
const REFUSALS_PER_TRY: u32 = 256;
/** A heap that wastes fewer pages than this may as well grow. */
const PAGES_WORTH_COMPACTING: u32 = 64;

/** What `survey` gave after this thread last packed the heap, and last slid it. While it gives the same, another try is futile. */
class Attempts {
  static packed: u64 = 0;
  static slid: u64 = 0;
  static skipped: u32 = 0;
}

let usablePagesSeen: u32 = 0;

function evacuate(collection: usize): void {
  const kind = Header.kind(collection);
  if (kind == Kind.SortedMap) evacuateSortedMap(collection);
  else if (kind != Kind.Queue) evacuateHashIndex(collection);
  // A cache's history is only hints, so it is dropped and not moved. No history suits a cache of no entries.
  if (kind == Kind.Cache && Ceilings.isAbove(Shared.load<usize>(collection + HISTORY)))
    History.holdIfSuited(collection, 0);
}

@unmanaged
class EachCollection {
  @inline wants(_entry: usize): bool {
    return true;
  }

  @inline visit(registry: usize, slot: u64): void {
    if (HashIndex.find(registry, Slot.hash(slot), Match.Address, Slot.entry(slot)))
      evacuate(usize(reinterpret<f64>(Found.state)));
  }

  @inline leave(_registry: usize, _hash: u32): void {}
}

/** The pages that packing the spans would free, and above them the pages in use. */
function survey(): u64 {
  Ceilings.table = Call.buffer + CEILINGS_AREA;
  const gain = Ceilings.planSpans();
  return (u64(Ceilings.pagesInUse) << 32) | gain;
}

function isWorthTrying(heap: u64, heapAfterLastTry: u64): bool {
  return heap != heapAfterLastTry || ++Attempts.skipped % REFUSALS_PER_TRY == 0;
}

/** Each method is for use between operations, just after `tidy`, and says whether it tried. */
export class Compaction {
  /** Carries out the plan in `Ceilings`. */
  static run(collection: usize): void {
    const registry = load<usize>(REGISTRY);
    Call.begin();
    // Under the scheduler a heap is one collection, with no name.
    if (registry) visitSlots<EachCollection>(registry);
    else evacuate(collection);
    Call.end();
    Rebuild.evacuateSpare();
    tidy();
  }

  /** Packs each size class into as few spans as it needs. */
  static pack(collection: usize): bool {
    const heap = survey();
    if (!u32(heap) || !isWorthTrying(heap, Attempts.packed)) return false;
    Compaction.run(collection);
    Attempts.packed = survey();
    return true;
  }

  /** Moves everything to the low end of the heap, if there are `bytes` of free pages but not in a row. */
  static slide(collection: usize, bytes: u32): bool {
    const heap = survey();
    const end = load<u32>(FIRST_HEAP_PAGE) + Ceilings.pagesInUse;
    const pages = ((bytes - 1) >> PAGE_SHIFT) + 1;
    if (pages == 1 || end + pages > load<u32>(PAGE_LIMIT) || !isWorthTrying(heap, Attempts.slid))
      return false;
    Ceilings.planLowSpans();
    Compaction.run(collection);
    Ceilings.planLargeBlocks(end);
    Compaction.run(collection);
    Attempts.slid = survey();
    return true;
  }

  /** After a write. Keeps a heap in which sizes drift from growing to its limit: each time it grows, it is packed if that frees a third. */
  @inline static packIfGrown(collection: usize): void {
    if (load<u32>(USABLE_PAGES) != usablePagesSeen) Compaction.packIfSparse(collection);
  }

  private static packIfSparse(collection: usize): void {
    usablePagesSeen = load<u32>(USABLE_PAGES);
    if (usablePagesSeen < 2 * PAGES_WORTH_COMPACTING) return;
    tidy();
    const gain = u32(survey());
    if (gain >= PAGES_WORTH_COMPACTING && gain * 3 >= Ceilings.pagesInUse) Compaction.run(collection);
  }
}
