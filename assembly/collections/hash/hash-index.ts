// Finds, adds, replaces and removes entries in a hash index. An index is a record whose first word is the root link.
//
// A key is added by the CAS on an empty slot. Every other write takes effect at one CAS on its entry's state, so it
// does not matter which table the entry is in by then. A state of deleted or moved leaves the slot out of date.
// Whoever meets such an entry mends the slot, and the thread whose CAS does that retires the entry. A packed key has
// no entry. Its writes take effect at a CAS on its slot, so one that finds the slot frozen first finishes the rebuild.

import { Checker } from "../../reclaimers/checker";
import { Field } from "../../reclaimers/field";
import { Smr } from "../../reclaimers/smr";
import { Draft } from "../draft";
import { DELETED, Entry, SHORT_KEY_BYTES, State } from "../entry";
import { Garbage } from "../garbage";
import { Key } from "../key";
import { KEY, STATE, Status } from "../layout";
import { Packed } from "./packed";
import { Rebuild } from "./rebuild";
import { COUNTS, EMPTY, FIRST_SLOT, FROZEN, Slot, Table, TOMBSTONE } from "./table";
import { Leaf, Trie } from "./trie";

/** A rebuild that found no memory is tried again on one write in this many. */
const WRITES_PER_TRY: u32 = SCHEDULED ? 1 : 16;

const ONE_TOMBSTONE: u64 = u64(1) << 32;

/** Which of the entries with the hash a search wants. */
export enum Match {
  /** The one with the call's key. */
  Key = 0,
  /** Any. */
  Hash = 1,
  /** The one whose key is long and has a given stamp. */
  Stamp = 2,
  /** None: the search only mends their slots. */
  Nothing = 3,
  /** The one at a given address, which is passed as the stamp. */
  Address = 4,
}

/** What the last search found in `Leaf`'s table. */
export class Found {
  static hash: u32 = 0;
  /** The key's slot; if it is absent, the empty slot for it, or 0 if the table has none. */
  static offset: u32 = 0;
  /** 0 if the key is absent or packed. */
  static entry: usize = 0;
  /** `DELETED` if the key is absent. */
  static state: u64 = 0;
}

/** For an entry with a string key. A check must follow. */
function hasStamp(entry: usize, stamp: u64): bool {
  const keyBytes = Entry.stringBytes(Field.load<u64>(entry, KEY));
  return keyBytes > SHORT_KEY_BYTES && !Smr.neutralized() && Field.load<u64>(entry, KEY + keyBytes) == stamp;
}

/** Brings the found slot up to date with the final `state` of its entry. False if another search is needed for that. */
function mend(index: usize, state: u64): bool {
  const table = Leaf.table();
  const slot = Slot.of(Found.hash, Found.entry);
  const mended = state == DELETED ? TOMBSTONE : Slot.of(Found.hash, usize(state));
  const found = Field.compareExchange<u64>(table, Found.offset, slot, mended);
  if (found == (slot | FROZEN)) {
    Rebuild.run(index, Found.hash);
    return false;
  }
  if (found != slot) return true;
  if (CHECKED) Checker.matched(Found.entry);
  const counts = state == DELETED ? atomic.add<u64>(table + COUNTS, ONE_TOMBSTONE) : 0;
  Garbage.retire(Found.entry);
  if (state == DELETED) shrinkIfSparse(index, counts);
  return true;
}

/** `counts` are the table's from before its latest tombstone. */
function shrinkIfSparse(index: usize, counts: u64): void {
  const entries = u32(max<i32>(0, i32(counts) - i32(counts >> 32) - 1));
  const isDue = entries < WRITES_PER_TRY || entries % WRITES_PER_TRY == 0;
  if (isDue && Table.isSparse(entries, Table.capacity(Leaf.link))) Rebuild.run(index, Found.hash);
}

/** Adds a key where the leaf has no table. */
function plant(index: usize, content: u32, counter: usize, change: i64): Status {
  const link = Table.create(Table.capacityFor(1));
  if (!link) return Status.Full;
  store<u64>(usize(link) + COUNTS, 1);
  store<u64>(usize(link) + Table.home(link, Found.hash << Leaf.shift), Slot.of(Found.hash, content));
  const entry = Draft.staged();
  const entered = Trie.enter();
  Draft.beforeCas();
  if (entered && Field.cas<u64>(Leaf.holder, Leaf.offset, 0, link)) {
    atomic.add<i64>(counter, change);
    return Status.Done;
  }
  Draft.afterFailedCas(entry);
  Smr.discard(usize(link));
  if (entered) Trie.leave(index, Found.hash);
  else Trie.prune(index, Found.hash);
  return Status.Retry;
}

