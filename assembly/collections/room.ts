// What a write does when the heap has no room for it.

import { PAGE_BYTES, PAGE_LIMIT } from "../memory/layout";
import { Budget } from "./cache/budget";
import { Call } from "./call";
import { Compaction } from "./compaction";
import { Draft } from "./draft";
import { VALUE_HEADER_BYTES } from "./entry";
import { Garbage } from "./garbage";
import { HashIndex } from "./hash/hash-index";
import { Rebuild, Room } from "./hash/rebuild";
import { Leaf } from "./hash/trie";
import { Header } from "./header";
import { Key } from "./key";
import { Kind, REPLY_AT, Status } from "./layout";
import { tidy } from "./lifecycle";
import { Stack } from "./stack";

/** What can make room without losing an entry, cheapest first. */
enum Remedy {
  FreeGarbage = 0,
  PackSpans = 1,
  SlideDown = 2,
  PurgeTombstones = 3,
  None = 4,
}

/** The next that the write in progress will try. */
let remedy: Remedy = Remedy.FreeGarbage;
/** How often it has made its cache evict. */
let evictionRounds: u32 = 0;

/** Rebuilds the key's table without its tombstones, and frees the old one. False if it could not, or need not. */
function rebuildIn(index: usize, room: Room): bool {
  const hash = Key.hash();
  Call.begin();
  do HashIndex.find(index, hash);
  while (!HashIndex.reserve());
  const isDue = room == Room.Spare ? HashIndex.isClogged() : Leaf.link != 0;
  const isRebuilt = isDue && Rebuild.run(index, hash, room);
  Call.end();
  tidy();
  return isRebuilt;
}

/**
 * Deletes have made room for the entry, but left tombstones in its table. The table moves to the spare block and
 * back to its own, which by then is free.
 */
function purgeTombstones(collection: usize): bool {
  const kind = Header.kind(collection);
  if (kind == Kind.Queue || kind == Kind.SortedMap || !rebuildIn(collection, Room.Spare)) return false;
  rebuildIn(collection, Room.Same);
  return true;
}

/** Goes on to the next remedy that has anything to do. False if none has. */
function tryNextRemedy(collection: usize): bool {
  while (remedy < Remedy.None) {
    const next = remedy++;
    if (next == Remedy.FreeGarbage) {
      tidy();
      return true;
    }
    if (next == Remedy.PackSpans && Compaction.pack(collection)) return true;
    if (next == Remedy.SlideDown && Compaction.slide(collection, Draft.bytes(collection))) return true;
    if (next == Remedy.PurgeTombstones && purgeTombstones(collection)) return true;
  }
  return false;
}

/**
 * Between operations, after a write of the call's key found the heap full for the time number `attempt`, from 0.
 * False if nothing is left to try.
 */
export function makeRoom(collection: usize, attempt: u32): bool {
  if (attempt == 0) {
    evictionRounds = 0;
  } else {
    if (tryNextRemedy(collection)) return true;
    if (Header.kind(collection) != Kind.Cache || !Budget.shed(collection, evictionRounds++)) return false;
  }
  remedy = Remedy.FreeGarbage;
  return tryNextRemedy(collection);
}

/** For a value that is too large for the buffer: allocates its entry, and says in REPLY_AT where the host is to write it. */
export function stage(collection: usize): Status {
  Stack.probeForTwoCalls();
  Key.read();
  Draft.read();
  // Or the memory would grow to its limit, for good, in search of what it cannot hold.
  if (Draft.bytes(collection) / PAGE_BYTES >= load<u32>(PAGE_LIMIT)) return Status.Full;
  // A run of pages placed around a page of garbage would leave a hole when the garbage goes.
  if (Draft.bytes(collection) > PAGE_BYTES && Garbage.mayHoldPages()) tidy();
  for (let attempt: u32 = 0; !Draft.stage(collection); attempt++) {
    if (!makeRoom(collection, attempt)) return Status.Full;
  }
  store<usize>(Call.buffer + REPLY_AT, Draft.staged() + Draft.valueOffset(collection) + VALUE_HEADER_BYTES);
  return Status.Done;
}

/** Frees a staged entry that the host could not fill. */
export function unstage(): void {
  Draft.discard();
}
