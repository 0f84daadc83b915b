// Many entries for the host in one call. A batch lies in the value area, and each of its items is
//
//   a u32 with a `KeyType` and, from bit 8, a tag; a u32 with the value's length; the key; the value
//
// where the key and the value are each padded to 8 bytes. A long value is left out, with the tag `Unread`.
// A batch in which every key and value is a number has one header, `AllNumbers` or `AllIntegers`, and then only the pairs.

import { Field } from "../reclaimers/field";
import { Smr } from "../reclaimers/smr";
import { Call } from "./call";
import { DELETED, Entry, SHORT_KEY_BYTES, State, VALUE_HEADER_BYTES } from "./entry";
import { KEY, KeyType, META, STATE, Tag, VALUE_AREA, VALUE_AREA_BYTES } from "./layout";
import { SHORT_VALUE_BYTES } from "./reply";

export const ITEM_HEADER_BYTES: u32 = 8;
const MAX_ITEM_BYTES: u32 = ITEM_HEADER_BYTES + SHORT_KEY_BYTES + SHORT_VALUE_BYTES;

/** Builds a batch of numbers with no branch that depends on an entry, so that many cache misses are under way at once. */
export class Pairs {
  @inline static readonly BYTES: u32 = 16;

  @inline static start(): usize {
    store<u64>(Batch.start(), KeyType.AllNumbers);
    return Batch.start() + ITEM_HEADER_BYTES;
  }

  /** Not 0 if the entry does not belong in such a batch. A check must follow. */
  @inline static write(pair: usize, entry: usize, began: u64, withValues: bool): u32 {
    const state = Field.load<u64>(entry, STATE);
    const meta = Field.load<u64>(entry, META);
    store<u64>(pair, Field.load<u64>(entry, KEY));
    store<u64>(pair, state, 8);
    const hasOtherValue = select<u32>(u32(!State.isNumber(state)), u32(state >= DELETED), withValues);
    return hasOtherValue | (Entry.keyType(meta) ^ KeyType.Number) | u32(Entry.born(meta) > began);
  }
}

/** Each method writes at `item`, and returns where the next one goes, or 0 after mail. */
export class Batch {
  @inline static start(): usize {
    return Call.buffer + VALUE_AREA;
  }

  /** The last place at which any item still fits. */
  @inline static limit(): usize {
    return Batch.start() + VALUE_AREA_BYTES - MAX_ITEM_BYTES;
  }

  /** Ends an item whose key takes `keyBytes`, with no value. */
  @inline static tag(item: usize, keyType: KeyType, keyBytes: u32, tag: u32): usize {
    store<u64>(item, u64(keyType | (tag << 8)));
    return item + ITEM_HEADER_BYTES + keyBytes;
  }

  /** Ends an item with the value of an entry whose `state` has been checked. */
  @inline static value(
    item: usize,
    keyType: KeyType,
    keyBytes: u32,
    entry: usize,
    state: u64,
    valueOffset: u32,
  ): usize {
    const value = item + ITEM_HEADER_BYTES + keyBytes;
    if (State.isNumber(state)) {
      store<u64>(value, state);
      return Batch.tag(item, keyType, keyBytes, Tag.Number) + 8;
    }
    if (State.isValue(state)) return Batch.tag(item, keyType, keyBytes, State.tag(state));
    const header = Field.load<u64>(entry, valueOffset);
    if (Smr.neutralized()) return 0;
    const length = u32(header >> 32);
    if (length > SHORT_VALUE_BYTES) return Batch.tag(item, keyType, keyBytes, Tag.Unread);
    Entry.copyOut(value, entry, valueOffset + VALUE_HEADER_BYTES, length);
    store<u32>(item, keyType | (u32(header) << 8));
    store<u32>(item, length, 4);
    return Smr.neutralized() ? 0 : value + ((length + 7) & ~7);
  }

  /**
   * An entry with a short key, of which `first` is the first word. That and `state` have been checked. Without
   * `withValue`, the value is given as undefined.
   */
  @inline static entry(
    item: usize,
    entry: usize,
    state: u64,
    keyType: KeyType,
    first: u64,
    extraBytes: u32,
    withValue: bool,
  ): usize {
    let keyBytes: u32 = 8;
    store<u64>(item, first, ITEM_HEADER_BYTES);
    if (keyType == KeyType.String) {
      keyBytes = Entry.stringBytes(first);
      Entry.copyOut(item + ITEM_HEADER_BYTES + 8, entry, KEY + 8, keyBytes - 8);
      if (Smr.neutralized()) return 0;
    }
    return withValue
      ? Batch.value(item, keyType, keyBytes, entry, state, u32(KEY) + keyBytes + extraBytes)
      : Batch.tag(item, keyType, keyBytes, Tag.Undefined);
  }

  @inline static hasLongKey(keyType: KeyType, first: u64): bool {
    return keyType == KeyType.String && Entry.stringBytes(first) > SHORT_KEY_BYTES;
  }
}
