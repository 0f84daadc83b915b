// The exports that write a packed key of a map or a set. One that gives up has changed nothing, and the host
// then makes a more general call.

import { Call } from "./call";
import { Draft } from "./draft";
import { DELETED } from "./entry";
import { Found, HashIndex, Match } from "./hash/hash-index";
import { HashMap } from "./hash/hash-map";
import { Hash } from "./hash/hashes";
import { Packed } from "./hash/packed";
import { Peek } from "./hash/peek";
import { Slot } from "./hash/table";
import { Header } from "./header";
import { Status } from "./layout";

/** For a key that turns out to have an entry, so that it need not be searched for again. */
function changeEntry(slot: u64, integer: i32, adds: bool): u64 {
  return HashMap.changeInPlace(Slot.entry(slot), f64(integer), adds);
}

/** `Mismatch` if the key is absent. */
export function replacePacked(map: usize, key: i32, packed: u32): Status {
  const slot = Peek.locate(map, Hash.ofInteger(key));
  if (Packed.is(slot)) return HashMap.setPacked(slot, packed) ? Status.Done : Status.Retry;
  if (!slot) return Status.Mismatch;
  const isDone = Packed.hasInteger(packed) && changeEntry(slot, Packed.integer(packed), false) != DELETED;
  return isDone ? Status.Done : Status.Retry;
}

/** `Mismatch` if the key is there. */
export function addPacked(map: usize, key: i32, packed: u32): Status {
  Call.begin();
  Draft.discard();
  HashIndex.find(map, Hash.ofInteger(key), Match.Hash, 0);
  if (Found.state != DELETED) return Call.endWith(Status.Mismatch);
  const isAdded =
    HashMap.mayPackNewKey(map) &&
    HashIndex.reserve() &&
    HashIndex.insert(map, packed, Header.counter(map), 1) == Status.Done;
  return Call.endWith(isAdded ? Status.Done : Status.Retry);
}

/** The sum, or NaN if nothing was done. `by` is a small integer. */
export function incrementPacked(map: usize, key: i32, by: i32): f64 {
  const slot = Peek.locate(map, Hash.ofInteger(key));
  if (!Packed.is(slot)) return reinterpret<f64>(changeEntry(slot, by, true));
  return HashMap.addToPacked(slot, by);
}

/** Says whether the key was there. It need not be packed. */
export function removeInteger(map: usize, key: i32): bool {
  Call.begin();
  while (true) {
    HashIndex.find(map, Hash.ofInteger(key), Match.Hash, 0);
    const isThere = Found.state != DELETED;
    if (!isThere || HashMap.remove(map)) return Call.endWith(isThere);
  }
}
