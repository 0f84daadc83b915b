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

// In a slot.
/** Where the host puts a call's key, and after it the value if that fits. */
export const SLOT_BUFFER: usize = SLOT_PROGRAM_AREA;
/** An entry that is allocated and not yet published, for whoever recovers the slot. */
export const SLOT_STAGED: usize = SLOT_PROGRAM_AREA + 4;
/** It outlives the slot's owner, so that no version is ever used twice. */
export const SLOT_WRITES: usize = SLOT_PROGRAM_AREA + 8;

export const BUFFER_BYTES: u32 = 65536;
/** In UTF-16 code units. */
export const MAX_KEY_LENGTH: u32 = 16384;
export const MAX_VALUE_BYTES: u32 = 1 << 30;
/** A reader gives up its reservation of a value this large as soon as it has copied it. */
export const LARGE_VALUE_BYTES: u32 = 4096;

// An entry: a key and a value. Once it is published, only NEXT and HITS change.
export const NEXT: usize = 0;
/** In a hash map: the key's hash, by which the list is sorted. */
export const ORDER: usize = 4;
/** The key's size in the low 16 bits, then the key's tag, then the value's. */
export const SHAPE: usize = 8;
export const VALUE_BYTES: usize = 12;
/** An f64 that is new with each write: a count times VERSION_STEP, plus the writer's slot. */
export const VERSION: usize = 16;
export const VERSION_STEP: u32 = 512;
/** How many iterations had begun when the key was added, as a u64. A new value inherits it. */
export const BORN: usize = 24;
/** The key, padded with zeros to 8 bytes, and then the value. */
export const KEY: usize = 32;

// A cache and a queue have no versions and no iterators, so they use those fields like this.
export const EXPIRES: usize = VERSION;
export const HITS: usize = BORN;
export const POSITION: usize = VERSION;
export const OWN_BLANK: usize = BORN;

export const KEY_BYTES_MASK: u32 = 0xffff;
export const KEY_TAG_SHIFT: u32 = 16;
export const VALUE_TAG_SHIFT: u32 = 24;

/** Keys are the first three. */
export enum Tag {
  Number = 1,
  Ascii = 2,
  Utf16 = 3,
  Undefined = 4,
  Bytes = 5,
  NodeBuffer = 6,
}
/** Flags on a string's tag, which say that it is another value in writing. */
export const AS_JSON: u32 = 16;
export const AS_DEVALUE: u32 = 32;

export enum Kind {
  Map = 1,
  Set = 2,
  SortedMap = 3,
  Queue = 4,
  Cache = 5,
}

// Every collection begins with these.
export const KIND: usize = 0;
/** A cache's budget in bytes, as an f64. */
export const BUDGET: usize = 8;
/** In a queue: odd while someone sleeps on it. A push then adds one and wakes them. */
export const DOORBELL: usize = 16;

/** What a write expects: a version, or one of these. */
export const ABSENT: f64 = 0;
export const ANYTHING: f64 = -1;

export enum Status {
  Done = 0,
  Mismatch = 1,
  Full = 2,
}

export enum Seek {
  First = 0,
  AtOrAfterKey = 1,
  AfterKey = 2,
  Last = 3,
}

export enum Refusal {
  NoFreeSlot = 1,
  NoMemory = 2,
}
