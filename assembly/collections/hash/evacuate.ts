// Moves a hash index's entries and tables below their ceilings. An entry is replaced by a copy with the same state,
// so no call can tell that it has moved.

import { Ceilings } from "../../memory/ceilings";
import { Field } from "../../reclaimers/field";
import { Smr } from "../../reclaimers/smr";
import { Entry, State } from "../entry";
import { Garbage } from "../garbage";
import { STATE } from "../layout";
import { Found, HashIndex, Match } from "./hash-index";
import { Packed } from "./packed";
import { Rebuild, Room } from "./rebuild";
import { FIRST_SLOT, Slot, Table } from "./table";
import { HASHES, Leaf, Trie } from "./trie";

function moveEntry(index: usize, slot: u64): void {
  while (HashIndex.find(index, Slot.hash(slot), Match.Address, Slot.entry(slot))) {
    if (!HashIndex.reserve()) continue;
    const copy = Entry.duplicateBelowCeiling(Found.entry);
    if (!copy) return;
    // The state that the CAS expects, since a number may have changed in place before it was copied.
    store<u64>(copy + STATE, Found.state);
    if (HashIndex.retarget(index, State.movedTo(copy), 0, 0)) return;
    Smr.discard(copy);
  }
}

function moveTable(index: usize, hash: u32): void {
  do Trie.descend(index, hash);
  while (!Garbage.reserve(Leaf.holder, Leaf.table()));
  if (Leaf.link && Ceilings.isAbove(Leaf.table()) && (Ceilings.steer(Leaf.table()) || SCHEDULED))
    Rebuild.run(index, hash, Room.Same);
}

/** Calls `Visitor` with each entry that it wants, and each table. A rebuild meanwhile can make it skip or repeat some. */
export function visitSlots<Visitor>(index: usize): void {
  const visitor = changetype<Visitor>(0);
  let offset = FIRST_SLOT;
  for (let hash: u64 = 0; hash < HASHES; ) {
    Trie.descend(index, u32(hash));
    const link = Leaf.link;
    const end = Trie.endOfLeaf(u32(hash));
    let slot: u64 = 0;
    let next = offset;
    for (; next < Table.end(link) && !slot; next += 8) {
      const found = Field.load<u64>(usize(link), next);
      if (visitor.wants(Slot.entry(found)) && Slot.hash(found) && !Packed.is(found)) slot = found;
    }
    if (Smr.neutralized()) continue;
    offset = slot ? next : FIRST_SLOT;
    if (slot) visitor.visit(index, slot);
    else visitor.leave(index, u32(hash));
    if (!slot) hash = end;
  }
}

@unmanaged
class Mover {
  @inline wants(entry: usize): bool {
    return Ceilings.isAbove(entry);
  }

  @inline visit(index: usize, slot: u64): void {
    moveEntry(index, slot);
  }

  @inline leave(index: usize, hash: u32): void {
    moveTable(index, hash);
  }
}

export function evacuateHashIndex(index: usize): void {
  visitSlots<Mover>(index);
}
