// Looks at the entries in a short run of hashes, and removes one that it has seen. What a survey finds is a copy in
// the thread's buffer, so it may be used in any phase, but may be out of date.

import { Field } from "../../reclaimers/field";
import { Records } from "../../reclaimers/records";
import { Smr } from "../../reclaimers/smr";
import { Call } from "../call";
import { Entry, State } from "../entry";
import { Found, HashIndex, Match } from "../hash/hash-index";
import { Hash } from "../hash/hashes";
import { HashScan } from "../hash/scan";
import { Slot } from "../hash/table";
import { Trie } from "../hash/trie";
import { KEY, SCRATCH_AREA, STATE } from "../layout";
import { Claim } from "./claims";
import { USAGE, Usage } from "./header";
import { CACHE_EXTRA_BYTES, EXPIRES, USES } from "./layout";

const SLOTS_PER_RUN: u32 = SCHEDULED ? 2 : 16;
/** As many slots as the scratch area holds, less the one that `gather` writes past its last. */
const MAX_GATHERED: u32 = 255;
/** The copies lie in the scratch area, above what `gather` and a rebuild use of it. Each is an entry's extra bytes and its slot. */
const COPIES: usize = SCRATCH_AREA + 512;
const SLOT: usize = CACHE_EXTRA_BYTES;
const MAX_SURVEYED: i32 = 64;

/** The extra bytes of the entry that was last read. Wasm returns one value, so they are left here. */
export class Extra {
  static expires: f64 = 0;
  static uses: u64 = 0;

  /** A check must follow. */
  @inline static readAt(entry: usize, offset: usize): void {
    Extra.expires = reinterpret<f64>(Field.load<u64>(entry, offset + EXPIRES));
    Extra.uses = Field.load<u64>(entry, offset + USES);
  }

  /** For an entry of any key, in a read phase. False means mail. */
  static read(entry: usize, hash: u32): bool {
    let keyBytes: u32 = 8;
    if (Hash.isOfString(hash)) {
      keyBytes = Entry.withStamp(Entry.stringBytes(Field.load<u64>(entry, KEY)));
      if (Smr.neutralized()) return false;
    }
    Extra.readAt(entry, KEY + keyBytes);
    return !Smr.neutralized();
  }
}

function copyOf(index: i32): usize {
  return Call.buffer + COPIES + index * 24;
}

function copyExtras(cache: usize, count: i32): bool {
  for (let index = 0; index < count; index++) {
    const slot = load<u64>(Call.buffer + SCRATCH_AREA + (index << 3));
    const state = Field.load<u64>(Slot.entry(slot), STATE);
    if (!Extra.read(Slot.entry(slot), Slot.hash(slot))) return false;
    if (State.isFinal(state)) {
      HashIndex.find(cache, Slot.hash(slot), Match.Nothing);
      return false;
    }
    store<f64>(copyOf(index) + EXPIRES, Extra.expires);
    store<u64>(copyOf(index) + USES, Extra.uses);
    store<u64>(copyOf(index) + SLOT, slot);
  }
  return true;
}

/** What the found entry, whose `Extra` has been read, counts against the budget. It must be reserved. */
export function usageOfFound(): i64 {
  return Found.entry && !Claim.is(Extra.expires) ? Usage.ofEntry(Records.sizeOf(Found.entry)) : 0;
}

/** Removes the found entry, whose `Extra` has been read. False means: search again. */
export function removeFound(cache: usize): bool {
  return HashIndex.reserve() && HashIndex.remove(cache, cache + USAGE, -usageOfFound());
}

export class Survey {
  /** The hash after the last run, which is 2³² after the last of all. */
  static end: u64 = 0;

  /** Surveys a run that begins at `first`, and returns how many entries it has. */
  static run(cache: usize, first: u32): i32 {
    let slots = SLOTS_PER_RUN;
    while (true) {
      Trie.descend(cache, first);
      Survey.end = HashScan.endOfRun(first, slots);
      const count = HashScan.gather(first, u32(Survey.end - 1), Call.buffer + SCRATCH_AREA, MAX_GATHERED);
      if (count >= 0 && count <= MAX_SURVEYED && copyExtras(cache, count)) return count;
      // Shorter after mail too, so that a survey gets on however often mail comes.
      slots >>= 1;
    }
  }

  @inline static slot(index: i32): u64 {
    return load<u64>(copyOf(index) + SLOT);
  }

  @inline static expires(index: i32): f64 {
    return load<f64>(copyOf(index) + EXPIRES);
  }

  @inline static uses(index: i32): u64 {
    return load<u64>(copyOf(index) + USES);
  }

  /**
   * Removes the entry that was seen in `slot`, and leaves its `Extra`. False if it has gone or changed. Its block may
   * hold a newer entry of the key by now, so that must also have the same expiry, and if it is a claim the same owner.
   */
  static remove(cache: usize, slot: u64, expires: f64, uses: u64): bool {
    if (!HashIndex.find(cache, Slot.hash(slot), Match.Address, Slot.entry(slot))) return false;
    if (!Extra.read(Found.entry, Slot.hash(slot)) || Extra.expires != expires) return false;
    return (!Claim.is(expires) || Extra.uses == uses) && removeFound(cache);
  }
}
