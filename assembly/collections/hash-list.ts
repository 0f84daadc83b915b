// A split-ordered list (Shalev and Shavit, 2006): every entry of a hash map in one lock-free list, sorted by
// hash and then by key. A bucket is a marker in that list, at the least hash that it covers. Growing adds
// markers between the old ones and moves nothing, so a place in the list means the same at any size.
//
// An entry is removed by marking its link. Whoever then unlinks it retires it, and searches again from its
// bucket. Buckets are never removed, which makes each a root for a read phase.

import { Shared } from "../memory/shared";
import { Checker } from "../reclaimers/checker";
import { Field } from "../reclaimers/field";
import { Smr } from "../reclaimers/smr";
import { Draft } from "./draft";
import { Garbage } from "./garbage";
import { OWN_AREA, OWN_FIELDS } from "./header";
import { Key } from "./key";
import { KEY, NEXT, ORDER, SHAPE } from "./layout";

export const MARK: usize = 1;
/** In a link: the target is a bucket, which has only the NEXT and ORDER of an entry. */
const BUCKET: usize = 2;
const BUCKET_BYTES: u32 = 8;

// The low bits of an order. They put a bucket before every entry that it covers.
const STATE_BITS: u32 = 3;
const LINKING: u32 = 1;
const LINKED: u32 = 2;
export const ENTRY: u32 = 3;

// At level n there are 2^n buckets. Those that are new at a level have a segment of their own.
const LEVEL: usize = OWN_FIELDS;
const SEGMENTS: usize = OWN_FIELDS + 4;
/** Small under test, so that a few keys make a map grow. */
const FIRST_LEVEL: u32 = SCHEDULED ? 0 : 6;
/** The segments up to this level share one block, or each would take a span of its own size class. */
const LAST_SHARED_LEVEL: u32 = SCHEDULED ? 2 : 12;
const LAST_LEVEL: u32 = 27;

export enum Stop {
  /** At the first node that is not before the order and the key. */
  AtKey = 0,
  /** At the first entry after the order and the key. */
  AfterKey = 1,
  /** At the first entry after the order. */
  AfterOrder = 2,
}

/** Where the last search stopped. The three were neighbours, and neither `left` nor `node` was marked. */
export class Window {
  static left: usize = 0;
  static node: usize = 0;
  static next: usize = 0;
}

/** Entries go through `Field`. Buckets are not records, so the checked build must leave them alone. */
export class Link {
  @inline static record(node: usize): usize {
    return node & BUCKET ? 0 : node;
  }

  @inline static order(node: usize): u32 {
    return CHECKED && !(node & BUCKET)
      ? Field.load<u32>(node, ORDER)
      : Shared.load<u32>((node & ~BUCKET) + ORDER);
  }

  @inline static follow(node: usize): usize {
    if (!CHECKED) return Shared.load<usize>((node & ~BUCKET) + NEXT);
    const next = node & BUCKET ? Shared.load<usize>(node - BUCKET + NEXT) : Field.load<usize>(node, NEXT);
    Checker.reached(next & BUCKET ? 0 : next);
    return next;
  }

  @inline static cas(node: usize, expected: usize, value: usize): bool {
    if (!CHECKED || node & BUCKET) return Shared.cas<usize>((node & ~BUCKET) + NEXT, expected, value);
    return expected & BUCKET
      ? Field.cas<usize>(node, NEXT, expected, value)
      : Field.casLink(node, NEXT, expected, value);
  }
}

function segmentAddress(map: usize, level: u32): usize {
  return map + SEGMENTS + (level << 2);
}

/** Where a level's segment lies in a block that it shares with the levels below it. */
function offsetInBlock(level: u32): u32 {
  return ((1 << level) >> 1) * BUCKET_BYTES;
}

