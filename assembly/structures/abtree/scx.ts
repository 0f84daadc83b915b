// LLX and SCX (Brown, Ellen and Ruppert, PODC 2013), with one reusable descriptor for each slot (Arbel-Raviv
// and Brown, DISC 2017). An SCX replaces a child of its first node, and finalizes the nodes below that it
// names, provided that none of them has changed since its LLX. It freezes each by writing its tag into the
// node's info, and whoever meets a frozen node helps.
//
// The nodes are, in order: the one whose link changes, the old child, and up to two children of that child.
// Leaves never change, so they come last and are not frozen.

import { SLOT_DESCRIPTOR } from "../../memory/layout";
import { Shared } from "../../memory/shared";
import { Field } from "../../reclaimers/field";
import { Smr } from "../../reclaimers/smr";
import { Slots, Thread } from "../../threads/slots";
import { STRUCTURE_SCRATCH, Workspace } from "../../threads/workspace";
import { INFO } from "./node";

// A tag is a sequence number, a slot and three low bits. In a node's info they say FINALIZED or nothing, and
// in a descriptor's status they are the state. Zero is the tag of no SCX, and reads as aborted.
const SLOT_SHIFT: u64 = 3;
const SEQUENCE_SHIFT: u64 = 12;
const LOW_BITS: u64 = 7;
const FINALIZED: u64 = 1;
const ABORTED: u64 = 0;
const FREEZING: u64 = 1;
const FROZEN: u64 = 2;
const COMMITTED: u64 = 3;

/** What `llx` returns when the node is frozen or gone. */
export const LLX_FAILED: u64 = FINALIZED;

const STATUS: usize = 0;
const LINK: usize = 8;
const REPLACEMENT: usize = 12;
const FROZEN_COUNT: usize = 16;
const NODES: usize = 24;
const EXPECTED_INFOS: usize = 40;
export const DESCRIPTOR_BYTES: u32 = 72;

function descriptorOf(tag: u64): usize {
  return Slots.at(u32((tag & ((1 << SEQUENCE_SHIFT) - 1)) >> SLOT_SHIFT)) + SLOT_DESCRIPTOR;
}

function inProgress(tag: u64): bool {
  const status = Shared.load<u64>(descriptorOf(tag) + STATUS);
  return status == (tag | FREEZING) || status == (tag | FROZEN);
}

function advance(tag: u64, from: u64, to: u64): bool {
  return Shared.cas<u64>(descriptorOf(tag) + STATUS, tag | from, tag | to);
}

function nodeIn(descriptor: usize, index: u32): usize {
  return load<usize>(descriptor + NODES + (index << 2));
}

function expectedIn(descriptor: usize, index: u32): u64 {
  return load<u64>(descriptor + EXPECTED_INFOS + (index << 3));
}

/** The write phase of an SCX, for its owner and its helpers alike. `descriptor` is the owner's, or a copy. */
function complete(tag: u64, descriptor: usize): void {
  const count = load<u32>(descriptor + FROZEN_COUNT);
  for (let index: u32 = 0; index < count; index++) {
    const node = nodeIn(descriptor, index);
    if (Field.cas<u64>(node, INFO, expectedIn(descriptor, index), tag)) continue;
    if ((Field.load<u64>(node, INFO) & ~FINALIZED) == tag) continue;
    advance(tag, FREEZING, ABORTED);
    return;
  }
  if (!advance(tag, FREEZING, FROZEN) && !inProgress(tag)) return;
  for (let index: u32 = 1; index < count; index++)
    Field.store<u64>(nodeIn(descriptor, index), INFO, tag | FINALIZED);
  const link = load<usize>(descriptor + LINK);
  Field.casLink(nodeIn(descriptor, 0), link, nodeIn(descriptor, 1), load<usize>(descriptor + REPLACEMENT));
  advance(tag, FROZEN, COMMITTED);
}

/**
 * A helper cannot lean on the owner's reservations: a scan could pass the helper before it publishes, and
 * reach the owner after it has moved on. It has to see for itself, in its own read phase, that each node is
 * still in the tree. While the SCX is in progress its first node is frozen, so the second is its child; and
 * if the second is as the owner saw it, the rest are its children.
 */
