// Replaces a table: by a larger one, a smaller one, one without its tombstones, a directory of tables, or nothing.
//
//   1. Seal    Freeze the empty slots. From here on the table can only lose entries.
//   2. Choose  Put an empty successor that is large enough in the table, by CAS.
//   3. Freeze  Freeze the slots that are in use.
//   4. Copy    Put each entry in the successor, in the order of the slots.
//   5. Link    Swing the table's link to the successor, by CAS, and retire the table.
//
// Any number of threads may take these steps at once, and any may die. All copy the same frozen slots in the same
// order, so all put an entry in the same place. A delete is held up only from step 3 on, where helping needs no
// memory: that is why deletes work in a full heap. Entries themselves never move, so reads and writes in place go on.

import { Ceilings } from "../../memory/ceilings";
import { catchUpWithGrowth } from "../../memory/growth";
import { Shared } from "../../memory/shared";
import { Checker } from "../../reclaimers/checker";
import { Field } from "../../reclaimers/field";
import { Smr } from "../../reclaimers/smr";
import { WORKSPACE_BYTES } from "../../threads/workspace";
import { Call } from "../call";
import { Garbage } from "../garbage";
import { SCRATCH_AREA, SPARE_TABLE } from "../layout";
import { COUNTS, EMPTY, FIRST_SLOT, FROZEN, MAX_CAPACITY, Slot, SUCCESSOR, Table } from "./table";
import { DIRECTORY_BYTES, FANOUT, LEVEL_BITS, Leaf, OCCUPANTS, Trie } from "./trie";

/** In SUCCESSOR, beside a link, which may be null. */
const CHOSEN: u64 = 1;
/** Hashes have 30 bits that vary, so a table this deep grows past the largest size, and is not split. */
const MAX_SHIFT: u32 = 25;
/** A workspace is larger than any table, and the two then share a page. */
const SPARE_BYTES: u32 = WORKSPACE_BYTES;

export enum Room {
  /** As much as suits the entries. */
  Fitting = 0,
  /** As much as now: a full heap has no larger block, but gets one of this size back. */
  Same = 1,
  /** As much as now, in the heap's spare block. */
  Spare = 2,
}

/** Where `count` leaves the number of entries for one child of a split. `offset` is that of the child's link. */
function tallyFor(offset: u32): usize {
  return Call.buffer + SCRATCH_AREA + offset;
}

/** The table's entries. If it `splits`, it tallies those of each child too. */
function count(seal: bool, splits: bool): u32 {
  const table = Leaf.table();
  const shift = Leaf.shift;
  const tallies = tallyFor(0);
  let entries: u32 = 0;
  for (let offset: u32 = 0; offset < FANOUT * 8; offset += 8) store<u32>(tallies + offset, 0);
  for (let offset = FIRST_SLOT, end = Table.end(Leaf.link); offset < end; offset += 8) {
    // One CAS for every slot costs less than a branch that nothing predicts.
    const slot = seal
      ? Field.compareExchange<u64>(table, offset, EMPTY, FROZEN)
      : Field.load<u64>(table, offset);
    const used = u32(Slot.hash(slot) != 0);
    entries += used;
    if (!splits) continue;
    const tally = tallies + Trie.offsetFor(Slot.hash(slot) << shift);
    store<u32>(tally, load<u32>(tally) + used);
  }
  return entries;
}

function discard(link: u64): void {
  if (Trie.isDirectory(link))
    for (let offset: u32 = 0; offset < FANOUT * 8; offset += 8)
      Smr.discard(load<usize>(usize(link) + offset));
  Smr.discard(usize(link));
}

function createDirectory(): u64 {
  count(false, true);
  const directory = Smr.allocate(DIRECTORY_BYTES);
  if (!directory) return 0;
  memory.fill(directory, 0, DIRECTORY_BYTES);
  for (let offset: u32 = 0; offset < FANOUT * 8; offset += 8) {
    const entries = load<u32>(tallyFor(offset));
    if (!entries) continue;
    const child = Table.create(Table.capacityFor(entries));
    if (!child) {
      discard(directory);
      return 0;
    }
    store<u64>(directory + offset, child);
    store<u32>(directory + OCCUPANTS, load<u32>(directory + OCCUPANTS) + 1);
  }
  return directory;
}

function createSuccessor(entries: u32, room: Room): u64 {
  const present = Table.capacity(Leaf.link);
  if (room == Room.Same) return Table.create(present);
  if (room == Room.Spare) {
    const spare = present <= MAX_CAPACITY ? Shared.swap<usize>(SPARE_TABLE, 0) : 0;
    catchUpWithGrowth();
    return Table.format(spare, present);
  }
  const capacity = Table.capacityFor(entries);
  return capacity <= MAX_CAPACITY || Leaf.shift >= MAX_SHIFT ? Table.create(capacity) : createDirectory();
}

function fits(successor: u64, entries: u32): bool {
  if (!Trie.isDirectory(successor)) return entries <= Table.capacity(successor);
  for (let offset: u32 = 0; offset < FANOUT * 8; offset += 8) {
    if (load<u32>(tallyFor(offset)) > Table.capacity(load<u64>(usize(successor) + offset))) return false;
  }
  return true;
}

