import { checkCallback, type HashMap } from "./map.ts";
import type { Key, SharedSet } from "./types.ts";

export class HashSet<K extends Key> implements SharedSet<K> {
  readonly #map: HashMap<K, undefined>;

  constructor(map: HashMap<K, undefined>) {
    this.#map = map;
  }

  get size(): number {
    return this.#map.size;
  }

  has(key: K): boolean {
    return this.#map.has(key);
  }

  add(key: K): this {
    this.#map.getOrInsert(key, undefined);
    return this;
  }

  delete(key: K): boolean {
    return this.#map.delete(key);
  }

  clear(): void {
    this.#map.clear();
  }

  keys(): IterableIterator<K> {
    return this.#map.keys();
  }

  values(): IterableIterator<K> {
    return this.#map.keys();
  }

  *entries(): IterableIterator<[K, K]> {
    for (const key of this) yield [key, key];
  }

  [Symbol.iterator](): IterableIterator<K> {
    return this.#map.keys();
  }

  forEach(callback: (value: K, key: K, set: this) => void, thisArg?: unknown): void {
    checkCallback(callback, "forEach");
    for (const key of this) callback.call(thisArg, key, key, this);
  }
}
