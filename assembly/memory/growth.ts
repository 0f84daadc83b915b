// An engine may check a thread's accesses against a stale size after another thread grew the memory, and
// trap: V8 does, for atomics and bulk copies. So new pages are announced first and used second. The grower
// raises GROWN_PAGES and posts mail to everyone, and only then raises USABLE_PAGES. Whoever loads a pointer
// into the new pages finds that mail before using the pointer, and catches up when it takes the mail.

import { GROWN_PAGES } from "./layout";
import { Shared } from "./shared";

/** Makes this thread see every page that a pointer which it has already loaded can point into. */
export function catchUpWithGrowth(): void {
  if (Shared.load<u32>(GROWN_PAGES) > u32(memory.size())) memory.grow(0);
}
