// Iterates a hash index in runs of hashes. A batch has every entry of one run, and the next begins where it ended,
// so each key comes once however the tables are rebuilt in between, and nothing is held while the loop's body runs.

import { Checker } from "../../reclaimers/checker";
import { Field } from "../../reclaimers/field";
import { Smr } from "../../reclaimers/smr";
import { Batch, ITEM_HEADER_BYTES, Pairs } from "../batch";
import { Call } from "../call";
import { Entry, State } from "../entry";
import { Garbage } from "../garbage";
import { Header } from "../header";
import { Key } from "../key";
import { KEY, KeyType, META, PACKED_IMMEDIATE, PACKED_INTEGER, REPLY_CURSOR, STATE, Tag } from "../layout";
import { Found, HashIndex, Match } from "./hash-index";
import { Hash } from "./hashes";
import { Packed } from "./packed";
import { Slot, Table } from "./table";
import { HASHES, Leaf, Trie } from "./trie";

/** An iteration has no key, so it gathers slots in the key area. The value area holds as many pairs of numbers. */
const MAX_GATHERED: u32 = 1023;
const MAX_WINDOW: u32 = SCHEDULED ? 2 : 1024;
const TOO_MANY: i32 = -1;
const RESTART: i32 = -2;

/** Turns gathered slots into a batch of integers. False unless they are all packed, and the values that count are integers. */
function describeIntegers(gathered: u32, withValues: bool): bool {
  const slots = Call.buffer;
  const pairs = Batch.start() + ITEM_HEADER_BYTES;
  const kinds = i32x4.splat(withValues ? PACKED_INTEGER : PACKED_INTEGER | PACKED_IMMEDIATE);
  // Two slots at a time, so the last may need a partner.
  store<u64>(slots + (gathered << 3), PACKED_INTEGER);
  for (let offset: u32 = 0; offset < gathered << 3; offset += 16) {
    const two = v128.load(slots + offset);
    if (!i32x4.all_true(i32x4.shuffle(v128.and(two, kinds), kinds, 0, 2, 4, 4))) return false;
    v128.store(pairs + offset, i32x4.shuffle(Hash.integers(two), i32x4.shr_s(two, 2), 1, 4, 3, 6));
  }
  store<u32>(Batch.start(), KeyType.AllIntegers);
  return true;
}

/** Turns gathered slots into a batch, and returns its length, TOO_MANY or RESTART. */
function describe(index: usize, gathered: u32, began: u64, withValues: bool): i32 {
  const extraBytes = Header.extraBytes(index);
  const limit = Batch.limit();
  const slots = Call.buffer;
  // Even when this fails, the next loop then finds its entries in the cache.
  let misfits: u32 = 0;
  for (
    let at = slots, end = slots + (gathered << 3), pair = Pairs.start();
    at < end;
    at += 8, pair += Pairs.BYTES
  ) {
    const slot = load<u64>(at);
    if (Packed.is(slot)) {
      store<f64>(pair, f64(Hash.integer(Slot.hash(slot))));
      store<f64>(pair, f64(Packed.integer(slot)), 8);
      misfits |= u32(withValues) & u32(!Packed.hasInteger(slot));
    } else {
      misfits |= Pairs.write(pair, Slot.entry(slot), began, withValues);
    }
  }
  if (Smr.neutralized()) return RESTART;
  if (!misfits) return gathered;
  let item = Batch.start();
  let length = 0;
  for (let position: u32 = 0; position < gathered; position++) {
    const slot = load<u64>(slots + (position << 3));
    const entry = Slot.entry(slot);
    const isPacked = Packed.is(slot);
    const state = isPacked ? Packed.state(slot) : Field.load<u64>(entry, STATE);
    const meta = isPacked ? u64(KeyType.Number) : Field.load<u64>(entry, META);
    const first = isPacked
      ? reinterpret<u64>(f64(Hash.integer(Slot.hash(slot))))
      : Field.load<u64>(entry, KEY);
    if (Smr.neutralized()) return RESTART;
    if (State.isFinal(state)) {
      HashIndex.find(index, Slot.hash(slot), Match.Nothing);
      return RESTART;
    }
    // Without this, a body that adds keys ahead of itself would never finish.
    if (Entry.born(meta) > began) continue;
    if (item > limit) return TOO_MANY;
    if (Batch.hasLongKey(Entry.keyType(meta), first)) {
      store<u64>(item, Field.load<u64>(entry, KEY + Entry.stringBytes(first)), ITEM_HEADER_BYTES);
      store<u64>(item, u64(Slot.hash(slot)), ITEM_HEADER_BYTES + 8);
      item = Smr.neutralized() ? 0 : Batch.tag(item, KeyType.Stamp, 16, Tag.Unread);
    } else {
      item = Batch.entry(item, entry, state, Entry.keyType(meta), first, extraBytes, withValues);
    }
    if (!item) return RESTART;
    length++;
  }
  return length;
}

