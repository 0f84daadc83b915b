import { ABSENT, ANYTHING, VERSION_STEP } from "../../assembly/collections/layout.ts";
import { versionOf } from "./entry.ts";
import type { Session } from "./session.ts";
import { sameContent } from "./structured.ts";
import type { Key, SharedMap } from "./types.ts";
import { walk } from "./walk.ts";

export function checkCallback(callback: unknown, method: string): void {
  if (typeof callback !== "function")
    throw new TypeError(`${method} takes a function, not ${typeof callback}.`);
}

export class HashMap<K extends Key, V> implements SharedMap<K, V> {
  readonly #session: Session;
  readonly #address: number;

  constructor(session: Session, address: number) {
    this.#session = session;
    this.#address = address;
  }

  get size(): number {
    return this.#session.wasm.size(this.#address);
  }

  get(key: K): V | undefined {
    return this.#session.takeValue(this.#session.find(this.#address, key, true)) as V | undefined;
  }

  has(key: K): boolean {
    return this.#session.has(this.#address, key);
  }

  set(key: K, value: V): this {
    this.#session.put(this.#address, key, value, ANYTHING);
    return this;
  }

  delete(key: K): boolean {
    return this.#session.remove(this.#address, key);
  }

  clear(): void {
    for (const key of this.keys()) this.delete(key);
  }

  update(key: K, change: (current: V | undefined) => V): V {
    checkCallback(change, "update");
    const session = this.#session;
    for (let isRetry = false; ; isRetry = true) {
      const entry = session.find(this.#address, key, true);
      const version = this.#versionOf(entry);
      const current = session.takeValue(entry) as V | undefined;
      if (isRetry && version !== ABSENT && version % VERSION_STEP === session.slot) {
        throw new TypeError(
          "The function passed to update set the key itself, so it would run for ever. Return the value.",
        );
      }
      const value = change(current);
      if (session.put(this.#address, key, value, version)) return value;
    }
  }

  getOrInsert(key: K, value: V): V {
    const session = this.#session;
    while (true) {
      const entry = session.find(this.#address, key, true);
      if (entry !== 0) return session.takeValue(entry) as V;
      if (session.put(this.#address, key, value, ABSENT)) return value;
    }
  }

  compareAndSet(key: K, expected: V | undefined, value: V): boolean {
    const session = this.#session;
    while (true) {
      const entry = session.find(this.#address, key, true);
      const version = this.#versionOf(entry);
      if (!sameContent(session.takeValue(entry), expected)) return false;
      if (session.put(this.#address, key, value, version)) return true;
    }
  }

  *keys(): IterableIterator<K> {
    for (const [key] of this.walk(false)) yield key;
  }

  *values(): IterableIterator<V> {
    for (const [, value] of this.walk(true)) yield value;
  }

  entries(): IterableIterator<[K, V]> {
    return this.walk(true);
  }

  [Symbol.iterator](): IterableIterator<[K, V]> {
    return this.walk(true);
  }

  forEach(callback: (value: V, key: K, map: this) => void, thisArg?: unknown): void {
    checkCallback(callback, "forEach");
    for (const [key, value] of this.walk(true)) callback.call(thisArg, value, key, this);
  }

  protected walk(withValues: boolean): IterableIterator<[K, V]> {
    return walk(this.#session, this.#address, { withValues }) as IterableIterator<[K, V]>;
  }

  #versionOf(entry: number): number {
    return entry === 0 ? ABSENT : versionOf(this.#session.views, entry);
  }
}
