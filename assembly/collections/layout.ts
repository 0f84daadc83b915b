// The collections' records and codes. The host imports this file too, so it holds only constants.

import { LINE, PROGRAM_AREA, SLOT_PROGRAM_AREA } from "../memory/layout";

// The heap's root.
/** Names the build that formatted the heap. The host writes and checks it. */
export const BUILD_ID: usize = PROGRAM_AREA;
export const HASH_SEED: usize = PROGRAM_AREA + 8;
/** A hash map from names to collections. */
export const REGISTRY: usize = PROGRAM_AREA + 16;
/** For hosts whose threads have no number of their own. */
export const LAST_OWNER: usize = PROGRAM_AREA + LINE;
/** The first of the queues that have had a lease. Whoever vacates a slot looks through them. */
export const LEASED_QUEUES: usize = PROGRAM_AREA + 2 * LINE;
/** A block that is set aside, so that a hash table can be rebuilt in a full heap. */
export const SPARE_TABLE: usize = PROGRAM_AREA + 3 * LINE;

// In a slot.
/** The thread's buffer, through which the host and Wasm pass keys and values. */
export const SLOT_BUFFER: usize = SLOT_PROGRAM_AREA;
/** An entry that is allocated and not yet published, for whoever recovers the slot. */
export const SLOT_STAGED: usize = SLOT_PROGRAM_AREA + 4;
/** A u64 that outlives the slot's owner, so that two owners never make the same version. */
export const SLOT_WRITES: usize = SLOT_PROGRAM_AREA + 8;
/** Whether the slot's owner has asked any queue for a lease. */
export const SLOT_HAS_LEASED: usize = SLOT_PROGRAM_AREA + 16;
/** Rises whenever the slot is given back, so a slot and a tenure together name one attachment. */
export const SLOT_TENURE: usize = SLOT_PROGRAM_AREA + 32;

/** In UTF-16 code units. */
export const MAX_KEY_LENGTH: u32 = 16384;
export const MAX_VALUE_BYTES: u32 = 1 << 30;

// In a thread's buffer. It begins with the call's key, in the form that an entry has it.
export const KEY_AREA_BYTES: u32 = 2 * MAX_KEY_LENGTH + 64;
export const CALL_KEY_TYPE: usize = KEY_AREA_BYTES;
export const CALL_TAG: usize = CALL_KEY_TYPE + 4;
export const CALL_LENGTH: usize = CALL_KEY_TYPE + 8;
/** Whether the value is in a staged entry, and not in the value area. */
export const CALL_STAGED: usize = CALL_KEY_TYPE + 12;
/** Goes with a result of NaN, and says what the result really is. A `Tag`, or one of the codec's. */
export const REPLY_TAG: usize = CALL_KEY_TYPE + 16;
export const REPLY_LENGTH: usize = CALL_KEY_TYPE + 20;
/** Where the value's bytes are: in the value area, or in an entry that is held or staged. */
export const REPLY_AT: usize = CALL_KEY_TYPE + 24;
/** Whether an entry stays reserved for the host, which must then call `release`. */
export const REPLY_HELD: usize = CALL_KEY_TYPE + 28;
/** The state in which the entry was found. A conditional write passes it back. */
export const REPLY_STATE: usize = CALL_KEY_TYPE + 32;
/** An f64: the hash at which the next scan of a hash map goes on. */
export const REPLY_CURSOR: usize = CALL_KEY_TYPE + 40;
/** 2 KiB for the index that the call works on. */
export const SCRATCH_AREA: usize = CALL_KEY_TYPE + 64;
/** 512 bytes in which key.ts remembers comparisons. */
export const MEMO_AREA: usize = SCRATCH_AREA + 2048;
/** 512 bytes for the plan of a compaction. */
export const CEILINGS_AREA: usize = MEMO_AREA + 512;
/** The value to write, the value that was read, or a batch of entries. */
export const VALUE_AREA: usize = CEILINGS_AREA + 512;
export const BUFFER_BYTES: u32 = 65536;
export const VALUE_AREA_BYTES: u32 = BUFFER_BYTES - <u32>VALUE_AREA;

// An entry. entry.ts describes it.
export const STATE: usize = 0;
export const META: usize = 8;
export const KEY: usize = 16;

/**
 * A number is its 8 bytes. A string is a u16 of its length times two, plus one if it is not all ASCII; then a
 * byte or two for each code unit; then zeros up to a multiple of 8 bytes.
 */
export enum KeyType {
  None = 0,
  Number = 1,
  String = 3,
  /** Only in a batch: a long key, by its hash and its stamp. */
  Stamp = 4,
  /** Only in a batch: a long key that has been copied to the key area. */
  InKeyArea = 5,
  /** Only at the start of a batch: all its keys and values are numbers, and follow as pairs. */
  AllNumbers = 6,
  /** The same, and they are pairs of i32s. */
  AllIntegers = 7,
}

/** Tags from 1 to 127 are the codec's, and mean a value that is stored as bytes. */
export enum Tag {
  Absent = 0,
  Undefined = 128,
  Null = 129,
  False = 130,
  True = 131,
  Number = 132,
  /** The call left the value where it is. Ask again with a call that can hold an entry. */
  Unread = 133,
}

// A packed value, which hash/packed.ts describes, has one of these bits.
export const PACKED_INTEGER: u32 = 2;
export const PACKED_IMMEDIATE: u32 = 4;
/** In place of a result that is a small integer, which this is not. */
export const NO_SMALL_INTEGER: i32 = 0x20000000;

/** The high words of two states that a write can expect. Their low words are 0. */
export const EXPECT_ABSENT: i32 = -0x20000;
export const EXPECT_ANYTHING: i32 = -0x10000;

export enum Kind {
  Map = 1,
  Set = 2,
  SortedMap = 3,
  Queue = 4,
  Cache = 5,
}

// Every collection begins with these.
/** A u64: the root of its index. */
export const ROOT: usize = 0;
export const KIND: usize = 8;
/** In a queue: odd while someone sleeps on it. A push then adds one and wakes them. */
export const DOORBELL: usize = 12;
/** Three f64s that are fixed when it is created. Their meaning depends on the kind. */
export const OPTIONS: usize = 16;

export enum Status {
  Done = 0,
  /** The key was not in the state that the write expected. */
  Mismatch = 1,
  Full = 2,
  /** The entry alone is over a cache's budget. */
  TooLarge = 3,
  NotANumber = 4,
  /** Another thread got in the way, so search again. From a fast path: make the general call. */
  Retry = 5,
}

export enum Seek {
  First = 0,
  AtOrAfterKey = 1,
  AfterKey = 2,
  Last = 3,
  BeforeKey = 4,
}

/** The cursor of a hash map's scan after its last batch. */
export const END_OF_HASHES: f64 = 4294967296;
/** The most keys that one call of `getMany` takes, and the most bytes of each. */
export const MANY_KEYS: u32 = 64;
export const MANY_KEY_BYTES: u32 = 256;
/** Where `readIntegers` has its keys and results: in the key area, past what a call with a number key writes. */
export const MANY_INTEGERS: usize = 8;

export enum Refusal {
  NoFreeSlot = 1,
  NoMemory = 2,
}
