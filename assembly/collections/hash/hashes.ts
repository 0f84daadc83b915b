// A key's hash has 30 bits that vary, and below them two that tell its kind. So no hash is 0, and equal hashes mean
// equal kinds. The heap's seed is random, so keys cannot be chosen beforehand to collide.

import { HASH_SEED, KeyType } from "../layout";

/** The kind beside `KeyType`'s two. No two small integers have the same hash, so the hash can stand for the key. */
const SMALL_INTEGER: u32 = 2;

// Two odd multipliers, and their inverses modulo 2³².
const FIRST: u32 = 0x7feb352d;
const FIRST_INVERSE: u32 = 0x1d69e2a5;
const SECOND: u32 = 0x846ca68b;
const SECOND_INVERSE: u32 = 0x43021123;

/** Carries high bits down, which a product does not. It is its own inverse. */
function fold(bits: u32): u32 {
  return bits ^ ((bits >> 16) & ~3);
}

/** The host has just stored the key four bytes at a time. A wider load would wait for those stores to finish. */
function loadByHalves(at: usize): u64 {
  return u64(load<u32>(at)) | (u64(load<u32>(at, 4)) << 32);
}

export class Hash {
  /** The number with these bits if it is a small integer, from -2²⁹ to 2²⁹ - 1. Otherwise some other small integer. */
  @inline static truncate(bits: u64): i32 {
    // Adding 1.5 × 2⁵² leaves an integer in the low bits, with no branch for those out of range.
    return (i32(reinterpret<u64>(reinterpret<f64>(bits) + 6755399441055744.0)) << 2) >> 2;
  }

  /** -0 is not one. */
  @inline static isSmallInteger(bits: u64): bool {
    return reinterpret<u64>(f64(Hash.truncate(bits))) == bits;
  }

  @inline static ofInteger(key: i32): u32 {
    return (fold((u32(key << 2) ^ (load<u32>(HASH_SEED) & ~3)) * FIRST) * SECOND) | SMALL_INTEGER;
  }

  @inline static isOfInteger(hash: u32): bool {
    return (hash & 3) == SMALL_INTEGER;
  }

  /** The inverse of `ofInteger`. */
  @inline static integer(hash: u32): i32 {
    return i32((fold((hash & ~3) * SECOND_INVERSE) * FIRST_INVERSE) ^ load<u32>(HASH_SEED)) >> 2;
  }

  /** `integer` in each lane. */
  @inline static integers(hashes: v128): v128 {
    const varying = i32x4.splat(~3);
    const bits = i32x4.mul(v128.and(hashes, varying), i32x4.splat(SECOND_INVERSE));
    const folded = v128.xor(bits, v128.and(i32x4.shr_u(bits, 16), varying));
    return i32x4.shr_s(
      v128.xor(i32x4.mul(folded, i32x4.splat(FIRST_INVERSE)), v128.load32_splat(HASH_SEED)),
      2,
    );
  }

  /** For a number that is not a small integer. */
  @inline static ofDouble(bits: u64): u32 {
    let hash = bits ^ load<u64>(HASH_SEED);
    // Integers differ only in their high bits, which a product would not carry down.
    hash = (hash ^ (hash >> 32)) * 0xbf58476d1ce4e5b9;
    hash = (hash ^ (hash >> 32)) * 0x94d049bb133111eb;
    return (u32(hash >> 32) & ~3) | KeyType.Number;
  }

  @inline static ofNumber(bits: u64): u32 {
    return Hash.isSmallInteger(bits) ? Hash.ofInteger(Hash.truncate(bits)) : Hash.ofDouble(bits);
  }

  @inline static ofString(at: usize, bytes: u32): u32 {
    let hash = load<u64>(HASH_SEED);
    const end = at + bytes;
    do {
      hash = Hash.mix(hash, loadByHalves(at));
      at += 8;
    } while (at < end);
    return u32(hash >> 32) | KeyType.String;
  }

  /** The same for a string of one word or two. */
  @inline static ofWords(first: u64, second: u64, hasSecond: bool): u32 {
    let hash = Hash.mix(load<u64>(HASH_SEED), first);
    if (hasSecond) hash = Hash.mix(hash, second);
    return u32(hash >> 32) | KeyType.String;
  }

  @inline static isOfString(hash: u32): bool {
    return (hash & 3) == KeyType.String;
  }

  /** Two rounds: after one, a change in a word's top bit could be undone by the next word under any seed. */
  @inline private static mix(hash: u64, word: u64): u64 {
    hash = (hash ^ (hash >> 29) ^ word) * 0xbf58476d1ce4e5b9;
    return (hash ^ (hash >> 32)) * 0x94d049bb133111eb;
  }
}
