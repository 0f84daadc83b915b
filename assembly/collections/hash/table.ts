// A hash table with linear probing, of a few thousand slots at most. A slot holds a hash and an entry in one word:
//
//   empty -> in use -> (a newer entry of the same key)* -> tombstone
//
// A slot may hold a value in place of an entry, as packed.ts describes.
// A slot is never empty again, so two threads that add one key always race for the same slot. Tombstones go when
// the table is rebuilt. For that every other slot is frozen, after which it never changes.

import { Smr } from "../../reclaimers/smr";

/** The slots that have ever been used, and above that the tombstones, as two u32s. They only decide when to rebuild. */
export const COUNTS: usize = 0;
/** The link to what will replace this table, once that has been chosen. */
export const SUCCESSOR: usize = 8;
export const FIRST_SLOT: u32 = 16;

export const EMPTY: u64 = 0;
/** A flag. On its own it is an empty slot that can no longer be filled. */
export const FROZEN: u64 = 1;
export const TOMBSTONE: u64 = 2;

const MAX_TABLE_BYTES: u32 = 24576;
/** Tiny under test, so that a few keys make a map grow, split and shrink. */
export const MAX_CAPACITY: u32 = SCHEDULED ? 4 : (MAX_TABLE_BYTES - FIRST_SLOT) >> 3;

export class Slot {
  @inline static of(hash: u32, entry: usize): u64 {
    return (u64(hash) << 32) | u64(entry);
  }

  /** 0 for an empty slot or a tombstone. */
  @inline static hash(slot: u64): u32 {
    return u32(slot >> 32);
  }

  @inline static entry(slot: u64): usize {
    return usize(slot) & ~7;
  }

  @inline static isEmpty(slot: u64): bool {
    return slot <= FROZEN;
  }
}

/** A link to a table has its capacity in the high word, which spares a search the table's first cache line. */
export class Table {
  @inline static link(table: usize, capacity: u32): u64 {
    return (u64(capacity) << 32) | u64(table);
  }

  @inline static capacity(link: u64): u32 {
    return u32(link >> 32);
  }

  @inline static end(link: u64): u32 {
    return FIRST_SLOT + (Table.capacity(link) << 3);
  }

  /**
   * The offset of the slot at which probing begins. `rest` is the hash without the bits that led to the table.
   * It rises with the hash at any capacity, which lets an iteration go by hash across rebuilds.
   */
  @inline static home(link: u64, rest: u32): u32 {
    return FIRST_SLOT + (u32((u64(rest) * (link >> 32)) >> 32) << 3);
  }

  /**
   * The offset of the first of four slots from `home` that has the hash, or else `home`. A probe's length is random, so a loop would end in a
   * mispredicted branch, and the processor could not overlap one call's cache misses with the next's. The plain loads
   * here only choose among the table's slots, so it does no harm if they are stale, torn or repeated.
   */
  @inline static guess(link: u64, home: u32, hash: u32): u32 {
    if (home + 32 > Table.end(link)) return home;
    const slots = usize(link) + home;
    const hashes = i32x4.shuffle(v128.load(slots), v128.load(slots, 16), 1, 3, 5, 7);
    return home + ((ctz<u32>(i32x4.bitmask(i32x4.eq(hashes, i32x4.splat(hash)))) & 3) << 3);
  }

  @inline static after(offset: u32, end: u32): u32 {
    return offset + 8 == end ? FIRST_SLOT : offset + 8;
  }

  /** About twice `entries`, in few enough sizes that a small heap has a page for each. */
  static capacityFor(entries: u32): u32 {
    if (SCHEDULED) return (entries + 2) & ~1;
    const needed = FIRST_SLOT + ((((entries * 15) >> 3) + 1) << 3);
    let bytes: u32 = needed <= 64 ? 64 : max<u32>(512, 1 << (32 - clz<u32>(needed - 1)));
    if (bytes > 8192 && needed <= (bytes >> 2) * 3) bytes = (bytes >> 2) * 3;
    return (bytes - FIRST_SLOT) >> 3;
  }

  @inline static isCrowded(used: u32, capacity: u32): bool {
    return used * 4 > capacity * 3;
  }

  @inline static isSparse(entries: u32, capacity: u32): bool {
    if (entries * (SCHEDULED ? 2 : 8) >= capacity) return false;
    return !entries || Table.capacityFor(SCHEDULED ? entries : 2 * entries) < capacity;
  }

  /** Makes `block` an empty table, and returns its link; 0 for no block. */
  static format(block: usize, capacity: u32): u64 {
    if (!block) return 0;
    const bytes = FIRST_SLOT + (capacity << 3);
    if (bytes > 64) memory.fill(block, 0, bytes);
    else for (let at: u32 = 0; at < bytes; at += 8) store<u64>(block + at, 0);
    return Table.link(block, capacity);
  }

  static create(capacity: u32): u64 {
    return Table.format(Smr.allocate(FIRST_SLOT + (capacity << 3)), capacity);
  }
}
