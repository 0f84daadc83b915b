// A lock-free skip list (Fraser, 2004). A tower holds a copy of its key and points to the key's entry, so a
// write to a key that is there is one CAS. Setting that pointer to null removes the key. Whoever sees that
// marks the tower's links from the top down, and searches then unlink it level by level.
//
// A tower counts the levels at which it is linked or may yet be. Whoever brings that to zero retires it.

import { Field } from "../reclaimers/field";
import { Smr } from "../reclaimers/smr";
import { STRUCTURE_SCRATCH, Workspace } from "../threads/workspace";
import { Draft } from "./draft";
import { Garbage } from "./garbage";
import { Header, OWN_AREA } from "./header";
import { Key } from "./key";
import { BORN, Seek, Status } from "./layout";

// A tower. The key follows the links.
const ENTRY: usize = 0;
const LEVELS_HELD: usize = 4;
const KEY_SHAPE: usize = 8;
const HEIGHT: usize = 12;
const LINKS: usize = 16;
const MARK: usize = 1;

/** One tower in four is a level higher; under test one in two, and few levels. */
const BITS_PER_LEVEL: u32 = SCHEDULED ? 1 : 2;
const MAX_HEIGHT: u32 = SCHEDULED ? 3 : 13;

function keyOffset(height: u32): usize {
  return LINKS + (((height + 1) & ~1) << 2);
}

/** The head of the list is the map's header. */
function linkOffset(map: usize, node: usize, level: u32): usize {
  return (node == map ? OWN_AREA : LINKS) + (level << 2);
}

/** The neighbours between which the last search passed at a level. */
@unmanaged
class Gap {
  left: usize;
  right: usize;

  @inline static at(level: u32): Gap {
    return changetype<Gap>(Workspace.at(STRUCTURE_SCRATCH) + (level << 3));
  }
}

// What the last search found.
let tower: usize = 0;
let entry: usize = 0;

function giveUpLevels(node: usize, levels: u32): void {
  let held: u32;
  do held = Field.load<u32>(node, LEVELS_HELD);
  while (!Field.cas<u32>(node, LEVELS_HELD, held, held - levels));
  if (held == levels) Garbage.retire(node);
}

function markLinks(node: usize): void {
  for (let level = Field.load<u32>(node, HEIGHT); level > 0; ) {
    const offset = LINKS + ((level - 1) << 2);
    const link = Field.load<usize>(node, offset);
    if (link & MARK || Field.cas<usize>(node, offset, link, link | MARK)) level--;
  }
}

/** Loads the entry of the tower that a search ends at. False if the search must begin again. */
function endAt(node: usize): bool {
  tower = node;
  entry = node ? Smr.follow(0, node, ENTRY) : 0;
  if (Smr.neutralized()) return false;
  if (entry || !node) return true;
  if (Garbage.reserve(node)) markLinks(node);
  return false;
}

/** Whether a link had `target` while the tower had the entry that `endAt` found. That makes first and last atomic. */
function heldTogether(source: usize, offset: usize, target: usize): bool {
  const held = Field.load<usize>(source, offset) == target && Field.load<usize>(tower, ENTRY) == entry;
  return !Smr.neutralized() && held;
}

/** One try at a read phase. With `exact`, it ends at the key's own tower or at none. */
function trySearch(map: usize, seek: Seek, exact: bool): bool {
  Smr.beginRead();
  let left = map;
  let node: usize = 0;
  /** Already found not to be before the key, on a higher level. */
  let beyond: usize = 0;
  for (let level = MAX_HEIGHT; level-- > 0; ) {
    node = Smr.follow(0, left, linkOffset(map, left, level));
    if (Smr.neutralized() || node & MARK) return false;
    while (node) {
      const next = Smr.follow(0, node, LINKS + (level << 2));
      const shape = Field.load<u32>(node, KEY_SHAPE);
      const height = Field.load<u32>(node, HEIGHT);
      if (Smr.neutralized()) return false;
      if (next & MARK) {
        const unlinked =
          Garbage.reserve(left, node) && Field.casLink(left, linkOffset(map, left, level), node, next - MARK);
        if (unlinked) giveUpLevels(node, 1);
        return false;
      }
      if (node == beyond || seek == Seek.First) break;
      const comparison = seek == Seek.Last ? -1 : Key.compare(node, keyOffset(height), shape);
      if (Smr.neutralized()) return false;
      if (comparison == 0 && exact) return endAt(node);
      if (comparison >= i32(seek == Seek.AfterKey)) break;
      left = node;
      node = next;
    }
    beyond = node;
    Gap.at(level).left = left;
    Gap.at(level).right = node;
  }
  if (seek == Seek.First && node) return endAt(node) && heldTogether(map, OWN_AREA, node);
  if (seek == Seek.Last && left != map) return endAt(left) && heldTogether(left, LINKS, 0);
  return endAt(exact ? 0 : node);
}

