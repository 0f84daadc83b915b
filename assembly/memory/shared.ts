import { yieldPoint } from "./imports";

/**
 * Node 20's baseline compiler spills a wait's address as eight bytes into a slot of four, and so overwrites the
 * function's last local. Here nothing is needed afterwards. exact-loads.mjs keeps this from being inlined.
 */
function waitInOwnFrame(address: usize, expected: i32, nanoseconds: i64): void {
  atomic.wait<i32>(address, expected, nanoseconds);
}

/** Every access that can race. All are sequentially consistent, and each is a yield point when scheduled. */
export class Shared {
  @inline static load<T>(address: usize): T {
    if (SCHEDULED) yieldPoint(false);
    return atomic.load<T>(address);
  }

  @inline static store<T>(address: usize, value: T): void {
    if (SCHEDULED) yieldPoint(false, address);
    atomic.store<T>(address, value);
  }

  /** Returns the old value, as the other updates do. */
  @inline static swap<T>(address: usize, value: T): T {
    if (SCHEDULED) yieldPoint(false, address);
    return atomic.xchg<T>(address, value);
  }

  @inline static add<T>(address: usize, value: T): T {
    if (SCHEDULED) yieldPoint(false, address);
    return atomic.add<T>(address, value);
  }

  @inline static and<T>(address: usize, value: T): T {
    if (SCHEDULED) yieldPoint(false, address);
    return atomic.and<T>(address, value);
  }

  @inline static cas<T>(address: usize, expected: T, value: T): bool {
    if (SCHEDULED) yieldPoint(false, address);
    return atomic.cmpxchg<T>(address, expected, value) == expected;
  }

  /** Makes the word at least `value`. */
  static raise(address: usize, value: u32): void {
    let seen = Shared.load<u32>(address);
    while (seen < value && !Shared.cas<u32>(address, seen, value)) seen = Shared.load<u32>(address);
  }

  /** Sleeps while the word is `expected`; a negative timeout is for ever. It may wake early. */
  @inline static wait(address: usize, expected: u32, nanoseconds: i64 = -1): void {
    if (SCHEDULED) yieldPoint(true);
    else waitInOwnFrame(address, expected, nanoseconds);
  }

  @inline static wakeAll(address: usize): void {
    atomic.notify(address, -1);
  }
}