export class HashIndex {
  /** A read phase, which sets `Leaf` and `Found` and returns the entry or 0. */
  static find(index: usize, hash: u32, match: Match = Match.Key, stamp: u64 = 0): usize {
    Found.hash = hash;
    while (true) {
      Trie.descend(index, hash);
      const link = Leaf.link;
      const end = Table.end(link);
      let offset = Table.home(link, hash << Leaf.shift);
      let isStale = false;
      Found.offset = 0;
      for (let left = Table.capacity(link); left > 0; left--, offset = Table.after(offset, end)) {
        const slot = Field.load<u64>(usize(link), offset);
        if (Slot.isEmpty(slot)) {
          if (slot == EMPTY) Found.offset = offset;
          break;
        }
        if (Slot.hash(slot) != hash) continue;
        if (Smr.neutralized()) break;
        if (Packed.is(slot)) {
          Found.offset = offset;
          Found.entry = 0;
          Found.state = Packed.state(slot);
          return 0;
        }
        const entry = Slot.entry(slot);
        if (CHECKED) Checker.reached(entry);
        const matches =
          match == Match.Key
            ? Key.equals(entry)
            : match == Match.Stamp
              ? hasStamp(entry, stamp)
              : match == Match.Hash || (match == Match.Address && entry == usize(stamp));
        const state = Field.load<u64>(entry, STATE);
        if (Smr.neutralized()) break;
        isStale = State.isFinal(state);
        if (!matches && !isStale) continue;
        Found.offset = offset;
        Found.entry = entry;
        Found.state = state;
        if (!isStale) return entry;
        if (HashIndex.reserve()) mend(index, state);
        break;
      }
      if (isStale || Smr.neutralized()) continue;
      Found.entry = 0;
      Found.state = DELETED;
      return 0;
    }
  }

  /** Begins a write phase on what the last search found. */
  @inline static reserve(): bool {
    return Garbage.reserve(Leaf.holder, Leaf.table(), Found.entry);
  }

  /**
   * Adds the key that the last search did not find, and then adds `change` to the i64 at `counter`. `content` is the
   * staged entry, or a packed value. Like `retarget`, it ends the write phase.
   */
  static insert(index: usize, content: u32, counter: usize, change: i64): Status {
    const entry = Draft.staged();
    const table = Leaf.table();
    if (!table) return plant(index, content, counter, change);
    if (!Found.offset) return Rebuild.run(index, Found.hash) ? Status.Retry : Status.Full;
    Draft.beforeCas();
    if (!Field.cas<u64>(table, Found.offset, EMPTY, Slot.of(Found.hash, content))) {
      Draft.afterFailedCas(entry);
      return Status.Retry;
    }
    atomic.add<i64>(counter, change);
    const used = u32(atomic.add<u64>(table + COUNTS, 1)) + 1;
    const capacity = Table.capacity(Leaf.link);
    if (
      Table.isCrowded(used, capacity) &&
      (!Table.isCrowded(used - 1, capacity) || used % WRITES_PER_TRY == 0)
    )
      Rebuild.run(index, Found.hash);
    return Status.Done;
  }

  /** Replaces the found entry by the staged one, unless its state has changed since the search. */
  static replace(index: usize, counter: usize, change: i64): bool {
    const entry = Draft.staged();
    Draft.beforeCas();
    if (HashIndex.retarget(index, State.movedTo(entry), counter, change)) return true;
    Draft.afterFailedCas(entry);
    return false;
  }

  /** Removes the found entry, unless its state has changed since the search. */
  @inline static remove(index: usize, counter: usize, change: i64): bool {
    return HashIndex.retarget(index, DELETED, counter, change);
  }

  /** Gives the found entry a final `state`, unless its state has changed since the search. */
  static retarget(index: usize, state: u64, counter: usize, change: i64): bool {
    if (!Field.cas<u64>(Found.entry, STATE, Found.state, state)) return false;
    if (change) atomic.add<i64>(counter, change);
    if (!mend(index, state)) HashIndex.find(index, Found.hash, Match.Nothing);
    return true;
  }

  /** Puts the staged entry or a packed value in place of the packed value `old`, unless that has changed since the search. */
  static replacePacked(index: usize, old: u32, content: u32): bool {
    const entry = Draft.staged();
    const slot = Slot.of(Found.hash, old);
    Draft.beforeCas();
    const found = Field.compareExchange<u64>(Leaf.table(), Found.offset, slot, Slot.of(Found.hash, content));
    if (found == slot) return true;
    Draft.afterFailedCas(entry);
    if (found & FROZEN) Rebuild.run(index, Found.hash);
    return false;
  }

  /** Removes the found key, unless its packed value is no longer `old`. */
  static removePacked(index: usize, old: u32, counter: usize): bool {
    const slot = Slot.of(Found.hash, old);
    const found = Field.compareExchange<u64>(Leaf.table(), Found.offset, slot, TOMBSTONE);
    if (found == slot) {
      atomic.add<i64>(counter, -1);
      shrinkIfSparse(index, atomic.add<u64>(Leaf.table() + COUNTS, ONE_TOMBSTONE));
    } else if (found & FROZEN) {
      Rebuild.run(index, Found.hash);
    }
    return found == slot;
  }

  /** Whether the last search found a table with no slot for its key, but tombstones that a rebuild would free. */
  static isClogged(): bool {
    if (Found.offset || !Leaf.link) return false;
    for (let offset = FIRST_SLOT; offset < Table.end(Leaf.link); offset += 8) {
      if (!Slot.hash(Field.load<u64>(Leaf.table(), offset))) return true;
    }
    return false;
  }
}
