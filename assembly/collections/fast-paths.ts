// The exports for the commonest calls on a hash map. Each is one short read phase with no call in it, and leaves
// whatever is unusual (mail, a long key or value, a slot that is out of date) to the general exports of maps.ts.

import { Field } from "../reclaimers/field";
import { LoopCheck } from "../reclaimers/loop-check";
import { Smr } from "../reclaimers/smr";
import { Call } from "./call";
import { Draft } from "./draft";
import { ANYTHING, DELETED, Entry, SHORT_KEY_BYTES, State } from "./entry";
import { HashMap } from "./hash/hash-map";
import { Hash } from "./hash/hashes";
import { Packed } from "./hash/packed";
import { Peek, UNSURE } from "./hash/peek";
import { Slot } from "./hash/table";
import { Key } from "./key";
import { CALL_KEY_TYPE, KEY, KeyType, NO_SMALL_INTEGER, STATE, Status, Tag } from "./layout";
import { increment, joined, write } from "./maps";
import { Reply } from "./reply";

/** Its searches return an entry, 0 or `UNSURE`. */
class Lookup {
  @inline static number(check: LoopCheck, map: usize, key: f64): usize {
    const bits = Key.bitsOf(key);
    const slot = Peek.key(check, map, Hash.ofNumber(bits), true, bits, 0, 8);
    return Packed.is(slot) ? UNSURE : Slot.entry(slot);
  }

  /** The key is in the buffer. */
  @inline static string(check: LoopCheck, map: usize, bytes: u32): usize {
    if (bytes > SHORT_KEY_BYTES) return UNSURE;
    return Slot.entry(Peek.key(check, map, Hash.ofString(Call.buffer, bytes), false, 0, Call.buffer, bytes));
  }

  @inline static reply(check: LoopCheck, entry: usize, keyBytes: u32): f64 {
    if (entry <= UNSURE) return entry ? Reply.tag(Tag.Unread) : Reply.absent();
    const state = Field.load<u64>(entry, STATE);
    if (check.neutralized()) return Reply.tag(Tag.Unread);
    if (State.isNumber(state)) return Reply.number(state);
    if (State.isFinal(state) || !Reply.read(entry, state, u32(KEY) + keyBytes, false))
      return Reply.tag(Tag.Unread);
    Smr.end();
    return Reply.result(state);
  }
}

/** As `HashMap.changeInPlace`. If that fails, the key is in the buffer for a general call. */
function changeByNumber(map: usize, key: f64, number: f64, adds: bool): u64 {
  const state = HashMap.changeInPlace(Lookup.number(Peek.begin(), map, key), number, adds);
  if (state != DELETED) return state;
  store<f64>(Call.buffer, key);
  store<u32>(Call.buffer + CALL_KEY_TYPE, KeyType.Number);
  return DELETED;
}

function changeByString(map: usize, number: f64, adds: bool): u64 {
  const entry = Lookup.string(Peek.begin(), map, Entry.stringBytes(load<u16>(Call.buffer)));
  return HashMap.changeInPlace(entry, number, adds);
}

function writeNumber(map: usize, number: f64): Status {
  Key.read();
  Draft.discard();
  Draft.state = State.ofNumber(number);
  return write(map, ANYTHING);
}

/** As `getUnheld`, but the value may also be left unread for any other reason. */
export function getByNumber(map: usize, key: f64): f64 {
  const check = Peek.begin();
  return Lookup.reply(check, Lookup.number(check, map, key), 8);
}

/** It leaves even a number to the reply. A result of NaN can cost the host an allocation. */
export function getByString(map: usize): void {
  const bytes = Entry.stringBytes(load<u16>(Call.buffer));
  const check = Peek.begin();
  Lookup.reply(check, Lookup.string(check, map, bytes), bytes);
}

/** The same for a string key of up to 16 bytes, which comes as four words and is not in the buffer. */
export function getByWords(map: usize, a: u32, b: u32, c: u32, d: u32): void {
  const first = joined(a, b);
  const second = joined(c, d);
  const bytes = Entry.stringBytes(first);
  const check = Peek.begin();
  let entry = Slot.entry(Peek.hash(check, map, Hash.ofWords(first, second, bytes > 8)));
  if (entry > UNSURE) {
    const matches =
      Field.load<u64>(entry, KEY) == first &&
      (bytes == 8 || (!check.neutralized() && Field.load<u64>(entry, KEY + 8) == second));
    if (!matches) entry = UNSURE;
    if (matches && Reply.readTiny(check, entry, u32(KEY) + bytes)) return;
  }
  Lookup.reply(check, entry, bytes);
}

/** For a small integer. It returns a value that is one too, and leaves any other to the reply, even a number. */
export function getByInteger(map: usize, key: i32): i32 {
  const check = Peek.begin();
  const slot = Peek.hash(check, map, Hash.ofInteger(key));
  if (Packed.hasInteger(slot)) {
    Reply.number(reinterpret<u64>(f64(Packed.integer(slot))));
    return Packed.integer(slot);
  }
  if (Packed.is(slot)) Reply.immediate(Packed.state(slot));
  else Lookup.reply(check, Slot.entry(slot), 8);
  return NO_SMALL_INTEGER;
}

export function setByNumber(map: usize, key: f64, number: f64): Status {
  return changeByNumber(map, key, number, false) != DELETED ? Status.Done : writeNumber(map, number);
}

export function setByString(map: usize, number: f64): Status {
  return changeByString(map, number, false) != DELETED ? Status.Done : writeNumber(map, number);
}

export function incrementByNumber(map: usize, key: f64, by: f64): f64 {
  const state = changeByNumber(map, key, by, true);
  return state != DELETED ? Reply.sum(state) : increment(map, by);
}

export function incrementByString(map: usize, by: f64): f64 {
  const state = changeByString(map, by, true);
  return state != DELETED ? Reply.sum(state) : increment(map, by);
}
