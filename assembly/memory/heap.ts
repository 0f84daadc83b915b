import {
  BAG_SIZE,
  BATCH_BYTES,
  EPOCH,
  FIRST_HEAP_PAGE,
  GROWN_PAGES,
  HIGH_WATER_PAGE,
  PAGE_BYTES,
  PAGE_LIMIT,
  PAGE_SHIFT,
  PAGE_TABLE,
  USABLE_PAGES,
} from "./layout";

export class Heap {
  /**
   * Makes the memory an empty heap. Call it once, before any thread attaches; the memory must be 1 MiB or more.
   * `pageLimit` is at most the memory's maximum. A thread caches about twice `batchBytes` in each size class.
   */
  static format(pageLimit: u32, bagSize: u32, batchBytes: u32): void {
    const fixedBytes = u32(PAGE_TABLE) + pageLimit * 8;
    const firstHeapPage = (fixedBytes + PAGE_BYTES - 1) >> PAGE_SHIFT;
    const size = min(pageLimit, u32(memory.size()));
    memory.fill(0, 0, fixedBytes);
    store<u32>(BAG_SIZE, bagSize);
    store<u32>(BATCH_BYTES, batchBytes);
    store<u32>(PAGE_LIMIT, pageLimit);
    store<u32>(FIRST_HEAP_PAGE, firstHeapPage);
    store<u32>(HIGH_WATER_PAGE, firstHeapPage);
    store<u32>(GROWN_PAGES, size);
    store<u32>(USABLE_PAGES, size);
    // An announcement of zero means "outside any operation".
    store<u64>(EPOCH, 1);
  }
}
