// The collections' module with the membership calls that host/check/scenario.ts expects, and a few gauges.

import { CACHED_BYTES, HashMap } from "../../../assembly/collections/hash-map";
import { Header, HOT_FIELDS, OWN_FIELDS } from "../../../assembly/collections/header";
import { Key } from "../../../assembly/collections/key";
import { Kind, Refusal } from "../../../assembly/collections/layout";
import {
  format as formatHeap,
  slotIndex,
  attach as tryAttach,
} from "../../../assembly/collections/lifecycle";
import { Allocator } from "../../../assembly/memory/allocator";
import {
  GROWN_PAGES,
  HIGH_WATER_PAGE,
  PAGE_LIMIT,
  SLOT_RESERVATIONS,
  USABLE_PAGES,
} from "../../../assembly/memory/layout";
import { Membership } from "../../../assembly/reclaimers/membership";
import { Records } from "../../../assembly/reclaimers/records";
import { Thread } from "../../../assembly/threads/slots";

export {
  beginIteration,
  create,
  detach,
  get,
  put,
  recover,
  release,
  remove,
  seek,
  shift,
  size,
  stage,
  tidy,
} from "../../../assembly/collections/index";

export function format(pageLimit: u32, bagSize: u32, batchBytes: u32): void {
  formatHeap(pageLimit, bagSize, batchBytes, 1);
}

/** A heap that refuses a thread gets one page more, so it stays as full as it can be. */
export function attach(owner: u32): u32 {
  while (tryAttach(owner) == Refusal.NoMemory) store<u32>(PAGE_LIMIT, load<u32>(PAGE_LIMIT) + 1);
  return slotIndex();
}

export function sweep(heir: u32): void {
  Membership.sweep(heir);
}

/** Lets the heap have only `spare` pages more than it has ever used. */
export function squeeze(spare: u32): void {
  const limit = load<u32>(HIGH_WATER_PAGE) + spare;
  store<u32>(PAGE_LIMIT, limit);
  store<u32>(GROWN_PAGES, min(limit, load<u32>(GROWN_PAGES)));
  store<u32>(USABLE_PAGES, min(limit, load<u32>(USABLE_PAGES)));
}

export function buffer(): usize {
  return Key.buffer;
}

export function orderOfKey(shape: u32): u32 {
  Key.shape = shape;
  return HashMap.orderOfKey();
}

export function reservation(index: u32): usize {
  return load<usize>(Thread.slot + SLOT_RESERVATIONS + index * 4);
}

export function sizeOf(record: usize): u32 {
  return Records.sizeOf(record);
}

export function cachedBytes(cache: usize): f64 {
  return f64(load<i64>(cache + CACHED_BYTES));
}

/** A hash map has 2 ** level buckets. */
export function levelOf(map: usize): u32 {
  return load<u32>(map + OWN_FIELDS);
}

export function headOf(queue: usize): usize {
  return load<usize>(queue + HOT_FIELDS);
}

/** All allocated bytes but those that an empty collection needs. No thread may be attached. */
export function strayBytes(collection: usize): f64 {
  const kind = Header.kind(collection);
  let bytes = Allocator.bytesInUse() - Records.sizeOf(collection);
  if (kind == Kind.Queue) return f64(bytes - Records.sizeOf(headOf(collection)));
  // Levels 1 and 2 share a block of four buckets, and each later one doubles the buckets.
  for (let level = kind == Kind.SortedMap ? 0 : levelOf(collection); level > 0; level--) {
    if (level != 2) bytes -= Allocator.roundUp(max<u32>(32, 4 << level) + Records.headerBytes());
  }
  return f64(bytes);
}
