// The operations of a map or a set on its hash index.

import { SLOT_RESERVATIONS } from "../../memory/layout";
import { Field } from "../../reclaimers/field";
import { Smr } from "../../reclaimers/smr";
import { Reservations } from "../../threads/reservations";
import { Thread } from "../../threads/slots";
import { Draft } from "../draft";
import { DELETED, State } from "../entry";
import { Garbage } from "../garbage";
import { Header } from "../header";
import { Key } from "../key";
import { STATE, Status } from "../layout";
import { Found, HashIndex } from "./hash-index";
import { Hash } from "./hashes";
import { Packed } from "./packed";
import { UNSURE } from "./peek";
import { FROZEN, Slot } from "./table";
import { Leaf } from "./trie";

export class HashMap {
  /** The key's entry, or 0, as a read phase. `Found.state` is its state. */
  @inline static find(map: usize): usize {
    return HashIndex.find(map, Key.hash());
  }

  /**
   * A slot has no room for a birth, by which an iteration would know to leave the key out. Ask after the search that
   * found the key absent: an iteration that has given the key began before that search, and so is seen.
   */
  @inline static mayPackNewKey(map: usize): bool {
    return !Header.isIterated(map);
  }

  /** Writes the draft over what the last search found. */
  static write(map: usize): Status {
    const old = Found.entry;
    if (old && State.isValue(Found.state) && State.isValue(Draft.state)) {
      const written = Garbage.reserve(old) && Field.cas<u64>(old, STATE, Found.state, Draft.state);
      return written ? Status.Done : Status.Retry;
    }
    if (!HashIndex.reserve()) return Status.Retry;
    const isNew = Found.state == DELETED;
    const mayPack = !old && Hash.isOfInteger(Found.hash) && (!isNew || HashMap.mayPackNewKey(map));
    const packed = mayPack ? Packed.of(Draft.state) : 0;
    if (packed) Draft.discard();
    const content = packed || u32(Draft.entry(map));
    if (!content) return Status.Full;
    if (isNew) {
      if (!packed) Draft.beNew(map);
      return HashIndex.insert(map, content, Header.counter(map), 1);
    }
    if (!old) {
      if (!packed) Draft.succeedPacked();
      return HashIndex.replacePacked(map, Packed.of(Found.state), content) ? Status.Done : Status.Retry;
    }
    Draft.succeed(old);
    return HashIndex.replace(map, 0, 0) ? Status.Done : Status.Retry;
  }

  /** Removes the key that the last search found. False means: search again. */
  @inline static remove(map: usize): bool {
    if (!HashIndex.reserve()) return false;
    const counter = Header.counter(map);
    return Found.entry
      ? HashIndex.remove(map, counter, -1)
      : HashIndex.removePacked(map, Packed.of(Found.state), counter);
  }

  /**
   * Stores `number` in an entry that `Peek` found, or adds it. Returns the new state, or `DELETED` if there is
   * no entry, it has no number or mail came. It makes no call, so it needs no probe of the stack.
   */
  @inline static changeInPlace(entry: usize, number: f64, adds: bool): u64 {
    if (entry <= UNSURE) return DELETED;
    let state = Field.load<u64>(entry, STATE);
    if (!State.isNumber(state) || !Garbage.reserveSmall(entry)) return DELETED;
    do {
      const changed = State.ofNumber(adds ? reinterpret<f64>(state) + number : number);
      const found = Field.compareExchange<u64>(entry, STATE, state, changed);
      if (found == state) {
        Smr.end();
        return changed;
      }
      state = found;
    } while (State.isNumber(state));
    return DELETED;
  }

  /**
   * Changes the packed value in a slot that `Peek` has located. It makes no call either. It tries once, because a
   * loop costs every call a sixth.
   */
  @inline static setPacked(slot: u64, packed: u32): bool {
    const table = Leaf.table();
    const changed = Slot.of(Slot.hash(slot), packed);
    const isChanged = Smr.reserve(table) && Field.cas<u64>(table, Found.offset, slot & ~FROZEN, changed);
    HashMap.endPackedWrite();
    return isChanged;
  }

  /** The same for adding, which goes on when it loses a race. Returns the sum, or NaN if it gives up. */
  @inline static addToPacked(slot: u64, by: i32): f64 {
    const table = Leaf.table();
    let result = NaN;
    // A tombstone has the bit of an integer, but no hash.
    for (const isReserved = Smr.reserve(table); isReserved && Slot.hash(slot) && Packed.hasInteger(slot); ) {
      const sum = Packed.integer(slot) + by;
      const packed = Packed.ofInteger(sum);
      if (slot & FROZEN || Packed.integer(packed) != sum) break;
      const expected = slot;
      slot = Field.compareExchange<u64>(table, Found.offset, expected, Slot.of(Slot.hash(slot), packed));
      if (slot != expected) continue;
      result = f64(sum);
      break;
    }
    HashMap.endPackedWrite();
    return result;
  }

  /**
   * A table is too large to stay reserved while its thread idles. A plain store drops it and spares a fence. The store
   * cannot pass the load of the last CAS, and docs/protocol.md says why that is enough.
   */
  @inline private static endPackedWrite(): void {
    if (SCHEDULED) Reservations.publish(0, 0, 0);
    else store<u64>(Thread.slot + SLOT_RESERVATIONS, 0);
    Smr.end();
  }
}
