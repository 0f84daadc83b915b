// Exports the runtime's own calls one by one, so that a test can play any program, right or wrong.

import { Keys, Random } from "../../../assembly/bench/keys";
import { Allocator } from "../../../assembly/memory/allocator";
import { Heap } from "../../../assembly/memory/heap";
import { PROGRAM_AREA } from "../../../assembly/memory/layout";
import { Bag } from "../../../assembly/reclaimers/bag";
import { Field } from "../../../assembly/reclaimers/field";
import { Membership } from "../../../assembly/reclaimers/membership";
import { Smr } from "../../../assembly/reclaimers/smr";
import { Mailbox } from "../../../assembly/threads/mailbox";

export { freedBy, garbageOf, restartsBy, signalsBy } from "../../../assembly/bench/counters";

export function format(pageLimit: u32, bagSize: u32, batchBytes: u32): void {
  Heap.format(pageLimit, bagSize, batchBytes);
}

export function attach(owner: u32): i32 {
  return Membership.attach(owner);
}

export function detach(): void {
  Membership.detach();
}

export function recover(owner: u32, heir: u32): u32 {
  return Membership.recover(owner, heir);
}

export function sweep(heir: u32): void {
  Membership.sweep(heir);
}

export function allocate(bytes: u32): usize {
  return Allocator.allocate(bytes);
}

export function free(block: usize): void {
  Allocator.free(block);
}

export function sizeOf(block: usize): u32 {
  return Allocator.sizeOf(block);
}

export function roundUp(bytes: u32): u32 {
  return Allocator.roundUp(bytes);
}

export function bytesInUse(): f64 {
  return f64(Allocator.bytesInUse());
}

export function park(): void {
  Mailbox.park();
}

export function begin(): void {
  Smr.begin();
}

export function end(): void {
  Smr.end();
}

export function beginRead(): void {
  Smr.beginRead();
}

export function follow(source: usize): usize {
  return Smr.follow(0, source, 0);
}

export function neutralized(): bool {
  return Smr.neutralized();
}

export function reserve(first: usize, second: usize): bool {
  return Smr.reserve(first, second);
}

/** A record of two words: a link, and a value of zero. */
export function create(link: usize): usize {
  const record = Smr.allocate(8);
  Field.init<usize>(record, 0, link);
  Field.init<u32>(record, 4, 0);
  return record;
}

export function read(record: usize): u32 {
  return Field.load<u32>(record, 4);
}

export function write(record: usize, value: u32): void {
  Field.store<u32>(record, 4, value);
}

export function relink(record: usize, expected: usize, link: usize): bool {
  return Field.casLink(record, 0, expected, link);
}

export function discard(record: usize): void {
  Smr.discard(record);
}

export function retire(record: usize): void {
  Smr.retire(record);
}

export function flush(): void {
  Smr.flush();
}

export function inLimbo(): u32 {
  return Bag.mine().inLimbo;
}

export function nextKey(range: u32, zipfian: bool): i32 {
  const bits = u32(Random.next() >> 32);
  return zipfian ? Keys.zipfian(bits, range) : Keys.uniform(bits, range);
}

const SHELF: usize = PROGRAM_AREA;
const SHELF_PLACES: u32 = 2048;

/** Each word of a block holds the block's length in words. Returns whether they all still did. */
function freeIfWhole(block: usize): bool {
  if (!block) return true;
  // The block may lie in pages that another thread has added.
  Smr.beginRead();
  const words = load<u32>(block);
  let whole = Allocator.sizeOf(block) == Allocator.roundUp(words * 4);
  for (let word: u32 = 0; whole && word < words; word++) whole = load<u32>(block + word * 4) == words;
  Allocator.free(block);
  return whole;
}

/** Swaps new blocks of all sizes for those that any thread left on a shelf. Returns how many were damaged or refused. */
export function churn(seed: u32, rounds: u32): u32 {
  let failures: u32 = 0;
  Random.seed(seed, 0);
  for (let round: u32 = 0; round < rounds; round++) {
    const bits = Random.next();
    const words: u32 = 1 + Random.below(u32(bits), 1 << (u32(bits >> 32) & 15));
    const block = Allocator.allocate(words * 4);
    if (!block) return failures + 1;
    for (let word: u32 = 0; word < words; word++) store<u32>(block + word * 4, words);
    const place = SHELF + (u32(bits >> 40) % SHELF_PLACES) * 4;
    if (!freeIfWhole(atomic.xchg<usize>(place, block))) failures++;
  }
  return failures;
}

export function clearShelf(): u32 {
  let failures: u32 = 0;
  for (let place: u32 = 0; place < SHELF_PLACES; place++) {
    if (!freeIfWhole(atomic.xchg<usize>(SHELF + place * 4, 0))) failures++;
  }
  return failures;
}
