// The exports of the collections' module; host/collections/module.ts types them. Each is one whole operation.
// The host puts the key and the value in the thread's buffer and passes their `shape`. An entry that comes back
// is reserved until the thread's next call, and the host reads it in place.

import { PAGE_BYTES } from "../memory/layout";
import { Smr } from "../reclaimers/smr";
import { Cache } from "./cache";
import { Draft } from "./draft";
import { Garbage } from "./garbage";
import { HashList } from "./hash-list";
import { HashMap } from "./hash-map";
import { Header } from "./header";
import { Key } from "./key";
import { BUDGET, KEY, Kind, Seek, Status } from "./layout";
import { tidy } from "./lifecycle";
import { Queue } from "./queue";
import { SortedMap } from "./sorted-map";

export * from "./lifecycle";

class Call {
  @inline static begin(shape: u32 = 0): void {
    Key.shape = shape;
    Smr.begin();
  }

  @inline static end(kept: usize = 0): usize {
    Smr.end();
    Garbage.settle(kept);
    return kept;
  }
}

function tryCreate(kind: Kind): usize {
  Call.begin();
  let collection = Header.create(kind);
  if (collection && kind == Kind.Queue && !Queue.init(collection)) {
    Smr.discard(collection);
    collection = 0;
  }
  if (collection && kind != Kind.Queue && kind != Kind.SortedMap) HashList.init(collection);
  Call.end();
  return collection;
}

/** An empty collection, or 0 if the heap is full. */
export function create(kind: Kind, budget: f64): usize {
  let collection = tryCreate(kind);
  if (!collection) {
    tidy();
    collection = tryCreate(kind);
  }
  if (collection) store<f64>(collection + BUDGET, budget);
  return collection;
}

/** Frees a new collection that lost the race for its name. */
export function destroy(collection: usize): void {
  if (Header.kind(collection) == Kind.Queue) Queue.destroy(collection);
  Smr.discard(collection);
}

/** The key's entry, or 0. In a cache, only a `use` counts as a hit. */
export function get(collection: usize, shape: u32, use: bool): usize {
  Call.begin(shape);
  const kind = Header.kind(collection);
  if (kind == Kind.SortedMap) return Call.end(SortedMap.find(collection, Seek.AtOrAfterKey, true));
  return Call.end(kind == Kind.Cache ? Cache.get(collection, use) : HashMap.get(collection));
}

/** An entry in iteration order, or 0. A hash map knows only First and AfterKey. */
export function seek(collection: usize, shape: u32, target: Seek): usize {
  Call.begin(shape);
  if (Header.kind(collection) == Kind.SortedMap) return Call.end(SortedMap.find(collection, target, false));
  return Call.end(HashMap.next(collection, target == Seek.First));
}

/** For a value that is too large for the buffer: where the host is to write it before `put`; 0 if the heap is full. */
export function stage(shape: u32, valueBytes: u32): usize {
  Key.shape = shape;
  Draft.valueBytes = valueBytes;
  Draft.discard();
  // A run of pages placed around a page of garbage would leave a hole when the garbage goes.
  if (Draft.bytes() > PAGE_BYTES && Garbage.mayHoldPages()) tidy();
  let entry = Draft.stage(0);
  if (!entry) {
    tidy();
    entry = Draft.stage(0);
  }
  return entry ? entry + KEY + Key.paddedBytes(shape) : 0;
}

function tryPut(collection: usize, shape: u32, condition: f64): Status {
  Call.begin(shape);
  const kind = Header.kind(collection);
  let status: Status;
  if (kind == Kind.Queue) status = Queue.push(collection);
  else if (kind == Kind.Cache) status = Cache.put(collection, condition);
  else if (kind == Kind.SortedMap) status = SortedMap.put(collection, condition);
  else status = HashMap.put(collection, condition);
  Call.end();
  return status;
}

/**
 * Writes or pushes an entry, which `stage` has made if `staged`. `condition` is the version that a map or a
 * set expects, or the time at which a cache's entry expires.
 */
export function put(collection: usize, shape: u32, valueBytes: u32, staged: bool, condition: f64): Status {
  // A stack overflow can end a call half way, and the thread lives on.
  if (!staged) Draft.discard();
  Draft.valueBytes = valueBytes;
  let status = tryPut(collection, shape, condition);
  if (status == Status.Full) {
    tidy();
    status = tryPut(collection, shape, condition);
  }
  Draft.discard();
  return status;
}

export function remove(collection: usize, shape: u32): bool {
  Call.begin(shape);
  const kind = Header.kind(collection);
  let removed: bool;
  if (kind == Kind.SortedMap) removed = SortedMap.remove(collection);
  else removed = kind == Kind.Cache ? Cache.remove(collection) : HashMap.remove(collection);
  Call.end();
  return removed;
}

export function shift(queue: usize): usize {
  Call.begin();
  return Call.end(Queue.shift(queue));
}

export function size(collection: usize): u32 {
  Call.begin();
  const count = Header.kind(collection) == Kind.Queue ? Queue.size(collection) : Header.size(collection);
  Call.end();
  return count;
}

export function beginIteration(collection: usize): f64 {
  return f64(Header.beginIteration(collection));
}

/** Lets go of the entry that the last call returned. */
export function release(): void {
  Garbage.release(0);
}
