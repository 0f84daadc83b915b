import { LINE } from "../memory/layout";
import { Shared } from "../memory/shared";
import { Smr } from "../reclaimers/smr";
import { Slots, Thread } from "../threads/slots";
import { KIND, Kind } from "./layout";

// A collection's header is never freed once it has a name, so it is used without a reservation.
// Its first two lines change rarely, and each of the others is written by its own kind of call.

/** Where the fields that are particular to a kind begin. */
export const OWN_FIELDS: usize = 24;
const ITERATIONS: usize = 2 * LINE;
const STRIPES: usize = 3 * LINE;
const STRIPE_COUNT: u32 = 8;
/** Two lines for fields that a kind writes often. */
export const HOT_FIELDS: usize = STRIPES + STRIPE_COUNT * LINE;
/** 512 bytes for the kind. */
export const OWN_AREA: usize = HOT_FIELDS + 2 * LINE;
/** The same for every kind, so that headers share a span. */
const HEADER_BYTES: u32 = u32(OWN_AREA) + 512;

export class Header {
  /** Zeroed; 0 if the heap is full. */
  static create(kind: Kind): usize {
    const header = Smr.allocate(HEADER_BYTES);
    if (!header) return 0;
    memory.fill(header, 0, HEADER_BYTES);
    store<u32>(header + KIND, kind);
    return header;
  }

  @inline static kind(header: usize): Kind {
    return load<u32>(header + KIND);
  }

  /**
   * Call it straight after the CAS that added or removed a key, with no call or loop between: those are where
   * engines stop a terminated thread. Returns the old count of the thread's stripe.
   */
  @inline static count(header: usize, change: i32): i32 {
    return atomic.add<i32>(header + STRIPES + (Slots.indexOf(Thread.slot) % STRIPE_COUNT) * LINE, change);
  }

  static size(header: usize): u32 {
    let size: i32 = 0;
    for (let stripe: u32 = 0; stripe < STRIPE_COUNT; stripe++)
      size += Shared.load<i32>(header + STRIPES + stripe * LINE);
    // A removal can be counted before the insertion that it undoes.
    return max(size, 0);
  }

  @inline static iterations(header: usize): u64 {
    return Shared.load<u64>(header + ITERATIONS);
  }

  /** Every key that is there now was born at or before the number that this returns, and no later one is. */
  static beginIteration(header: usize): u64 {
    return Shared.add<u64>(header + ITERATIONS, 1);
  }
}