function help(tag: u64): void {
  const copy = Workspace.at(STRUCTURE_SCRATCH);
  for (let offset = LINK; offset < DESCRIPTOR_BYTES; offset += 8) {
    store<u64>(copy + offset, Shared.load<u64>(descriptorOf(tag) + offset));
  }
  // Also shows that the copy is whole, since an owner changes the status before the rest.
  if (!inProgress(tag) || Smr.neutralized()) return;
  for (let index: u32 = 0; index < load<u32>(copy + FROZEN_COUNT); index++) {
    const info = Field.load<u64>(nodeIn(copy, index), INFO);
    if (Smr.neutralized()) return;
    if (info != expectedIn(copy, index) && (info & ~FINALIZED) != tag) advance(tag, FREEZING, ABORTED);
    if (!inProgress(tag)) return;
  }
  if (Smr.reserve(nodeIn(copy, 0), nodeIn(copy, 1), nodeIn(copy, 2), nodeIn(copy, 3))) complete(tag, copy);
}

/** In a read phase, before loading the node's children. After LLX_FAILED, begin the read phase again. */
export function llx(node: usize): u64 {
  const info = Field.load<u64>(node, INFO);
  if (Smr.neutralized()) return LLX_FAILED;
  if (!inProgress(info & ~FINALIZED)) return info & FINALIZED ? LLX_FAILED : info;
  help(info & ~FINALIZED);
  return LLX_FAILED;
}

export function isSettled(node: usize): bool {
  const info = Field.load<u64>(node, INFO);
  return !(info & FINALIZED) && !inProgress(info);
}

/** An SCX that is still freezing may have nodes that are long gone, so it is aborted and not helped. */
function finish(tag: u64): void {
  advance(tag, FREEZING, ABORTED);
  while (inProgress(tag)) {
    Smr.beginRead();
    help(tag);
  }
}

let ownTag: u64 = 0;
let ownNodes: u32 = 0;

/** This thread's SCX, in a write phase that has reserved all of its nodes. */
export class Scx {
  /** Before an update. The slot's last owner may have died in an SCX, which must end before its descriptor is reused. */
  @inline static finishInherited(): void {
    const status = Shared.load<u64>(Thread.slot + SLOT_DESCRIPTOR + STATUS);
    if ((status & LOW_BITS) == FREEZING || (status & LOW_BITS) == FROZEN) finish(status & ~LOW_BITS);
  }

  static begin(node: usize, info: u64, link: usize): void {
    const descriptor = Thread.slot + SLOT_DESCRIPTOR;
    const sequence = (Shared.load<u64>(descriptor + STATUS) >> SEQUENCE_SHIFT) + 1;
    ownTag = (sequence << SEQUENCE_SHIFT) | (u64(Slots.indexOf(Thread.slot)) << SLOT_SHIFT);
    // A swap, which keeps the plain stores below from passing it and tearing a late helper's copy unnoticed.
    Shared.swap<u64>(descriptor + STATUS, ownTag | FREEZING);
    store<usize>(descriptor + LINK, link);
    store<u64>(descriptor + NODES + 8, 0);
    ownNodes = 0;
    Scx.addInternal(node, info);
  }

  static addInternal(node: usize, info: u64): void {
    store<u64>(Thread.slot + SLOT_DESCRIPTOR + EXPECTED_INFOS + (ownNodes << 3), info);
    Scx.addLeaf(node);
    store<u32>(Thread.slot + SLOT_DESCRIPTOR + FROZEN_COUNT, ownNodes);
  }

  static addLeaf(node: usize): void {
    store<usize>(Thread.slot + SLOT_DESCRIPTOR + NODES + (ownNodes++ << 2), node);
  }

  /** Says whether the replacement is in the tree. If so, the nodes that it replaced are retired. */
  static commit(replacement: usize): bool {
    const descriptor = Thread.slot + SLOT_DESCRIPTOR;
    store<usize>(descriptor + REPLACEMENT, replacement);
    complete(ownTag, descriptor);
    if ((Shared.load<u64>(descriptor + STATUS) & LOW_BITS) != COMMITTED) return false;
    for (let index: u32 = 1; index < ownNodes; index++) Smr.retire(nodeIn(descriptor, index));
    return true;
  }
}
