// What a hash map and a sorted map have in common. A call that depends on the key's value reads it, and then
// writes only if the key is still in the state that it saw.

import { EXPECT_ABSENT, EXPECT_ANYTHING, Status, Tag } from "../../assembly/collections/layout.ts";
import { sameContent } from "./codec/index.ts";
import { DELETE } from "./delete.ts";
import { firstOf, Inspectable } from "./inspect.ts";
import type { IterableIterator } from "./iterator-types.ts";
import { checkCallback, checkIterable, warnOfUnknown } from "./options.ts";
import type { KeyWatch, Session } from "./session.ts";
import type { Key, SharedMap } from "./types.ts";
import { type Walk, Yield } from "./walk.ts";

const KEYS_WORTH_TIDYING = 512;

export function checkAddend(by: unknown): void {
  if (typeof by !== "number") throw new TypeError(`increment adds a number, not ${typeof by}.`);
}

/** Why `increment` returned NaN: that is the sum, or else this throws. */
export function sumOrThrow(session: Session): number {
  if (session.tag === Status.NotANumber)
    throw new TypeError("increment needs a number at the key, but it has another type of value.");
  session.wrote(session.tag);
  return Number.NaN;
}

export function setItself(): TypeError {
  return new TypeError(
    "The function passed to update set the key itself, so it would run for ever. Return the value.",
  );
}

export abstract class AnyMap<K extends Key, V> extends Inspectable implements SharedMap<K, V> {
  readonly #session: Session;
  readonly #address: number;

  constructor(session: Session, address: number) {
    super();
    this.#session = session;
    this.#address = address;
  }

  /** The session then has the key's state, and its tag says whether the key was there. */
  abstract get(key: K): V | undefined;
  abstract has(key: K): boolean;
  protected abstract walk<T>(yields: Yield): Walk<T>;

  get size(): number {
    return this.#session.wasm.size(this.#address);
  }

  set(key: K, value: V, options?: unknown): this {
    if (options !== undefined) warnOfUnknown(options, "map.set");
    this.#put(key, value, 0, EXPECT_ANYTHING);
    return this;
  }

  delete(key: K): boolean {
    return this.#remove(key, 0, EXPECT_ANYTHING);
  }

  clear(): void {
    let deleted = 0;
    for (const walk = this.walk(Yield.Keys); walk.advance(); deleted++) this.delete(walk.key as K);
    // The last of them would keep pages all over the heap from other threads.
    if (deleted >= KEYS_WORTH_TIDYING) this.#session.wasm.tidy();
  }

  increment(key: K, by = 1, options?: unknown): number {
    if (options !== undefined) warnOfUnknown(options, "map.increment");
    checkAddend(by);
    const session = this.#session;
    session.willSet(this.#address, key);
    const sum = session.passKey(key).increment(this.#address, by);
    return Number.isNaN(sum) ? sumOrThrow(session) : sum;
  }

  update(key: K, change: (current: V | undefined) => V): V;
  update(key: K, change: (current: V | undefined) => V | typeof DELETE): V | undefined;
  update(key: K, change: (current: V | undefined) => V | typeof DELETE, options?: unknown): V | undefined {
    if (options !== undefined) warnOfUnknown(options, "map.update");
    checkCallback(change, "update");
    const session = this.#session;
    while (true) {
      const current = this.get(key);
      const { stateLow, stateHigh } = session;
      const watch = this.#watch(key);
      const value = callWatched(session, watch, change, current);
      if (value !== DELETE) {
        if (this.#put(key, value, stateLow, stateHigh)) return value;
      } else if (stateHigh === EXPECT_ABSENT ? !watch.wasSet : this.#remove(key, stateLow, stateHigh)) {
        return undefined;
      }
      if (watch.wasSet) throw setItself();
    }
  }

  getOrInsert(key: K, value: V): V {
    while (true) {
      const current = this.get(key);
      if (this.#session.tag !== Tag.Absent) return current as V;
      if (this.#put(key, value, 0, EXPECT_ABSENT)) return value;
    }
  }

  getOrInsertComputed(key: K, make: (key: K) => V): V {
    checkCallback(make, "getOrInsertComputed");
    const current = this.get(key);
    if (this.#session.tag !== Tag.Absent) return current as V;
    const watch = this.#watch(key);
    const value = callWatched(this.#session, watch, make, (key === 0 ? 0 : key) as K);
    // As on a Map, the result replaces what the callback itself has put there.
    return this.#put(key, value, 0, watch.wasSet ? EXPECT_ANYTHING : EXPECT_ABSENT)
      ? value
      : this.getOrInsert(key, value);
  }

  compareAndSet(key: K, expected: V | undefined, value: V): boolean {
    while (true) {
      const current = this.get(key);
      const { stateLow, stateHigh } = this.#session;
      if (!sameContent(current, expected)) return false;
      if (this.#put(key, value, stateLow, stateHigh)) return true;
    }
  }

  compareAndDelete(key: K, expected: V): boolean {
    while (true) {
      const current = this.get(key);
      const { stateLow, stateHigh } = this.#session;
      if (stateHigh === EXPECT_ABSENT || !sameContent(current, expected)) return false;
      if (this.#remove(key, stateLow, stateHigh)) return true;
    }
  }

  getMany(keys: Iterable<K>): (V | undefined)[] {
    checkIterable(keys, "getMany", "keys");
    return Array.from(keys, (key) => this.get(key));
  }

  setMany(entries: Iterable<readonly [K, V]>): this {
    checkIterable(entries, "setMany", "[key, value] pairs");
    for (const entry of entries) {
      if (typeof entry !== "object" || entry === null)
        throw new TypeError(
          `setMany takes [key, value] pairs, not ${entry === null ? "null" : typeof entry}s.`,
        );
      this.set(entry[0], entry[1]);
    }
    return this;
  }

  keys(): IterableIterator<K> {
    return this.walk(Yield.Keys);
  }

  values(): IterableIterator<V> {
    return this.walk(Yield.Values);
  }

  entries(): IterableIterator<[K, V]> {
    return this.walk(Yield.Entries);
  }

  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.walk(Yield.Entries);
  }

  forEach(callback: (value: V, key: K, map: this) => void, thisArg?: unknown): void {
    checkCallback(callback, "forEach");
    const walk = this.walk(Yield.Entries);
    try {
      while (walk.advance()) callback.call(thisArg, walk.value as V, walk.key as K, this);
    } finally {
      walk.return();
    }
  }

  protected copy(limit: number): object {
    return new Map(firstOf(this, limit));
  }

  #put(key: K, value: unknown, expectedLow: number, expectedHigh: number): boolean {
    const session = this.#session;
    const wasm = session.passEntry(this.#address, key, value);
    return session.wrote(wasm.put(this.#address, expectedLow, expectedHigh));
  }

  #remove(key: K, expectedLow: number, expectedHigh: number): boolean {
    this.#session.willWrite();
    return this.#session.passKey(key).remove(this.#address, expectedLow, expectedHigh, 0) !== 0;
  }

  #watch(key: K): KeyWatch {
    return { collection: this.#address, key, outer: this.#session.watch, wasSet: false };
  }
}

export function callWatched<T, R>(session: Session, watch: KeyWatch, callback: (input: T) => R, input: T): R {
  session.watch = watch;
  try {
    return callback(input);
  } finally {
    session.watch = watch.outer;
  }
}