/** Steps 1 and 2. It allocates before it seals, so a table for which there is no memory stays open. */
function choose(room: Room): bool {
  const entries = count(false, false);
  const successor = entries ? createSuccessor(entries, room) : 0;
  if (entries && !successor) return false;
  const chosen =
    fits(successor, count(true, Trie.isDirectory(successor))) &&
    Field.cas<u64>(Leaf.table(), SUCCESSOR, 0, successor | CHOSEN);
  if (!chosen) discard(successor);
  return true;
}

function freeze(): void {
  const table = Leaf.table();
  for (let offset = FIRST_SLOT, end = Table.end(Leaf.link); offset < end; offset += 8) {
    let slot = Field.load<u64>(table, offset);
    // The empty slots are sealed, and a tombstone never changes.
    while (Slot.hash(slot) && !Field.cas<u64>(table, offset, slot, slot | FROZEN))
      slot = Field.load<u64>(table, offset);
  }
}

/**
 * Reserves the successor, or for a directory its child at `offset`, and returns the link. The caller must then see
 * that the old table is still linked. Mail costs nothing here: the old table stays reserved, and serves as the root.
 */
function reserveTarget(successor: u64, offset: u32): u64 {
  while (true) {
    Smr.beginRead();
    if (!Leaf.isLinked()) return 0;
    const target = Trie.isDirectory(successor) ? Field.load<u64>(usize(successor), offset) : successor;
    if (Smr.neutralized()) continue;
    if (CHECKED) Checker.reached(usize(target));
    if (Garbage.reserve(Leaf.holder, Leaf.table(), usize(target))) return target;
  }
}

/** Copies the hashes from `first` to `last`. False if another thread has linked the successor meanwhile. */
function copy(target: u64, targetShift: u32, first: u32, last: u32): bool {
  const table = Leaf.table();
  const end = Table.end(Leaf.link);
  const targetEnd = Table.end(target);
  const homes = Trie.homesBetween(first, last);
  let entries: u64 = 0;
  let offset = Table.home(Leaf.link, first << Leaf.shift);
  for (let seen: u32 = 1; seen <= Table.capacity(Leaf.link); seen++, offset = Table.after(offset, end)) {
    const slot = Field.load<u64>(table, offset) & ~FROZEN;
    if (seen >= homes && slot == EMPTY) break;
    const hash = Slot.hash(slot);
    if (!hash || hash - first > last - first) continue;
    entries++;
    for (let at = Table.home(target, hash << targetShift); ; at = Table.after(at, targetEnd)) {
      const found = Field.load<u64>(usize(target), at);
      // Once the successor is in use, this entry's slot may have changed, and a late copy would bring it back.
      // A slot that was empty before that moment is the entry's own, and whoever finished has filled it.
      if (!Leaf.isLinked()) return false;
      if (found == EMPTY) Field.cas<u64>(usize(target), at, EMPTY, slot);
      if (found == EMPTY || found == slot) break;
    }
  }
  if (entries) Field.cas<u64>(usize(target), COUNTS, 0, entries);
  return true;
}

export class Rebuild {
  /**
   * Replaces the leaf's table, which must be reserved with its holder, or helps to. Ends the write phase. False if
   * the heap has no room for the successor.
   */
  static run(index: usize, hash: u32, room: Room = Room.Fitting): bool {
    const table = Leaf.table();
    while (!Field.load<u64>(table, SUCCESSOR)) {
      if (!choose(room)) return false;
    }
    const successor = Field.load<u64>(table, SUCCESSOR) & ~CHOSEN;
    freeze();
    const splits = Trie.isDirectory(successor);
    const targetShift = splits ? Leaf.shift + LEVEL_BITS : Leaf.shift;
    const targets: u32 = splits ? FANOUT : 1;
    const span = u32.MAX_VALUE >> targetShift;
    let first = hash & ~(u32.MAX_VALUE >> Leaf.shift);
    for (let offset: u32 = 0; offset < targets * 8; offset += 8, first += span + 1) {
      const target = reserveTarget(successor, offset);
      if (!Leaf.isLinked() || (target && !copy(target, targetShift, first, first + span))) return true;
    }
    if (!Field.cas<u64>(Leaf.holder, Leaf.offset, Leaf.link, successor)) return true;
    Garbage.retire(table);
    if (!successor) Trie.leave(index, hash);
    return true;
  }

  /** Sets a block aside if none is, and the heap has one. */
  static keepSpare(): void {
    if (Shared.load<usize>(SPARE_TABLE)) return;
    const block = Smr.allocate(SPARE_BYTES);
    if (block && !Shared.cas<usize>(SPARE_TABLE, 0, block)) Smr.discard(block);
  }

  /** Moves it below its ceiling. One that was set aside in a full heap may lie in the middle of the free pages. */
  static evacuateSpare(): void {
    const spare = Shared.load<usize>(SPARE_TABLE);
    if (!spare || !Ceilings.isAbove(spare) || !(Ceilings.steer(spare) || SCHEDULED)) return;
    if (!Shared.cas<usize>(SPARE_TABLE, spare, 0)) return;
    Rebuild.keepSpare();
    Smr.discard(spare);
  }
}