/** Says whether it stopped at an entry with the order and the key. */
function searchFrom(bucket: usize, order: u32, stop: Stop): bool {
  while (true) {
    Smr.beginRead();
    let left = bucket;
    let node = Link.follow(bucket);
    if (Smr.neutralized()) continue;
    while (true) {
      let next: usize = 0;
      let comparison: i32 = 1;
      if (node) {
        const nodeOrder = Link.order(node);
        next = Link.follow(node);
        if (Smr.neutralized()) break;
        if (next & MARK) {
          if (Garbage.reserve(Link.record(left), node) && Link.cas(left, node, next - MARK))
            Garbage.retire(node);
          break;
        }
        if (nodeOrder < order || (stop != Stop.AtKey && node & BUCKET)) {
          comparison = -1;
        } else if (nodeOrder == order) {
          const shape = Field.load<u32>(node, SHAPE);
          if (Smr.neutralized()) break;
          comparison = stop == Stop.AfterOrder ? -1 : Key.compare(node, KEY, shape);
          if (Smr.neutralized()) break;
        }
      }
      if (comparison >= i32(stop == Stop.AfterKey)) {
        Window.left = left;
        Window.node = node;
        Window.next = next;
        return comparison == 0;
      }
      // Mail then sends a long walk over empty buckets back to here, and not to its start.
      if (node & BUCKET) bucket = node;
      left = node;
      node = next;
    }
  }
}

/** One thread links a bucket. The others start from its parent meanwhile, or for good if that thread dies. */
function openBucket(map: usize, bucket: usize, position: u32): usize {
  const parent = bucketAt(map, position & (position - 1));
  if (!Shared.cas<u32>(bucket + ORDER, 0, position | LINKING)) return parent;
  do {
    searchFrom(parent, position, Stop.AtKey);
    Shared.store<usize>(bucket + NEXT, Window.node);
  } while (
    !Garbage.reserve(Link.record(Window.left), Link.record(Window.node)) ||
    !Link.cas(Window.left, Window.node, bucket | BUCKET)
  );
  Shared.store<u32>(bucket + ORDER, position | LINKED);
  return bucket | BUCKET;
}

/** A linked bucket at or before `position`. */
function bucketAt(map: usize, position: u32): usize {
  const level = 32 - ctz<u32>(position);
  const index = u32(u64(position) >> u64(33 - level));
  const bucket = Shared.load<usize>(segmentAddress(map, level)) + index * BUCKET_BYTES;
  // No pointer is held yet. But the segment may lie in new pages, and taking the mail makes them visible.
  Smr.beginRead();
  return (Shared.load<u32>(bucket + ORDER) & STATE_BITS) == LINKED
    ? bucket | BUCKET
    : openBucket(map, bucket, position);
}

export class HashList {
  static init(map: usize): void {
    store<u32>(map + LEVEL, FIRST_LEVEL);
    for (let level: u32 = 0; level <= FIRST_LEVEL; level++) {
      store<usize>(segmentAddress(map, level), map + OWN_AREA + offsetInBlock(level));
    }
    store<u32>(map + OWN_AREA + ORDER, LINKED);
  }

  /** A read phase, which sets the window. Says whether its node has the order and the key. */
  @inline static search(map: usize, order: u32, stop: Stop): bool {
    const level = Shared.load<u32>(map + LEVEL);
    return searchFrom(bucketAt(map, order & ~(u32.MAX_VALUE >> level)), order, stop);
  }

  /** Doubles the buckets if there are fewer than entries. Without memory for that, the map stays as it is. */
  static growFor(map: usize, entries: u32): void {
    const level = Shared.load<u32>(map + LEVEL) + 1;
    if (entries <= 1 << (level - 1) || level > LAST_LEVEL) return;
    const address = segmentAddress(map, level);
    if (level > FIRST_LEVEL + 1 && level <= LAST_SHARED_LEVEL) {
      Shared.store<usize>(
        address,
        Shared.load<usize>(segmentAddress(map, level - 1)) + offsetInBlock(level - 1),
      );
    } else if (!Shared.load<usize>(address)) {
      const shared = level <= LAST_SHARED_LEVEL;
      const block = Draft.stageZeroed(offsetInBlock(shared ? LAST_SHARED_LEVEL + 1 : level));
      if (!block) return;
      Draft.beforeCas();
      if (!Shared.cas<usize>(address, 0, shared ? block + offsetInBlock(level) : block))
        Draft.afterFailedCas(block);
      Draft.discard();
    }
    Shared.raise(map + LEVEL, level);
  }
}
