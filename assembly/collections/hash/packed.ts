// In a map or a set, a small integer key whose value is a small integer, a boolean, null or undefined needs no entry.
// The hash stands for the key, and the value takes the place of the entry's address in the slot:
//
//   integer    30 bits, then 1, then FROZEN
//   immediate  its `Tag`, then 10, then FROZEN
//
// Every write to such a key is one CAS on its slot. A value that does not fit puts an entry there for good.

import { State } from "../entry";
import { PACKED_IMMEDIATE, PACKED_INTEGER, Tag } from "../layout";
import { Hash } from "./hashes";

export class Packed {
  /** Of a slot that has a hash. */
  @inline static is(slot: u64): bool {
    return (u32(slot) & (PACKED_INTEGER | PACKED_IMMEDIATE)) != 0;
  }

  /** The same, and its value is an integer. */
  @inline static hasInteger(slot: u64): bool {
    return (u32(slot) & PACKED_INTEGER) != 0;
  }

  @inline static integer(slot: u64): i32 {
    return i32(slot) >> 2;
  }

  @inline static immediate(slot: u64): Tag {
    return u32(slot) >> 3;
  }

  /** The state that an entry with the same value would have. */
  @inline static state(slot: u64): u64 {
    return Packed.hasInteger(slot)
      ? reinterpret<u64>(f64(Packed.integer(slot)))
      : State.ofImmediate(Packed.immediate(slot));
  }

  @inline static ofInteger(integer: i32): u32 {
    return (integer << 2) | PACKED_INTEGER;
  }

  /** The low word of a slot for this state, or 0 if it does not fit. */
  static of(state: u64): u32 {
    if (Hash.isSmallInteger(state)) return Packed.ofInteger(Hash.truncate(state));
    return State.isValue(state) && !State.isNumber(state) ? (State.tag(state) << 3) | PACKED_IMMEDIATE : 0;
  }
}
