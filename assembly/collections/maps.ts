// The exports for maps, sets and sorted maps. The host has put the key, and the value if there is one, in the
// thread's buffer. A state that a write expects comes as its two halves.

import { Field } from "../reclaimers/field";
import { Smr } from "../reclaimers/smr";
import { Call } from "./call";
import { Draft } from "./draft";
import { DELETED, Entry, State } from "./entry";
import { Found } from "./hash/hash-index";
import { HashMap } from "./hash/hash-map";
import { readMany } from "./hash/many";
import { HashScan } from "./hash/scan";
import { Header } from "./header";
import { Key } from "./key";
import { Kind, META, Seek, STATE, Status } from "./layout";
import { Reply } from "./reply";
import { makeRoom } from "./room";
import { SortedScan } from "./sorted/scan";
import { SortedMap } from "./sorted/sorted-map";

/** A map of either kind. */
class AnyMap {
  @inline static isSorted(map: usize): bool {
    return Header.kind(map) == Kind.SortedMap;
  }

  @inline static find(map: usize): usize {
    return AnyMap.isSorted(map) ? SortedMap.find(map) : HashMap.find(map);
  }

  @inline static state(map: usize): u64 {
    return AnyMap.isSorted(map) ? SortedMap.state : Found.state;
  }

  @inline static has(map: usize): bool {
    AnyMap.find(map);
    return AnyMap.state(map) != DELETED;
  }

  @inline static write(map: usize): Status {
    return AnyMap.isSorted(map) ? SortedMap.write(map) : HashMap.write(map);
  }

  @inline static remove(map: usize): bool {
    return AnyMap.isSorted(map) ? SortedMap.remove(map) : HashMap.remove(map);
  }
}

export function joined(low: u32, high: u32): u64 {
  return (u64(high) << 32) | u64(low);
}

function read(map: usize, began: u64, mayHold: bool): f64 {
  Call.begin();
  Key.read();
  while (true) {
    const entry = AnyMap.find(map);
    const state = AnyMap.state(map);
    if (state == DELETED) break;
    const born = entry ? Entry.born(Field.load<u64>(entry, META)) : 0;
    if (Smr.neutralized()) continue;
    if (born > began) break;
    if (Reply.read(entry, state, Draft.valueOffset(map), mayHold)) return Call.endWith(Reply.result(state));
  }
  return Call.endWith(Reply.absent());
}

/** The key's value, as reply.ts describes. It may hold the entry. */
export function get(map: usize): f64 {
  return read(map, u64.MAX_VALUE, true);
}

/** The same, but it holds nothing, and so leaves a long value unread. */
export function getUnheld(map: usize): f64 {
  return read(map, u64.MAX_VALUE, false);
}

/** `get` for an iteration that `began`, to which a key that was added since is absent. */
export function revisit(map: usize, began: f64): f64 {
  return read(map, u64(began), true);
}

/** The same, for an iteration of keys alone. */
export function revisitKey(map: usize, began: f64): f64 {
  return read(map, u64(began), false);
}

/** `get` for a sorted map's first or last key, which it leaves in the buffer. */
export function getEnd(map: usize, end: Seek): f64 {
  Call.begin();
  const entry = SortedMap.reserveEnd(map, end);
  if (!entry) return Call.endWith(Reply.absent());
  const state = Field.load<u64>(entry, STATE);
  Key.takeFrom(entry);
  Reply.readReserved(entry, state, Draft.valueOffset(map));
  return Call.endWith(Reply.result(state));
}

/** Writes the draft, which must be set, if the key's state is as expected. */
export function write(map: usize, expected: u64): Status {
  for (let attempt: u32 = 0; ; attempt++) {
    Call.begin();
    let status = Status.Retry;
    while (status == Status.Retry) {
      AnyMap.find(map);
      status = State.matches(AnyMap.state(map), expected) ? AnyMap.write(map) : Status.Mismatch;
    }
    Call.end();
    if (status == Status.Full && makeRoom(map, attempt)) continue;
    Draft.discard();
    return status;
  }
}

export function put(map: usize, expectedLow: u32, expectedHigh: u32): Status {
  Key.read();
  Draft.read();
  return write(map, joined(expectedLow, expectedHigh));
}

/** The key's new number. If that is NaN, REPLY_TAG has a `Status`. */
export function increment(map: usize, by: f64): f64 {
  Key.read();
  Draft.discard();
  while (true) {
    Call.begin();
    AnyMap.find(map);
    Call.end();
    const state = AnyMap.state(map);
    if (state != DELETED && !State.isNumber(state)) return Reply.tag(Status.NotANumber);
    const sum = (state == DELETED ? 0 : reinterpret<f64>(state)) + by;
    Draft.state = State.ofNumber(sum);
    const status = write(map, state);
    if (status == Status.Mismatch) continue;
    Reply.tag(status);
    return status == Status.Done ? sum : NaN;
  }
}

/** Says whether the key was there in the expected state. With `onlyIfFirst` it must also be a sorted map's first. */
export function remove(map: usize, expectedLow: u32, expectedHigh: u32, onlyIfFirst: bool): bool {
  Call.begin();
  Key.read();
  while (onlyIfFirst ? SortedMap.findIfFirst(map) != 0 : AnyMap.has(map)) {
    if (!State.matches(AnyMap.state(map), joined(expectedLow, expectedHigh))) break;
    if (AnyMap.remove(map)) return Call.endWith(true);
  }
  return Call.endWith(false);
}

export function beginIteration(collection: usize): f64 {
  return f64(Header.beginIteration(collection));
}

/** The thread need not be attached. An iteration that never ends only keeps new keys from being packed. */
export function endIteration(collection: usize): void {
  Header.endIteration(collection);
}

export function scanHashes(index: usize, cursor: f64, window: u32, began: f64, withValues: bool): u32 {
  Call.begin();
  return Call.endWith(HashScan.next(index, u64(cursor), window, u64(began), withValues));
}

export function scanSorted(map: usize, seek: Seek, limit: u32, began: f64, withValues: bool): u32 {
  Call.begin();
  Key.read();
  return Call.endWith(SortedScan.next(map, seek, limit, u64(began), withValues));
}

/** Copies a long key to the key area. False if it has been deleted. */
export function takeKey(index: usize, hash: u32, stampLow: u32, stampHigh: u32): bool {
  Call.begin();
  return Call.endWith(HashScan.takeKey(index, hash, joined(stampLow, stampHigh)));
}

export function getMany(map: usize, count: u32): u32 {
  Call.begin();
  return Call.endWith(readMany(map, count));
}