function search(map: usize, seek: Seek, exact: bool): void {
  while (!trySearch(map, seek, exact));
}

/** Unlinks the key's removed tower on every level, and finds the gaps before the key. */
function sweep(map: usize): void {
  search(map, Seek.AtOrAfterKey, false);
}

function createTower(first: usize): usize {
  const height = min(MAX_HEIGHT, 1 + ctz<u32>(Key.hash()) / BITS_PER_LEVEL);
  const keyBytes = Key.paddedBytes(Key.shape);
  const node = Smr.allocate(u32(keyOffset(height)) + keyBytes);
  if (!node) return 0;
  Field.init<usize>(node, ENTRY, first);
  Field.init<u32>(node, LEVELS_HELD, height);
  Field.init<u32>(node, KEY_SHAPE, Key.shape);
  Field.init<u32>(node, HEIGHT, height);
  for (let level: u32 = 0; level < height; level++)
    Field.init<usize>(node, LINKS + (level << 2), Gap.at(level).right);
  Key.copy(node + keyOffset(height), keyBytes);
  return node;
}

/**
 * Links the upper levels. The levels that the tower still holds keep it from being retired. A gap from the
 * last search may be reserved late, because this thread has neither taken mail nor retired anything since.
 */
function raise(map: usize, node: usize, height: u32): void {
  for (let level: u32 = 1; level < height; ) {
    const gap = Gap.at(level);
    if (Garbage.reserve(gap.left, gap.right, node)) {
      const offset = LINKS + (level << 2);
      const link = Field.load<usize>(node, offset);
      if (link & MARK || (link != gap.right && !Field.cas<usize>(node, offset, link, gap.right))) {
        giveUpLevels(node, height - level);
        break;
      }
      if (Field.casLink(gap.left, linkOffset(map, gap.left, level), gap.right, node)) {
        level++;
        continue;
      }
    }
    sweep(map);
  }
  // Its remover may have swept before the last level was linked.
  if (!Field.load<usize>(node, ENTRY)) sweep(map);
}

export class SortedMap {
  /** The entry, reserved, or 0. With `exact`, only the key's own will do. */
  static find(map: usize, seek: Seek, exact: bool): usize {
    do search(map, seek, exact);
    while (entry && !Garbage.keep(entry));
    return entry;
  }

  static put(map: usize, expected: f64): Status {
    while (true) {
      search(map, Seek.AtOrAfterKey, true);
      const old = entry;
      const source = old ? tower : Gap.at(0).left;
      const target = old ? old : Gap.at(0).right;
      if (!Garbage.reserve(source, target)) continue;
      if (!Draft.mayReplace(old, expected)) return Status.Mismatch;
      const written = Draft.entry();
      const node = written && !old ? createTower(written) : written;
      if (!node) return Status.Full;
      const height = old ? 0 : Field.load<u32>(node, HEIGHT);
      store<u64>(written + BORN, old ? Field.load<u64>(old, BORN) : Header.iterations(map));
      const offset = old ? ENTRY : linkOffset(map, source, 0);
      Draft.beforeCas();
      if (Field.casLink(source, offset, target, node)) {
        if (old) Garbage.retire(old);
        else Header.count(map, 1);
        if (height > 1) raise(map, node, height);
        return Status.Done;
      }
      Draft.afterFailedCas(written);
      if (!old) Smr.discard(node);
    }
  }

  static remove(map: usize): bool {
    do {
      search(map, Seek.AtOrAfterKey, true);
      if (!entry) return false;
    } while (!Garbage.reserve(tower, entry) || !Field.casLink(tower, ENTRY, entry, 0));
    Header.count(map, -1);
    Garbage.retire(entry);
    markLinks(tower);
    sweep(map);
    return true;
  }
}
