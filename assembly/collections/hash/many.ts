// Reads many keys in one call. In a large map a search is two cache misses, one after the other. Here short loops
// first touch every key's slot and then every entry, so that the processor has many misses under way at once.
// Packed keys have no entries, and a shorter way of their own.

import { Shared } from "../../memory/shared";
import { Checker } from "../../reclaimers/checker";
import { Field } from "../../reclaimers/field";
import { LoopCheck } from "../../reclaimers/loop-check";
import { Smr } from "../../reclaimers/smr";
import { Batch } from "../batch";
import { Call } from "../call";
import { Entry, State } from "../entry";
import { Key } from "../key";
import { KEY, KeyType, MANY_INTEGERS, NO_SMALL_INTEGER, ROOT, SCRATCH_AREA, STATE, Tag } from "../layout";
import { Hash } from "./hashes";
import { Packed } from "./packed";
import { Peek, UNSURE } from "./peek";
import { FIRST_SLOT, Slot, Table } from "./table";
import { LEVEL_BITS, Leaf, Trie } from "./trie";

/** The host writes each key after a word with its type. */
const TYPE_BYTES: u32 = 8;

@unmanaged
class Wanted {
  at: usize;
  bytes: u32;
  hash: u32;
  /** What to touch next. */
  address: usize;

  @inline static at(position: u32): Wanted {
    return changetype<Wanted>(Call.buffer + SCRATCH_AREA + position * offsetof<Wanted>());
  }
}

/** These loads are outside any read phase. What they give is only ever used as a place to touch. */
function prefetch(map: usize, count: u32): void {
  for (let position: u32 = 0; position < count; position++) {
    const wanted = Wanted.at(position);
    Trie.descend(map, wanted.hash);
    // The fourth slot from here is the last that is touched, and must be in the table.
    const home = min(Table.home(Leaf.link, wanted.hash << Leaf.shift), Table.end(Leaf.link) - 32);
    wanted.address = Table.capacity(Leaf.link) < 4 ? map : Leaf.table() + max(home, FIRST_SLOT);
  }
  for (let position: u32 = 0; position < count; position++) {
    Shared.load<u64>(Wanted.at(position).address);
    Shared.load<u64>(Wanted.at(position).address + 24);
  }
  const lastWord = (u32(memory.size()) << 16) - 8;
  for (let position: u32 = 0; position < count; position++) {
    const wanted = Wanted.at(position);
    let entry: usize = 0;
    for (let offset: u32 = 0; offset < 32; offset += 8) {
      const slot = Shared.load<u64>(wanted.address + offset);
      entry = select<usize>(Slot.entry(slot), entry, Slot.hash(slot) == wanted.hash && !Packed.is(slot));
    }
    wanted.address = min<usize>(entry, lastWord - u32(KEY));
  }
  for (let position: u32 = 0; position < count; position++) {
    Shared.load<u64>(Wanted.at(position).address + STATE);
    Shared.load<u64>(Wanted.at(position).address + KEY);
  }
}

function describe(map: usize, wanted: Wanted, item: usize): usize {
  const isNumber = !Hash.isOfString(wanted.hash);
  Smr.beginRead();
  const slot = Peek.key(
    LoopCheck.create(),
    map,
    wanted.hash,
    isNumber,
    load<u64>(wanted.at),
    wanted.at,
    wanted.bytes,
  );
  if (Packed.is(slot)) return Batch.value(item, KeyType.None, 0, 0, Packed.state(slot), 0);
  const entry = Slot.entry(slot);
  if (entry <= UNSURE) return entry ? 0 : Batch.tag(item, KeyType.None, 0, Tag.Absent);
  const state = Field.load<u64>(entry, STATE);
  if (Smr.neutralized() || State.isFinal(state)) return 0;
  return Batch.value(item, KeyType.None, 0, entry, state, u32(KEY) + Entry.withStamp(wanted.bytes));
}

/** A batch with an item for each of the first `count` keys in the key area, or for as many as it returns. */
export function readMany(map: usize, count: u32): u32 {
  for (let position: u32 = 0, at = Call.buffer; position < count; position++) {
    const wanted = Wanted.at(position);
    const isNumber = load<u32>(at) == KeyType.Number;
    at += TYPE_BYTES;
    if (isNumber) store<u64>(at, Key.bitsOf(load<f64>(at)));
    wanted.at = at;
    wanted.bytes = isNumber ? 8 : Entry.stringBytes(load<u64>(at));
    wanted.hash = isNumber ? Hash.ofNumber(load<u64>(at)) : Hash.ofString(at, wanted.bytes);
    at += wanted.bytes;
  }
  prefetch(map, count);
  let item = Batch.start();
  let position: u32 = 0;
  for (; position < count && item <= Batch.limit(); position++)
    item = describe(map, Wanted.at(position), item) || Batch.tag(item, KeyType.None, 0, Tag.Unread);
  return position;
}

/**
 * Replaces each of the first `count` i32s at `MANY_INTEGERS`, which are small integers, by its packed integer or else
 * by `NO_SMALL_INTEGER`. It is one read phase, and gives up on all if mail comes.
 */
export function readIntegers(map: usize, count: u32): bool {
  const check = Peek.begin();
  const keys = Call.buffer + MANY_INTEGERS;
  const leaves = Call.buffer + SCRATCH_AREA;
  for (let position: u32 = 0; position < count; position++) {
    const hash = Hash.ofInteger(load<i32>(keys + (position << 2)));
    let link = Field.load<u64>(map, ROOT);
    let rest = hash;
    while (true) {
      if (check.neutralized() || !link) return false;
      if (CHECKED) Checker.reached(usize(link));
      if (Table.capacity(link)) break;
      link = Field.load<u64>(usize(link), Trie.offsetFor(rest));
      rest <<= LEVEL_BITS;
    }
    const leaf = leaves + (position << 4);
    store<u64>(leaf, link);
    store<u32>(leaf, Table.home(link, rest), 8);
    store<u32>(leaf, hash, 12);
  }
  const end = leaves + (count << 4);
  for (let leaf = leaves; leaf < end; leaf += 16) Field.load<u64>(load<usize>(leaf), load<u32>(leaf, 8));
  for (let leaf = leaves, at = keys; leaf < end; leaf += 16, at += 4) {
    const link = load<u64>(leaf);
    const hash = load<u32>(leaf, 12);
    const slot = Field.load<u64>(usize(link), Table.guess(link, load<u32>(leaf, 8), hash));
    const isFound = u32(Slot.hash(slot) == hash) & u32(Packed.hasInteger(slot));
    store<i32>(at, select<i32>(Packed.integer(slot), NO_SMALL_INTEGER, isFound));
  }
  if (check.neutralized()) return false;
  Smr.end();
  return true;
}
