import { LINE } from "../memory/layout";
import { Shared } from "../memory/shared";
import { Smr } from "../reclaimers/smr";
import { Slots, Thread } from "../threads/slots";
import { KIND, Kind, OPTIONS } from "./layout";

// A collection's header is never freed once it has a name, so it is read without a reservation.
// Its first line changes rarely, and each of the others is written by its own kind of call.

const EXTRA_BYTES: usize = OPTIONS + 24;
/** Where the fields that are particular to a kind begin, up to the end of the second line. */
export const OWN_FIELDS: usize = EXTRA_BYTES + 8;
const ITERATIONS: usize = 2 * LINE;
/** Those that have begun and not ended. */
const OPEN_ITERATIONS: usize = ITERATIONS + 8;
export const STRIPES: usize = 3 * LINE;
const STRIPE_COUNT: u32 = 8;
/** Five lines for fields that a kind writes often. */
export const HOT_FIELDS: usize = STRIPES + STRIPE_COUNT * LINE;
/** The same for every kind, so that headers share a span. */
const HEADER_BYTES: u32 = u32(HOT_FIELDS) + 5 * LINE;

export class Header {
  /** Zeroed; 0 if the heap is full. Each of its entries will have `extraBytes` after the key. */
  static create(kind: Kind, extraBytes: u32): usize {
    const header = Smr.allocate(HEADER_BYTES);
    if (!header) return 0;
    memory.fill(header, 0, HEADER_BYTES);
    store<u32>(header + KIND, kind);
    store<u32>(header + EXTRA_BYTES, extraBytes);
    return header;
  }

  @inline static kind(header: usize): Kind {
    return load<u32>(header + KIND);
  }

  @inline static extraBytes(header: usize): u32 {
    return load<u32>(header + EXTRA_BYTES);
  }

  /**
   * This thread's part of the size, an i64. Add to it straight after the CAS that added or removed a key, with no
   * call or loop between: those are where engines stop a terminated thread.
   */
  @inline static counter(header: usize): usize {
    return header + STRIPES + (Slots.indexOf(Thread.slot) % STRIPE_COUNT) * LINE;
  }

  static size(header: usize): u32 {
    let size: i64 = 0;
    for (let stripe: u32 = 0; stripe < STRIPE_COUNT; stripe++)
      size += Shared.load<i64>(header + STRIPES + stripe * LINE);
    // A removal can be counted before the insertion that it undoes.
    return u32(max(size, 0));
  }

  @inline static iterations(header: usize): u64 {
    return Shared.load<u64>(header + ITERATIONS);
  }

  /** Every key that is there now was born at or before the number that this returns, and no later one is. */
  static beginIteration(header: usize): u64 {
    Shared.add<i64>(header + OPEN_ITERATIONS, 1);
    return Shared.add<u64>(header + ITERATIONS, 1);
  }

  @inline static endIteration(header: usize): void {
    Shared.add<i64>(header + OPEN_ITERATIONS, -1);
  }

  @inline static isIterated(header: usize): bool {
    return Shared.load<i64>(header + OPEN_ITERATIONS) != 0;
  }
}
