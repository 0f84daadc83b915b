// A hash map with a budget. Eviction is CLOCK with counters: a hand goes round the entries in hash order, takes
// one from each entry's hits, and evicts an entry that has none. A new entry starts with none, so keys that are
// used once leave first. There is no list to reorder, and a hit on a hot entry writes nothing.

import { LINE } from "../memory/layout";
import { Shared } from "../memory/shared";
import { Field } from "../reclaimers/field";
import { Records } from "../reclaimers/records";
import { Draft } from "./draft";
import { HashList, Stop, Window } from "./hash-list";
import { CACHED_BYTES, HashMap } from "./hash-map";
import { HOT_FIELDS } from "./header";
import { ANYTHING, BUDGET, EXPIRES, HITS, ORDER, Status } from "./layout";

/** Milliseconds, on a clock that all threads share. */
declare function now(): f64;

const HAND: usize = HOT_FIELDS + LINE;
const MAX_HITS: u64 = 3;

function hasExpired(entry: usize): bool {
  const expires = reinterpret<f64>(Field.load<u64>(entry, EXPIRES));
  return expires != Infinity && expires <= now();
}

/** The first entry after `hand` that is not `spared`, reserved with its window; 0 at the end. */
function candidateAfter(cache: usize, hand: u32, spared: usize): usize {
  while (true) {
    HashList.search(cache, hand, Stop.AfterOrder);
    if (!HashMap.reserveWindow()) continue;
    if (Window.node != spared) return Window.node;
    // By key, or it would shelter the entries that have the same hash.
    HashList.search(cache, Field.load<u32>(spared, ORDER), Stop.AfterKey);
    if (HashMap.reserveWindow()) return Window.node;
  }
}

/** Moves the hand until the cache is within its budget, or holds nothing but `spared`, the entry of the call's key. */
function evict(cache: usize, spared: usize): void {
  for (let laps: u64 = 0; f64(Shared.load<i64>(cache + CACHED_BYTES)) > load<f64>(cache + BUDGET); ) {
    // Readers may add hits as fast as the hand takes them, and other writers may move it past every entry that
    // this one could evict. So after enough laps, neither counts.
    const forced = laps > MAX_HITS;
    const entry = candidateAfter(cache, forced ? 0 : Shared.load<u32>(cache + HAND), spared);
    Shared.store<u32>(cache + HAND, entry ? Field.load<u32>(entry, ORDER) : 0);
    if (!entry) {
      if (forced) break;
      laps++;
      continue;
    }
    const hits = Field.load<u64>(entry, HITS);
    if (hits && !forced && !hasExpired(entry)) Field.store<u64>(entry, HITS, hits - 1);
    else if (HashMap.removeWindow(cache)) laps = 0;
  }
}

export class Cache {
  /** The key's entry, reserved, or 0. An entry that has expired is removed. */
  static get(cache: usize, countHit: bool): usize {
    let entry = HashMap.get(cache);
    while (entry && hasExpired(entry)) {
      if (HashMap.reserveWindow() && HashMap.removeWindow(cache)) return 0;
      entry = HashMap.get(cache);
    }
    const hits = entry && countHit ? Field.load<u64>(entry, HITS) : MAX_HITS;
    if (hits < MAX_HITS) Field.store<u64>(entry, HITS, hits + 1);
    return entry;
  }

  /** Mismatch means that the entry alone is over the budget. */
  static put(cache: usize, expires: f64): Status {
    const entry = Draft.entry();
    if (!entry) return Status.Full;
    if (Records.sizeOf(entry) > load<f64>(cache + BUDGET)) return Status.Mismatch;
    store<f64>(entry + EXPIRES, expires);
    HashMap.put(cache, ANYTHING);
    evict(cache, entry);
    return Status.Done;
  }

  /** False for an entry that had expired, as for none. */
  static remove(cache: usize): bool {
    while (Cache.get(cache, false)) {
      if (HashMap.reserveWindow() && HashMap.removeWindow(cache)) return true;
    }
    return false;
  }
}
