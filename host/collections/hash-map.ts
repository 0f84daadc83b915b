// A hash map's commonest calls go through assembly/collections/fast-paths.ts.

import {
  KeyType,
  MANY_INTEGERS,
  MANY_KEY_BYTES,
  MANY_KEYS,
  NO_SMALL_INTEGER,
  REPLY_LENGTH,
  REPLY_STATE,
  REPLY_TAG,
  Status,
  Tag,
  VALUE_AREA,
} from "../../assembly/collections/layout.ts";
import { ABSENT, readBatch, UNREAD } from "./batch.ts";
import { LATIN1 } from "./codec/format.ts";
import { TINY_READ, tinyText } from "./codec/strings.ts";
import { HashWalk } from "./hash-walk.ts";
import { badKey, getByString, writeStringKey } from "./keys.ts";
import { AnyMap, checkAddend, sumOrThrow } from "./map.ts";
import { checkIterable, warnOfUnknown } from "./options.ts";
import { isSmallInteger, pack } from "./packed.ts";
import type { Session } from "./session.ts";
import type { Key } from "./types.ts";
import type { Walk, Yield } from "./walk.ts";

/** The longest string that fits `MANY_KEY_BYTES` in either width. */
const MANY_KEY_LENGTH: number = MANY_KEY_BYTES / 2 - 1;

/** Writes keys from `start` on for `getMany`, and returns how many. */
function passKeys({ words, doubles }: Session, keys: readonly unknown[], start: number): number {
  const most = Math.min(MANY_KEYS, keys.length - start);
  for (let count = 0, at = 0; count < most; count++) {
    const key = keys[start + count];
    if (typeof key === "number") {
      words[at] = KeyType.Number;
      doubles[(at >> 1) + 1] = key;
      at += 4;
    } else if (typeof key === "string" && key.length <= MANY_KEY_LENGTH) {
      words[at] = KeyType.String;
      at = writeStringKey(words, at + 2, key);
    } else {
      return count;
    }
  }
  return most;
}

export class HashMap<K extends Key, V> extends AnyMap<K, V> {
  static override readonly name = "SharedMap";
  readonly #session: Session;
  readonly #address: number;

  constructor(session: Session, address: number) {
    super(session, address);
    this.#session = session;
    this.#address = address;
  }

  get(key: K): V | undefined {
    const session = this.#session;
    const map = this.#address;
    const { wasm, words } = session;
    if (typeof key === "string") {
      getByString(wasm, words, map, key);
    } else if (isSmallInteger(key)) {
      const integer = wasm.getByInteger(map, key);
      if (integer !== NO_SMALL_INTEGER) return integer as V;
    } else if (typeof key === "number") {
      const number = wasm.getByNumber(map, key);
      if (!Number.isNaN(number)) return number as V;
    } else {
      throw badKey(key);
    }
    const tag = words[REPLY_TAG / 4];
    const length = words[REPLY_LENGTH / 4] as number;
    if (tag === Tag.Number) return session.doubles[REPLY_STATE / 8] as V;
    if (tag === LATIN1 && length <= TINY_READ)
      return tinyText(
        words[VALUE_AREA / 4] as number,
        words[VALUE_AREA / 4 + 1] as number,
        words[VALUE_AREA / 4 + 2] as number,
        words[VALUE_AREA / 4 + 3] as number,
        length,
      ) as V;
    return (tag === Tag.Unread ? this.#getSlowly(key) : session.reply()) as V | undefined;
  }

  has(key: K): boolean {
    const session = this.#session;
    const map = this.#address;
    if (isSmallInteger(key)) session.wasm.getByInteger(map, key);
    else if (typeof key === "number") session.wasm.getByNumber(map, key);
    else session.passKey(key).getByString(map);
    if (session.tag === Tag.Unread) session.passKey(key).getUnheld(map);
    return session.tag !== Tag.Absent;
  }

  override set(key: K, value: V, options?: unknown): this {
    if (options !== undefined) warnOfUnknown(options, "map.set");
    const session = this.#session;
    const map = this.#address;
    const packed = isSmallInteger(key) ? pack(value) : 0;
    if (packed === 0 && typeof value !== "number") return super.set(key, value);
    session.willSet(map, key);
    if (packed !== 0) {
      const { wasm } = session;
      let status = wasm.replacePacked(map, key as number, packed);
      if (status === Status.Mismatch) status = wasm.addPacked(map, key as number, packed);
      if (status === Status.Done) return this;
      if (typeof value !== "number") return super.set(key, value);
    }
    const status =
      typeof key === "number"
        ? session.wasm.setByNumber(map, key, value as number)
        : session.passKey(key).setByString(map, value as number);
    if (status !== Status.Done) session.wrote(status);
    return this;
  }

  override delete(key: K): boolean {
    if (!isSmallInteger(key)) return super.delete(key);
    const session = this.#session;
    session.willWrite();
    return session.wasm.removeInteger(this.#address, key) !== 0;
  }

  override increment(key: K, by = 1, options?: unknown): number {
    if (options !== undefined) warnOfUnknown(options, "map.increment");
    const session = this.#session;
    const map = this.#address;
    checkAddend(by);
    session.willSet(map, key);
    if (isSmallInteger(key) && pack(by) !== 0) {
      const sum = session.wasm.incrementPacked(map, key, by);
      if (!Number.isNaN(sum)) return sum;
    }
    const sum =
      typeof key === "number"
        ? session.wasm.incrementByNumber(map, key, by)
        : session.passKey(key).incrementByString(map, by);
    return Number.isNaN(sum) ? sumOrThrow(session) : sum;
  }

  override getMany(keys: Iterable<K>): (V | undefined)[] {
    checkIterable(keys, "getMany", "keys");
    const session = this.#session;
    // A copy, so that no getter or proxy runs while the buffer is in use. Each value then takes its key's place.
    const results: unknown[] = [...keys];
    const values: unknown[] = [UNREAD];
    for (let done = this.#getIntegers(results); done < results.length; ) {
      const { wasm } = session;
      const passed = passKeys(session, results, done);
      const length = passed > 0 ? wasm.getMany(this.#address, passed) : 0;
      readBatch(session, length, [], values);
      if (length === 0) values[0] = UNREAD;
      for (let index = 0; index < (length || 1); index++, done++) {
        const value = values[index];
        if (typeof value !== "symbol") results[done] = value;
        else results[done] = value === ABSENT ? undefined : this.#getSlowly(results[done]);
      }
    }
    return results as (V | undefined)[];
  }

  protected walk<T>(yields: Yield): Walk<T> {
    return new HashWalk(this.#session, this.#address, yields);
  }

  /** Replaces keys by their values for as long as both are mostly small integers, and returns how many. */
  #getIntegers(results: unknown[]): number {
    const { words, wasm } = this.#session;
    let done = 0;
    for (let others = 0; done < results.length && others < MANY_KEYS / 2; ) {
      const count = Math.min(MANY_KEYS, results.length - done);
      for (let index = 0; index < count; index++) {
        const key = results[done + index];
        if (!isSmallInteger(key)) return done;
        words[MANY_INTEGERS / 4 + index] = key;
      }
      if (!wasm.readIntegers(this.#address, count)) break;
      others = 0;
      for (let index = 0; index < count; index++, done++) {
        let value: unknown = words[MANY_INTEGERS / 4 + index];
        if (value === NO_SMALL_INTEGER) {
          value = this.get(results[done] as K);
          others++;
        }
        results[done] = value;
      }
    }
    return done;
  }

  #getSlowly(key: unknown): unknown {
    return this.#session.read(this.#session.passKey(key).get, this.#address);
  }
}
