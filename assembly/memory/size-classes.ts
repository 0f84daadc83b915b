import { CLASS_LINES, LINE, PAGE_BYTES } from "./layout";

/** Larger blocks take whole pages. */
export const MAX_SMALL_BYTES: u32 = 32768;
/** A free block holds four words of links. The checked build needs room for poison after them. */
export const LINK_BYTES: u32 = 16;
const MIN_BYTES: u32 = CHECKED ? LINK_BYTES + 8 : LINK_BYTES;
/** So few that spans and pools fill and empty within one short schedule. */
const SCHEDULED_SPAN_BLOCKS: u32 = 8;

/** Steps of 8 bytes up to 128, then four classes to each doubling. Computed, because a table would be a data segment. */
export class SizeClass {
  @inline static of(bytes: u32): u32 {
    const last = max<u32>(bytes, MIN_BYTES) - 1;
    if (last < 128) return last >> 3;
    const shift = 29 - clz<u32>(last);
    return (shift << 2) + (last >> shift) - 8;
  }

  @inline static bytes(sizeClass: u32): u32 {
    return sizeClass < 16 ? (sizeClass + 1) << 3 : ((sizeClass & 3) + 5) << ((sizeClass >> 2) + 1);
  }

  @inline static blocksPerPage(sizeClass: u32): u32 {
    const fitting = PAGE_BYTES / SizeClass.bytes(sizeClass);
    return SCHEDULED ? min(fitting, SCHEDULED_SPAN_BLOCKS) : fitting;
  }

  @inline static line(sizeClass: u32): usize {
    return CLASS_LINES + sizeClass * LINE;
  }
}
