// Runs of pages, claimed in a bitmap. Free neighbours are one run as soon as their bits are clear.

import { Mailbox } from "../threads/mailbox";
import { catchUpWithGrowth } from "./growth";
import {
  FIRST_HEAP_PAGE,
  GROWN_PAGES,
  HIGH_WATER_PAGE,
  PAGE_BITMAP,
  PAGE_LIMIT,
  USABLE_PAGES,
} from "./layout";
import { Shared } from "./shared";

function wordOf(page: u32): usize {
  return PAGE_BITMAP + ((page >> 6) << 3);
}

function nextWordStart(page: u32): u32 {
  return (page | 63) + 1;
}

/** The bits of the pages from `page` to `end`, as far as they lie in the word of `page`. */
function maskOf(page: u32, end: u32): u64 {
  const count = min(end, nextWordStart(page)) - page;
  return (u64.MAX_VALUE >> u64(64 - count)) << u64(page & 63);
}

/** The first page from `page` that is used (or free), or else `end`. */
function find(used: bool, page: u32, end: u32): u32 {
  for (; page < end; page = nextWordStart(page)) {
    const word = Shared.load<u64>(wordOf(page));
    const matches = (used ? word : ~word) & maskOf(page, end);
    if (matches) return (page & ~63) + u32(ctz(matches));
  }
  return end;
}

/** Claims word by word, upwards, so that of two rivals one always gets through. */
function tryClaim(start: u32, end: u32): bool {
  let page = start;
  while (page < end) {
    const word = Shared.load<u64>(wordOf(page));
    const mask = maskOf(page, end);
    if (word & mask) {
      Pages.release(start, page - start);
      return false;
    }
    if (Shared.cas<u64>(wordOf(page), word, word | mask)) page = nextWordStart(page);
  }
  return true;
}

export class Pages {
  /** The first page of the lowest free run of `count`, or 0. */
  static claim(count: u32): u32 {
    const usable = Shared.load<u32>(USABLE_PAGES);
    catchUpWithGrowth();
    let start = find(false, load<u32>(FIRST_HEAP_PAGE), usable);
    while (start + count <= usable) {
      const end = start + count;
      const obstacle = find(true, start, end);
      if (obstacle == end && tryClaim(start, end)) {
        Shared.raise(HIGH_WATER_PAGE, end);
        return start;
      }
      start = find(false, obstacle == end ? start : obstacle, usable);
    }
    return 0;
  }

  static release(start: u32, count: u32): void {
    const end = start + count;
    for (let page = start; page < end; page = nextWordStart(page)) {
      Shared.and<u64>(wordOf(page), ~maskOf(page, end));
    }
  }

  /** Makes more than `usable` pages usable, `wanted` more if it can. See growth.ts for the order. */
  static growPast(usable: u32, wanted: u32): bool {
    const limit = load<u32>(PAGE_LIMIT);
    if (usable == limit) return false;
    const size = u32(memory.grow(0));
    if (size == usable) {
      const room = limit - size;
      if (memory.grow(min(room, max(wanted, size >> 3))) < 0) memory.grow(min(room, wanted));
    }
    const grown = min(limit, u32(memory.grow(0)));
    if (grown == usable) return false;
    Shared.raise(GROWN_PAGES, grown);
    Mailbox.broadcast();
    Shared.raise(USABLE_PAGES, grown);
    return true;
  }
}
