// Iterates a sorted map in batches. Each begins with a search for the last key of the one before.

import { Checker } from "../../reclaimers/checker";
import { Field } from "../../reclaimers/field";
import { Smr } from "../../reclaimers/smr";
import { Batch, Pairs } from "../batch";
import { Entry } from "../entry";
import { Garbage } from "../garbage";
import { Key } from "../key";
import { KEY, KeyType, META, Seek, STATE, Tag } from "../layout";
import { ITEM_BYTES, Node, RECORD, Word } from "./node";
import { Search } from "./search";

function nextIndex(items: u32, isBackward: bool): u32 {
  return isBackward ? 31 - clz(items) : ctz(items);
}

/**
 * A batch of numbers from the search's leaf and those after it, as far as whole leaves of numbers go and `limit`
 * allows. Its length is 0 if the first is no such leaf, or mail came.
 */
function describeNumbers(items: u32, isBackward: bool, limit: u32, began: u64, withValues: bool): u32 {
  const start = Pairs.start();
  let length: u32 = 0;
  let lastPrefix: u64 = 0;
  for (; items && length + popcnt(items) <= limit; items = Search.nextLeaf(isBackward)) {
    const node = Word.node(Search.leaf().word);
    // The leaves are read at different moments. One whose range has widened since may have a key that was passed.
    const prefix = Node.prefix(node, nextIndex(items, isBackward));
    const isInOrder = !length || (isBackward ? prefix < lastPrefix : prefix > lastPrefix);
    lastPrefix = Node.prefix(node, nextIndex(items, !isBackward));
    // The entries' addresses wait in their pairs' places until a check has covered them.
    const first = start + length * Pairs.BYTES;
    let end = first;
    for (; items; items ^= 1 << nextIndex(items, isBackward), end += Pairs.BYTES)
      store<usize>(end, Field.load<usize>(node, nextIndex(items, isBackward) * ITEM_BYTES + RECORD));
    if (Smr.neutralized() || !isInOrder) break;
    if (CHECKED) for (let pair = first; pair < end; pair += Pairs.BYTES) Checker.reached(load<usize>(pair));
    // A loop this short has all of the leaf's cache misses under way at once.
    for (let pair = first; pair < end; pair += Pairs.BYTES) Field.load<u64>(load<usize>(pair), META);
    let misfits: u32 = 0;
    for (let pair = first; pair < end; pair += Pairs.BYTES)
      misfits |= Pairs.write(pair, load<usize>(pair), began, withValues);
    if (Smr.neutralized() || misfits) break;
    length = u32(end - start) / Pairs.BYTES;
  }
  return length;
}

/** A batch of any entries from the search's leaf. Its length is 0 if mail came at once. */
function describe(items: u32, isBackward: bool, limit: u32, began: u64, withValues: bool): u32 {
  const node = Word.node(Search.leaf().word);
  let length: u32 = 0;
  for (let item = Batch.start(); items && length < limit; length++) {
    const index = nextIndex(items, isBackward);
    items ^= 1 << index;
    const entry = Node.follow(node, index, RECORD);
    if (!entry) break;
    const state = Field.load<u64>(entry, STATE);
    const meta = Field.load<u64>(entry, META);
    const first = Field.load<u64>(entry, KEY);
    if (Smr.neutralized()) break;
    const isNew = Entry.born(meta) > began;
    if (Batch.hasLongKey(Entry.keyType(meta), first)) {
      // It takes the place of the key that the search began at, so it is a batch of its own.
      if (length || !Garbage.reserve(entry)) break;
      Key.takeFrom(entry);
      Batch.tag(item, KeyType.InKeyArea, 0, isNew ? Tag.Absent : Tag.Unread);
      return 1;
    }
    const next = Batch.entry(item, entry, state, Entry.keyType(meta), first, 0, withValues && !isNew);
    if (!next) break;
    if (isNew) Batch.tag(item, Entry.keyType(meta), 0, Tag.Absent);
    item = next;
  }
  return length;
}

export class SortedScan {
  /**
   * A batch of up to `limit` entries. Its length is 0 only at the end. A key that was born after `began` has the tag
   * `Absent`, and serves only to go on from.
   */
  static next(map: usize, seek: Seek, limit: u32, began: u64, withValues: bool): u32 {
    const isBackward = seek == Seek.Last || seek == Seek.BeforeKey;
    while (true) {
      const items = Search.seek(map, seek);
      if (!items) return 0;
      const numbers = describeNumbers(items, isBackward, limit, began, withValues);
      if (numbers) return numbers;
      if (Smr.neutralized()) continue;
      const length = describe(items, isBackward, limit, began, withValues);
      if (length) return length;
    }
  }
}
