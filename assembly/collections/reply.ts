// How a value gets to the host. A read returns an f64, which is the value if that is a number. If it is NaN, the
// host looks at the REPLY fields of the buffer. A short value is copied there within the read phase, so the read
// reserves nothing and stores nothing shared. Only a longer one is held for the host to read in place.

import { PAGE_BYTES } from "../memory/layout";
import { Field } from "../reclaimers/field";
import { LoopCheck } from "../reclaimers/loop-check";
import { Smr } from "../reclaimers/smr";
import { Call } from "./call";
import { DELETED, Entry, State, VALUE_HEADER_BYTES } from "./entry";
import { Garbage } from "./garbage";
import { REPLY_AT, REPLY_LENGTH, REPLY_STATE, REPLY_TAG, STATE, Status, Tag, VALUE_AREA } from "./layout";

export const SHORT_VALUE_BYTES: u32 = SCHEDULED ? 16 : 256;

function describe(header: u64, at: usize): void {
  store<u32>(Call.buffer + REPLY_TAG, u32(header));
  store<u32>(Call.buffer + REPLY_LENGTH, u32(header >> 32));
  store<usize>(Call.buffer + REPLY_AT, at);
}

export class Reply {
  @inline static tag(tag: u32): f64 {
    store<u32>(Call.buffer + REPLY_TAG, tag);
    return NaN;
  }

  @inline static absent(): f64 {
    store<u64>(Call.buffer + REPLY_STATE, DELETED);
    return Reply.tag(Tag.Absent);
  }

  /** What the read returns, once `read` or `readReserved` has succeeded. Every state but a number is a NaN. */
  @inline static result(state: u64): f64 {
    return reinterpret<f64>(state);
  }

  @inline static number(state: u64): f64 {
    const buffer = Call.buffer;
    store<u64>(buffer, state, REPLY_STATE);
    store<u32>(buffer, Tag.Number, REPLY_TAG);
    return reinterpret<f64>(state);
  }

  @inline static immediate(state: u64): void {
    store<u64>(Call.buffer + REPLY_STATE, state);
    Reply.tag(i32(state));
  }

  /** What a successful `increment` returns. */
  @inline static sum(state: u64): f64 {
    Reply.tag(Status.Done);
    return reinterpret<f64>(state);
  }

  /**
   * In a read phase: the value of an entry whose `state` has been checked. False means mail. Unless the call
   * `mayHold` the entry, a long value is left unread.
   */
  @inline static read(entry: usize, state: u64, valueOffset: u32, mayHold: bool): bool {
    store<u64>(Call.buffer + REPLY_STATE, state);
    if (State.isValue(state)) {
      Reply.tag(State.tag(state));
      return true;
    }
    const header = Field.load<u64>(entry, valueOffset);
    if (Smr.neutralized()) return false;
    const length = u32(header >> 32);
    if (length <= SHORT_VALUE_BYTES) {
      Entry.copyOut(Call.buffer + VALUE_AREA, entry, valueOffset + VALUE_HEADER_BYTES, length);
      describe(header, Call.buffer + VALUE_AREA);
      return !Smr.neutralized();
    }
    if (!mayHold) Reply.tag(Tag.Unread);
    else if (Garbage.reserve(entry)) Reply.readReserved(entry, state, valueOffset);
    else return false;
    return true;
  }

  /**
   * `read` for a stored value of up to 16 bytes, which no load here waits to learn the length of. False for any
   * other value, and after mail. It may read past the entry, but not past its page.
   */
  @inline static readTiny(check: LoopCheck, entry: usize, valueOffset: u32): bool {
    if (entry % PAGE_BYTES > PAGE_BYTES - 64) return false;
    const state = Field.load<u64>(entry, STATE);
    if (State.isValue(state) || State.isFinal(state)) return false;
    const header = Field.load<u64>(entry, valueOffset);
    const first = Field.load<u64>(entry, valueOffset + VALUE_HEADER_BYTES);
    const second = Field.load<u64>(entry, valueOffset + VALUE_HEADER_BYTES + 8);
    if (header >> 32 > 16 || check.neutralized()) return false;
    const buffer = Call.buffer;
    store<u64>(buffer, first, VALUE_AREA);
    store<u64>(buffer, second, VALUE_AREA + 8);
    store<u64>(buffer, state, REPLY_STATE);
    describe(header, buffer + VALUE_AREA);
    Smr.end();
    return true;
  }

  /** `read` for an entry that is one of the first two that the call has reserved. */
  static readReserved(entry: usize, state: u64, valueOffset: u32): void {
    store<u64>(Call.buffer + REPLY_STATE, state);
    if (State.isValue(state)) {
      Reply.tag(State.tag(state));
      return;
    }
    const header = Field.reservedConstant<u64>(entry, valueOffset);
    const length = u32(header >> 32);
    const value = entry + valueOffset + VALUE_HEADER_BYTES;
    if (length > SHORT_VALUE_BYTES) Call.held = entry;
    else Entry.copy(Call.buffer + VALUE_AREA, value, length);
    describe(header, length > SHORT_VALUE_BYTES ? value : Call.buffer + VALUE_AREA);
  }
}
