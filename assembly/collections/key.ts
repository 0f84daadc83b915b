import { Field } from "../reclaimers/field";
import { HASH_SEED, KEY_BYTES_MASK, KEY_TAG_SHIFT, Tag, VALUE_TAG_SHIFT } from "./layout";

function tagOf(shape: u32): u32 {
  return (shape >> KEY_TAG_SHIFT) & 0xff;
}

/** Orders doubles by their bits. The host has made -0 into 0, and every NaN into one that sorts last. */
function rankOf(bits: i64): i64 {
  return bits ^ ((bits >> 63) >>> 1);
}

function compareNumbers<T>(a: T, b: T): i32 {
  return i32(a > b) - i32(a < b);
}

/** By UTF-16 code units, as JavaScript does. */
function compareUnits(record: usize, offset: usize, shape: u32): i32 {
  const theirShift = u32(tagOf(shape) == Tag.Utf16);
  const ourShift = u32(tagOf(Key.shape) == Tag.Utf16);
  const theirLength = (shape & KEY_BYTES_MASK) >> theirShift;
  const ourLength = (Key.shape & KEY_BYTES_MASK) >> ourShift;
  for (let index: u32 = 0; index < min(theirLength, ourLength); index++) {
    const theirs: i32 = theirShift
      ? Field.load<u16>(record, offset + index * 2)
      : Field.load<u8>(record, offset + index);
    const ours: i32 = ourShift ? load<u16>(Key.buffer + index * 2) : load<u8>(Key.buffer + index);
    if (theirs != ours) return theirs - ours;
  }
  return theirLength - ourLength;
}

/** The key of the call in progress, which the host has put in the thread's buffer. */
export class Key {
  static buffer: usize = 0;
  /** As in an entry, so it has the tag of the call's value too. */
  static shape: u32 = 0;

  @inline static paddedBytes(shape: u32): u32 {
    return ((shape & KEY_BYTES_MASK) + 7) & ~7;
  }

  @inline static hash(): u32 {
    let hash = load<u64>(HASH_SEED) + (Key.shape & ((1 << VALUE_TAG_SHIFT) - 1));
    hash *= 0x9e3779b97f4a7c15;
    for (let word = Key.buffer, end = word + Key.paddedBytes(Key.shape); word < end; word += 8) {
      // Two rounds: after one, a change in a word's top bit could be undone by the next word under any seed.
      hash = (hash ^ load<u64>(word)) * 0xbf58476d1ce4e5b9;
      hash = (hash ^ (hash >> 32)) * 0x94d049bb133111eb;
      hash ^= hash >> 29;
    }
    return u32(hash >> 32);
  }

  /**
   * Negative if the key at `offset` in `record` comes before this one, and zero if they are equal. Numbers come
   * before strings. `shape` must have been checked; the result has not.
   */
  static compare(record: usize, offset: usize, shape: u32): i32 {
    const theirTag = tagOf(shape);
    const ourTag = tagOf(Key.shape);
    if (theirTag == Tag.Ascii && ourTag == Tag.Ascii) {
      const theirBytes = shape & KEY_BYTES_MASK;
      const ourBytes = Key.shape & KEY_BYTES_MASK;
      for (let at: u32 = 0; at < min(theirBytes, ourBytes); at += 8) {
        const theirs = Field.load<u64>(record, offset + at);
        const ours = load<u64>(Key.buffer + at);
        if (theirs != ours) return compareNumbers<u64>(bswap(theirs), bswap(ours));
      }
      return theirBytes - ourBytes;
    }
    if (theirTag != Tag.Number && ourTag != Tag.Number) return compareUnits(record, offset, shape);
    if (theirTag != ourTag) return theirTag - ourTag;
    return compareNumbers<i64>(rankOf(Field.load<i64>(record, offset)), rankOf(load<i64>(Key.buffer)));
  }

  /** Copies the start of the buffer to a record that no other thread can reach. */
  @inline static copy(target: usize, bytes: u32): void {
    // A bulk copy is a call out of Wasm, which costs more than a few words do.
    if (bytes > 128) memory.copy(target, Key.buffer, bytes);
    else for (let at: u32 = 0; at < bytes; at += 8) store<u64>(target + at, load<u64>(Key.buffer + at));
  }
}
