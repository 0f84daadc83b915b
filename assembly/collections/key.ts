import { Checker } from "../reclaimers/checker";
import { Field } from "../reclaimers/field";
import { LoopCheck } from "../reclaimers/loop-check";
import { Smr } from "../reclaimers/smr";
import { Call } from "./call";
import { Entry, SHORT_KEY_BYTES, State } from "./entry";
import { Garbage } from "./garbage";
import { Hash } from "./hash/hashes";
import { CALL_KEY_TYPE, KEY, KeyType, MEMO_AREA, META } from "./layout";

const SHAPE_BYTES: u32 = 2;
const SHAPE_MASK: u64 = 0xffff;
const SIGN: u64 = 0x8000000000000000;

/** More than the comparisons of one search in any tree that fits a heap. */
const MEMO_ENTRIES: u32 = 64;
let memoLength: u32 = 0;

/** Orders doubles by their bits. The one NaN that keys use comes last. */
function rankOf(bits: u64): u64 {
  return bits ^ (u64(i64(bits) >> 63) | SIGN);
}

/** By UTF-16 code units, as JavaScript does. `first` is the entry's first word, and has been checked. */
function compareStrings(entry: usize, first: u64): i32 {
  const theirShape = u32(first & SHAPE_MASK);
  const ourShape: u32 = load<u16>(Key.at);
  const shorter = min(theirShape, ourShape) >> 1;
  if ((theirShape ^ ourShape) & 1) {
    for (let index: u32 = 0; index < shorter; index++) {
      const theirs: i32 =
        theirShape & 1
          ? Field.load<u16>(entry, KEY + SHAPE_BYTES + index * 2)
          : Field.load<u8>(entry, KEY + SHAPE_BYTES + index);
      const difference = theirs - Key.unit(index);
      if (difference) return difference;
    }
  } else {
    const bytes = min(Entry.stringBytes(first), Key.bytes);
    let theirs = first & ~SHAPE_MASK;
    let ours = load<u64>(Key.at) & ~SHAPE_MASK;
    for (let at: u32 = 8; theirs == ours && at < bytes; at += 8) {
      theirs = Field.load<u64>(entry, KEY + at);
      ours = load<u64>(Key.at + at);
    }
    if (theirs != ours) {
      const unitBits = u64(8) << u64(ourShape & 1);
      const shift = ctz(theirs ^ ours) & ~(unitBits - 1);
      const mask = (u64(1) << unitBits) - 1;
      return i32((theirs >> shift) & mask) - i32((ours >> shift) & mask);
    }
  }
  return i32(theirShape >> 1) - i32(ourShape >> 1);
}

/**
 * Mail can come more often than two long keys can be compared, and would restart the search for ever. So the entry
 * is reserved for the comparison, and the result is kept under its stamp: a search that restarts never repeats it.
 */
function compareLongStrings(entry: usize, first: u64): i32 {
  const stamp = Field.load<u64>(entry, KEY + Entry.stringBytes(first)) << 2;
  const memo = Call.buffer + MEMO_AREA;
  for (let index: u32 = 0; index < min(memoLength, MEMO_ENTRIES); index++) {
    const remembered = load<u64>(memo + (index << 3));
    if ((remembered & ~3) == stamp) return i32(remembered & 3) - 1;
  }
  if (!Garbage.reserve(entry)) return 0;
  const difference = compareStrings(entry, first);
  store<u64>(
    memo + ((memoLength++ % MEMO_ENTRIES) << 3),
    stamp | u64(i32(difference >= 0) + i32(difference > 0)),
  );
  // The read phase goes on, since no mail has been taken.
  if (CHECKED) Checker.followed(entry, 0);
  return difference;
}

/** The key of the call in progress, which lies in the thread's buffer. */
export class Key {
  static at: usize = 0;
  static type: KeyType = KeyType.None;
  /** Padded, and without a stamp. */
  static bytes: u32 = 0;

  /** Takes the key that the host has written. */
  @inline static read(): void {
    Key.use(Call.buffer, load<u32>(Call.buffer + CALL_KEY_TYPE));
  }

  static use(at: usize, type: KeyType): void {
    Key.at = at;
    Key.type = type;
    Key.bytes = type == KeyType.String ? Entry.stringBytes(load<u16>(at)) : u32(type) << 3;
    if (type == KeyType.Number) store<u64>(at, Key.bitsOf(load<f64>(at)));
    memoLength = 0;
  }

  /** As in a `Map`, -0 is 0 and there is one NaN. */
  @inline static bitsOf(number: f64): u64 {
    return State.ofNumber(number + 0);
  }

  static hash(): u32 {
    return Key.type == KeyType.Number ? Hash.ofNumber(load<u64>(Key.at)) : Hash.ofString(Key.at, Key.bytes);
  }

  @inline static unit(index: u32): i32 {
    return load<u16>(Key.at) & 1
      ? i32(load<u16>(Key.at + index * 2, SHAPE_BYTES))
      : i32(load<u8>(Key.at + index, SHAPE_BYTES));
  }

  /** A key with a smaller prefix comes first. Keys with the same one have to be compared. */
  @inline static prefix(): u64 {
    if (Key.type == KeyType.Number) return rankOf(load<u64>(Key.at)) >> 1;
    const length = min<u32>(9, load<u16>(Key.at) >> 1);
    let prefix = SIGN;
    for (let index: u32 = 0; index < length; index++) {
      const unit = Key.unit(index);
      const shift = u64(56 - 7 * index);
      // Seven bits cannot tell such units apart, so nothing after one may decide the order.
      if (unit >= 0x7f) return prefix | ((u64(0x80) << shift) - 1);
      prefix |= u64(unit) << shift;
    }
    return prefix;
  }

  /** Whether an entry of the same type has this key, which is short and at `at`. A check must follow. */
  @inline static equalsShort(check: LoopCheck, entry: usize, at: usize, bytes: u32): bool {
    if (Field.load<u64>(entry, KEY) != load<u64>(at)) return false;
    if (bytes == 8) return true;
    // The first word has the length, and only a checked one shows that the rest lies within the memory.
    if (check.neutralized()) return false;
    let difference: u64 = 0;
    for (let offset: u32 = 8; offset < bytes; offset += 8)
      difference |= Field.load<u64>(entry, KEY + offset) ^ load<u64>(at + offset);
    return difference == 0;
  }

  /** For an entry with the same hash. A check must follow. */
  @inline static equals(entry: usize): bool {
    return Key.bytes <= SHORT_KEY_BYTES
      ? Key.equalsShort(LoopCheck.create(), entry, Key.at, Key.bytes)
      : Key.compare(entry) == 0;
  }

  /** Negative if the entry's key comes before this one, which has the same type. A check must follow. */
  @inline static compare(entry: usize): i32 {
    const first = Field.load<u64>(entry, KEY);
    if (Key.type == KeyType.Number) {
      const theirs = rankOf(first);
      const ours = rankOf(load<u64>(Key.at));
      return i32(theirs > ours) - i32(theirs < ours);
    }
    if (Smr.neutralized()) return 0;
    return min(Entry.stringBytes(first), Key.bytes) > SHORT_KEY_BYTES
      ? compareLongStrings(entry, first)
      : compareStrings(entry, first);
  }

  /** Makes the key of a reserved entry the call's key. */
  static takeFrom(entry: usize): void {
    const type = Entry.keyType(Field.load<u64>(entry, META));
    Entry.copy(Call.buffer, entry + KEY, Entry.keyBytes(entry));
    store<u32>(Call.buffer + CALL_KEY_TYPE, type);
    Key.read();
  }
}
