// A module of your own around the hash set. Every thread instantiates it on the same shared memory.

import { Heap, Membership, NbrPlus, Outcome, Smr } from "nbr-wasm/assembly";
import { HashSet } from "./hash-set";

@global
// biome-ignore lint/correctness/noUnusedVariables: `Smr` finds the reclaimer by this name
class ChosenReclaimer extends NbrPlus {}

const BAG_SIZE: u32 = 1024;
const BATCH_BYTES: u32 = 4096;

/** Once, before any thread attaches. */
export function format(maximumPages: u32): void {
  Heap.format(maximumPages, BAG_SIZE, BATCH_BYTES);
}

/** `owner` is the thread's own number, and not 0. False if there is no slot or no memory. */
export function attach(owner: u32): bool {
  return Membership.attach(owner) >= 0;
}

export function detach(): void {
  Membership.detach();
}

export function create(): usize {
  Smr.begin();
  const set = HashSet.create();
  Smr.end();
  return set;
}

export function insert(set: usize, key: i32): Outcome {
  Smr.begin();
  const outcome = changetype<HashSet>(set).insert(key);
  Smr.end();
  return outcome;
}

export function remove(set: usize, key: i32): Outcome {
  Smr.begin();
  const outcome = changetype<HashSet>(set).remove(key);
  Smr.end();
  return outcome;
}
