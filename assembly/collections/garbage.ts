// Bounds garbage in bytes. NBR+ bounds the number of records, which is enough for small ones. Larger ones are
// weighed as they are retired, and a call that tips the scale frees the bag before it returns. A call also
// lets go of its reservations, since a thread may then idle for ever beside a neighbour of any size.

import { catchUpWithGrowth } from "../memory/growth";
import { PAGE_LIMIT } from "../memory/layout";
import { MAX_SMALL_BYTES } from "../memory/size-classes";
import { Bag } from "../reclaimers/bag";
import { Records } from "../reclaimers/records";
import { Smr } from "../reclaimers/smr";
import { Reservations } from "../threads/reservations";
import { FIRST_RING_ENTRIES } from "../threads/workspace";
import { LARGE_VALUE_BYTES, VALUE_BYTES } from "./layout";

const SMALL_RECORD_BYTES: u32 = 256;
/** The scale tips at 1/64 of the heap, and at 256 KiB at most. */
const WEIGHT_PER_PAGE: u32 = 1024;
const MAX_WEIGHT: u32 = 256 * 1024;
/** Giving pages back costs as much as copying one, so it waits for this many bytes of small blocks. */
const BYTES_WORTH_TIDYING: u64 = 16 * 1024;

let weight: u64 = 0;
/** Of blocks that share a page, since the last `flush`. Some are still in the bag, the cache or a pool. */
let smallBytesRetired: u64 = 0;
/** How many pairs of reservations the call has used for its writes. */
let pairsHeld: u32 = 0;

export class Garbage {
  /** `Smr.reserve` for a write. A record that the call will return must be one of the first two. */
  @inline static reserve(a: usize, b: usize = 0, c: usize = 0): bool {
    pairsHeld = max<u32>(pairsHeld, c ? 2 : 1);
    return Smr.reserve(a, b, c);
  }

  /** `Smr.reserve` for the entry that a read will return. After mail it may return none, and must let go of this one. */
  @inline static keep(entry: usize): bool {
    if (Smr.reserve(entry)) return true;
    pairsHeld = max<u32>(pairsHeld, 1);
    return false;
  }

  @inline static retire(record: usize): void {
    const bytes = Records.sizeOf(record);
    if (bytes > SMALL_RECORD_BYTES) weight += bytes;
    if (bytes <= MAX_SMALL_BYTES) smallBytesRetired += bytes;
    Smr.retire(record);
  }

  @inline static mayHoldPages(): bool {
    return smallBytesRetired >= BYTES_WORTH_TIDYING;
  }

  /** Ends a call. `kept` is an entry that the host will read, and stays reserved until the next call. */
  @inline static settle(kept: usize): void {
    if (pairsHeld) Garbage.release(kept);
  }

  static release(kept: usize): void {
    Reservations.publish(0, kept, 0);
    if (pairsHeld > 1) Reservations.publish(1, 0, 0);
    pairsHeld = 0;
    if (weight < min(MAX_WEIGHT, load<u32>(PAGE_LIMIT) * WEIGHT_PER_PAGE)) return;
    Smr.flush();
    // A kept entry may be in the bag itself. The host releases a large one, and that frees it.
    if (!kept || load<u32>(kept + VALUE_BYTES) < LARGE_VALUE_BYTES) weight = 0;
  }

  /** Frees all that no other thread has reserved. */
  static flush(): void {
    weight = 0;
    smallBytesRetired = 0;
    Garbage.release(0);
    Smr.flush();
  }

  /** The slot's owner may be running. Then what this reads can be out of date, but is never used as an address. */
  static bytesIn(slot: usize): u64 {
    const bag = Bag.of(slot);
    const ring = usize(bag.ring);
    const head = bag.head;
    catchUpWithGrowth();
    let bytes: u64 = 0;
    for (let position = head; position < min(bag.tail, head + FIRST_RING_ENTRIES); position++) {
      const record = load<usize>(ring + ((u32(position) % FIRST_RING_ENTRIES) << 2));
      if (record >= Records.headerBytes() && record) bytes += Records.sizeOf(record);
    }
    return bytes;
  }
}
