import { EXPECT_ABSENT, Status } from "../../assembly/collections/layout.ts";
import { HashMap } from "./hash-map.ts";
import { firstOf, Inspectable } from "./inspect.ts";
import type { IterableIterator } from "./iterator-types.ts";
import { checkCallback } from "./options.ts";
import { isSmallInteger, pack } from "./packed.ts";
import type { Session } from "./session.ts";
import * as algebra from "./set-algebra.ts";
import type { Key, SetLike, SharedSet } from "./types.ts";

export class HashSet<K extends Key> extends Inspectable implements SharedSet<K> {
  static override readonly name = "SharedSet";
  readonly #session: Session;
  readonly #address: number;
  readonly #map: HashMap<K, undefined>;

  constructor(session: Session, address: number) {
    super();
    this.#session = session;
    this.#address = address;
    this.#map = new HashMap(session, address);
  }

  get size(): number {
    return this.#map.size;
  }

  has(key: K): boolean {
    return this.#map.has(key);
  }

  add(key: K): this {
    this.tryAdd(key);
    return this;
  }

  tryAdd(key: K): boolean {
    const session = this.#session;
    if (isSmallInteger(key)) {
      session.willSet(this.#address, key);
      const status = session.wasm.addPacked(this.#address, key, pack(undefined));
      if (status !== Status.Retry) return status === Status.Done;
    }
    return session.wrote(
      session.passEntry(this.#address, key, undefined).put(this.#address, 0, EXPECT_ABSENT),
    );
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

  union<T>(other: SetLike<T>): Set<K | T> {
    return algebra.union(this, other);
  }

  intersection<T>(other: SetLike<T>): Set<K & T> {
    return algebra.intersection(this, other);
  }

  difference<T>(other: SetLike<T>): Set<K> {
    return algebra.difference(this, other);
  }

  symmetricDifference<T>(other: SetLike<T>): Set<K | T> {
    return algebra.symmetricDifference(this, other);
  }

  isSubsetOf(other: SetLike<unknown>): boolean {
    return algebra.isSubsetOf(this, other);
  }

  isSupersetOf(other: SetLike<unknown>): boolean {
    return algebra.isSupersetOf(this, other);
  }

  isDisjointFrom(other: SetLike<unknown>): boolean {
    return algebra.isDisjointFrom(this, other);
  }

  protected copy(limit: number): object {
    return new Set(firstOf(this, limit));
  }
}
