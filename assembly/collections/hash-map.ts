// The operations of a map, a set or a cache, on the list of hash-list.ts.

import { Field } from "../reclaimers/field";
import { Records } from "../reclaimers/records";
import { Draft } from "./draft";
import { Garbage } from "./garbage";
import { ENTRY, HashList, Link, MARK, Stop, Window } from "./hash-list";
import { Header, HOT_FIELDS } from "./header";
import { Key } from "./key";
import { BORN, Kind, NEXT, ORDER, Status } from "./layout";

/** The memory that a cache's entries take, as an i64. */
export const CACHED_BYTES: usize = HOT_FIELDS;

/** Adding up the stripes reads other threads' lines, so a thread does it on one insertion in this many. */
const INSERTIONS_PER_LOOK: i32 = SCHEDULED ? 1 : 32;

/** What an entry counts against a budget, which only a cache has. */
function chargeFor(map: usize, entry: usize): i64 {
  return Header.kind(map) == Kind.Cache && entry ? Records.sizeOf(entry) : 0;
}

/** Takes the window's node, which this thread has marked, out of the list. */
function unlink(map: usize, successor: usize): void {
  const node = Window.node;
  if (Link.cas(Window.left, node, successor)) Garbage.retire(node);
  else HashList.search(map, Field.load<u32>(node, ORDER), Stop.AfterOrder);
}

export class HashMap {
  @inline static orderOfKey(): u32 {
    return Key.hash() | ENTRY;
  }

  /** Begins a write phase on the last search's window. */
  @inline static reserveWindow(): bool {
    return Garbage.reserve(Link.record(Window.node), Link.record(Window.next), Link.record(Window.left));
  }

  /** The key's entry, reserved, or 0. */
  @inline static get(map: usize): usize {
    const order = HashMap.orderOfKey();
    while (HashList.search(map, order, Stop.AtKey)) {
      if (Garbage.keep(Window.node)) return Window.node;
    }
    return 0;
  }

  /** The first entry, or the one after the key, reserved; 0 at the end. */
  static next(map: usize, first: bool): usize {
    const order = first ? 0 : HashMap.orderOfKey();
    do HashList.search(map, order, first ? Stop.AfterOrder : Stop.AfterKey);
    while (Window.node && !Garbage.keep(Window.node));
    return Window.node;
  }

  static put(map: usize, expected: f64): Status {
    const order = HashMap.orderOfKey();
    while (true) {
      const old = HashList.search(map, order, Stop.AtKey) ? Window.node : 0;
      if (!HashMap.reserveWindow()) continue;
      if (!Draft.mayReplace(old, expected)) return Status.Mismatch;
      const entry = Draft.entry();
      if (!entry) return Status.Full;
      const charge = chargeFor(map, entry) - chargeFor(map, old);
      const successor = old ? Window.next : Window.node;
      store<usize>(entry + NEXT, successor);
      store<u32>(entry + ORDER, order);
      store<u64>(entry + BORN, old ? Field.load<u64>(old, BORN) : Header.iterations(map));
      Draft.beforeCas();
      // To replace, one CAS marks the old entry and puts the new one behind it.
      if (!Link.cas(old ? old : Window.left, successor, old ? entry | MARK : entry)) {
        Draft.afterFailedCas(entry);
        continue;
      }
      if (charge) atomic.add<i64>(map + CACHED_BYTES, charge);
      if (old) unlink(map, entry);
      else if (Header.count(map, 1) % INSERTIONS_PER_LOOK == 0) HashList.growFor(map, Header.size(map));
      return Status.Done;
    }
  }

  /** Removes the reserved window's entry, unless another thread has changed its link. */
  static removeWindow(map: usize): bool {
    const charge = chargeFor(map, Window.node);
    if (!Link.cas(Window.node, Window.next, Window.next | MARK)) return false;
    Header.count(map, -1);
    if (charge) atomic.sub<i64>(map + CACHED_BYTES, charge);
    unlink(map, Window.next);
    return true;
  }

  static remove(map: usize): bool {
    const order = HashMap.orderOfKey();
    while (HashList.search(map, order, Stop.AtKey)) {
      if (HashMap.reserveWindow() && HashMap.removeWindow(map)) return true;
    }
    return false;
  }
}