/** Stores the slot whether it is wanted or not, because nothing predicts that. Returns 1 if it is. */
function keepIfInRun(slot: u64, at: usize, least: u32, width: u64): u32 {
  store<u64>(at, slot);
  return u32(u64(Slot.hash(slot) - least) < width);
}

export class HashScan {
  /** The end of a run of hashes from `first` whose homes are about `window` slots of the leaf. */
  @inline static endOfRun(first: u32, window: u32): u64 {
    const end = Trie.endOfLeaf(first);
    if (!Leaf.link) return end;
    return min(end, u64(first) + max<u64>(1, ((HASHES >> Leaf.shift) * window) / Table.capacity(Leaf.link)));
  }

  /**
   * In the read phase of a descent: copies the leaf's slots with hashes from `first` to `last` to `slots`,
   * which has room for one more than `most`. Returns their number, checked, or a negative one if they are too many or mail came.
   */
  static gather(first: u32, last: u32, slots: usize, most: u32): i32 {
    const link = Leaf.link;
    const end = Table.end(link);
    const homes = Trie.homesBetween(first, last);
    // No hash is 0, which is what an empty slot and a tombstone have.
    const least = max<u32>(first, 1);
    const width = u64(last) + 1 - least;
    let offset = Table.home(link, first << Leaf.shift);
    let gathered: u32 = 0;
    let seen: u32 = 1;
    // Up to the last home there is no need to look for the table's end, an empty slot or too many.
    for (let plain = min(homes, most); seen + 4 <= plain; seen += 4, offset += 32) {
      // Loads first: each would otherwise wait to learn the address of the store before it.
      const a = Field.load<u64>(usize(link), offset);
      const b = Field.load<u64>(usize(link), offset + 8);
      const c = Field.load<u64>(usize(link), offset + 16);
      const d = Field.load<u64>(usize(link), offset + 24);
      gathered += keepIfInRun(a, slots + (gathered << 3), least, width);
      gathered += keepIfInRun(b, slots + (gathered << 3), least, width);
      gathered += keepIfInRun(c, slots + (gathered << 3), least, width);
      gathered += keepIfInRun(d, slots + (gathered << 3), least, width);
    }
    for (; seen <= Table.capacity(link); seen++, offset = Table.after(offset, end)) {
      const slot = Field.load<u64>(usize(link), offset);
      gathered += keepIfInRun(slot, slots + (gathered << 3), least, width);
      if (gathered > most) return Smr.neutralized() ? RESTART : TOO_MANY;
      if (seen >= homes) if (Slot.isEmpty(slot)) break;
    }
    if (Smr.neutralized()) return RESTART;
    for (let at = slots; SCHEDULED && at < slots + (gathered << 3); at += 8)
      if (!Packed.is(load<u64>(at))) Checker.reached(load<usize>(at));
    return gathered;
  }

  /** A batch from about `window` slots at `cursor` or, if those are empty, later. Its length is 0 only at the end. */
  static next(index: usize, cursor: u64, window: u32, began: u64, withValues: bool): i32 {
    let length = 0;
    window = min(window, MAX_WINDOW);
    while (length <= 0 && cursor < HASHES) {
      Trie.descend(index, u32(cursor));
      const end = HashScan.endOfRun(u32(cursor), window);
      length = HashScan.gather(u32(cursor), u32(end - 1), Call.buffer, MAX_GATHERED);
      if (length > 0 && !describeIntegers(length, withValues))
        length = describe(index, length, began, withValues);
      // Shorter after mail too, so that a scan gets on however often mail comes.
      window = length < 0 ? window >> 1 : min(MAX_WINDOW, window + 1 + (window >> 2));
      if (length >= 0) cursor = end;
    }
    store<f64>(Call.buffer + REPLY_CURSOR, f64(cursor));
    return length;
  }

  /** Makes the long key that a batch gave by its stamp the call's key. False if it has been deleted since. */
  static takeKey(index: usize, hash: u32, stamp: u64): bool {
    while (HashIndex.find(index, hash, Match.Stamp, stamp)) {
      if (!Garbage.reserve(Found.entry)) continue;
      Key.takeFrom(Found.entry);
      return true;
    }
    return false;
  }
}
