// What host/collections/session.ts does around each call into Wasm, as steps that the scheduler can interleave.
import assert from "node:assert/strict";
import { Statistic } from "../../../assembly/collections/cache/layout.ts";
import {
  BUFFER_BYTES,
  CALL_KEY_TYPE,
  CALL_LENGTH,
  CALL_STAGED,
  CALL_TAG,
  END_OF_HASHES,
  EXPECT_ABSENT,
  EXPECT_ANYTHING,
  KeyType,
  Kind,
  MANY_INTEGERS,
  NO_SMALL_INTEGER,
  REPLY_AT,
  REPLY_CURSOR,
  REPLY_HELD,
  REPLY_LENGTH,
  REPLY_STATE,
  REPLY_TAG,
  Seek,
  Status,
  Tag,
  VALUE_AREA,
} from "../../../assembly/collections/layout.ts";
import type { Random } from "../../../host/check/random.ts";
import type { Member } from "../../../host/check/scenario.ts";
import { call, type Steps } from "../../../host/check/scheduler.ts";
import { ABSENT as PASSED_OVER, readBatch, UNREAD } from "../../../host/collections/batch.ts";
import { getByString, readStringKey, writeStringKey } from "../../../host/collections/keys.ts";
import type { CollectionsModule } from "../../../host/collections/module.ts";
import { isSmallInteger, pack } from "../../../host/collections/packed.ts";
import type { Key } from "../../../host/collections/types.ts";
import { Views } from "../../../host/collections/views.ts";

/** The exports of test/interleavings/assembly/collections.ts. */
export interface Wasm extends Member, Omit<CollectionsModule, keyof Member> {
  squeeze(spare: number): void;
  moveEverything(collection: number): void;
  buffer(): number;
  hashOfKey(): number;
  reservation(index: number): number;
  sizeOf(record: number): number;
  isSmallEntry(record: number): number;
  cachedBytes(cache: number): number;
  indexedEntries(cache: number): number;
  indexBytes(map: number): number;
  depthOf(map: number): number;
  headOf(queue: number): number;
  cellsInUse(queue: number): number;
  cellBytes(queue: number): number;
  strayBytes(collection: number): number;
}

/** `bytes / 4` copies of a number that no other write has. With no bytes, the value is that number, which is negative. */
export interface Value {
  id: number;
  bytes: number;
}

/** The halves of an entry's state. */
export type State = [low: number, high: number];
export const ABSENT: State = [0, EXPECT_ABSENT];
export const ANYTHING: State = [0, EXPECT_ANYTHING];

export interface Entry {
  key?: Key;
  id: number;
  state?: State;
}

/** From here on a value is staged. */
export const LARGE_VALUE_BYTES = 4096;
/** The first is copied in the read phase and the others are held. The last takes a whole page. */
export const VALUE_SIZES = [8, 40, 300, LARGE_VALUE_BYTES, 40_000];
const BYTES_TAG = 1;
const ALL_ITERATIONS = Number.MAX_SAFE_INTEGER;

/** Mostly one small size, so that a freed entry is the next to be allocated. */
export function valueMaker(random: Random, large: boolean): (withNumbers?: boolean) => Value {
  const sizes = large
    ? random.pick([VALUE_SIZES, [8, 4096], [40_000]])
    : random.pick([[8], [8], [40], [8, 40, 300]]);
  const numberOdds = random.pick([1, 2, 1000]);
  let id = 0;
  return (withNumbers) =>
    withNumbers && random.oneIn(numberOdds)
      ? { id: -1000 * ++id, bytes: 0 }
      : { id: ++id, bytes: random.pick(sizes) };
}

/** Runs steps to their end, outside the scheduler. */
export function alone<Result>(steps: Steps<Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next(step.value?.());
  return step.value;
}

export class Driver {
  /** The address of the collection under test. */
  collection = 0;
  kind = Kind.Map;
  /** How often each rare event has come about, so that a test can tell that its schedules reach it. */
  readonly seen: Record<string, number> = {};
  views!: Views;

  use(buffer: ArrayBufferLike): void {
    this.views = new Views({ buffer, grow: () => 0 } as unknown as WebAssembly.Memory);
  }

  note(event: string): void {
    this.seen[event] = (this.seen[event] ?? 0) + 1;
  }

  /** A word of the thread's buffer. */
  word(wasm: Wasm, offset: number): number {
    return this.views.words[(wasm.buffer() + offset) / 4];
  }

  passKey(wasm: Wasm, key: Key | undefined): void {
    const { words, doubles } = this.views;
    const at = wasm.buffer();
    if (typeof key === "number") doubles[at / 8] = key;
    else if (key !== undefined) writeStringKey(words, at / 4, key);
    words[(at + CALL_KEY_TYPE) / 4] =
      { number: KeyType.Number, string: KeyType.String }[typeof key] ?? KeyType.None;
  }

  hashOf(wasm: Wasm, key: Key): number {
    this.passKey(wasm, key);
    return wasm.hashOfKey() >>> 0;
  }

  /** The block of a cache's entry, expired or not; 0 if the key has no value. */
  cachedBytes(wasm: Wasm, key: Key): number {
    this.passKey(wasm, key);
    return wasm.cachedBytes(this.collection);
  }

  /** What `size` gives for the collection. */
  size(wasm: Wasm): number {
    const { collection, kind } = this;
    return kind === Kind.Cache ? wasm.cacheStatistic(collection, Statistic.Entries) : wasm.size(collection);
  }

  /** Makes a call that replies with a value. An entry that is left unread has the id NaN. */
  *read(wasm: Wasm, once: () => number): Steps<Entry | undefined> {
    const number = yield* call(once);
    const tag = this.word(wasm, REPLY_TAG);
    const state: State = [this.word(wasm, REPLY_STATE), this.word(wasm, REPLY_STATE + 4)];
    let id = number;
    if (tag === BYTES_TAG) {
      const [at, bytes] = [this.word(wasm, REPLY_AT), this.word(wasm, REPLY_LENGTH)];
      id = this.#idAt(at, bytes);
      // The host reads a held entry in place, and other threads run meanwhile.
      for (let pause = 0; pause < 3 && this.word(wasm, REPLY_HELD); pause++) yield;
      assert.equal(this.#idAt(at, bytes), id, "an entry was overwritten while the host read it");
    }
    if (this.word(wasm, REPLY_HELD)) yield* call(() => wasm.release());
    this.#checkReservations(wasm);
    return tag === Tag.Absent ? undefined : { id, state };
  }

  /** Passes a key and a value, and makes a call that writes them. */
  *write(wasm: Wasm, key: Key | undefined, { id, bytes }: Value, once: () => Status): Steps<Status> {
    const { words, doubles } = this.views;
    const buffer = wasm.buffer();
    const staged = bytes >= LARGE_VALUE_BYTES;
    this.passKey(wasm, key);
    words[(buffer + CALL_TAG) / 4] = bytes ? BYTES_TAG : Tag.Number;
    words[(buffer + CALL_LENGTH) / 4] = bytes;
    words[(buffer + CALL_STAGED) / 4] = 0;
    doubles[(buffer + VALUE_AREA) / 8] = id;
    let status = staged ? yield* call(() => wasm.stage(this.collection)) : Status.Done;
    if (status === Status.Done) {
      const at = staged ? this.word(wasm, REPLY_AT) : buffer + VALUE_AREA;
      words[(buffer + CALL_STAGED) / 4] = Number(staged);
      words.fill(id, at / 4, (at + bytes) / 4);
      status = yield* call(once);
    }
    this.#checkReservations(wasm);
    if (status === Status.Full) this.note("full");
    else if (staged) this.note("staged");
    return status;
  }

  *get(wasm: Wasm, key: Key): Steps<Entry | undefined> {
    const { collection, kind } = this;
    this.passKey(wasm, key);
    if (kind === Kind.Cache) {
      const peek = () => wasm.cachePeek(collection, typeof key === "number" ? key : Number.NaN);
      const entry = Number.isNaN(key) ? { id: Number.NaN } : yield* this.read(wasm, peek);
      return Number.isNaN(entry?.id) ? yield* this.read(wasm, () => wasm.cacheGet(collection)) : entry;
    }
    if (kind === Kind.Map) {
      const entry = yield* this.read(wasm, () => this.#peek(wasm, key));
      if (!Number.isNaN(entry?.id)) return entry;
    }
    return yield* this.read(wasm, () => wasm.get(collection));
  }

  #peek(wasm: Wasm, key: Key): number {
    const { collection, views } = this;
    if (isSmallInteger(key)) wasm.getByInteger(collection, key);
    else if (typeof key === "number") wasm.getByNumber(collection, key);
    // Half of the strings go as for `has`, and half as for `get`.
    else if (Number(key.at(-1)) % 8 < 4) wasm.getByString(collection);
    else getByString(wasm, views.words.subarray(wasm.buffer() / 4), collection, key);
    const isNumber = this.word(wasm, REPLY_TAG) === Tag.Number;
    return isNumber ? views.doubles[(wasm.buffer() + REPLY_STATE) / 8] : Number.NaN;
  }

  #mayPack(key: Key | undefined): key is number {
    return this.kind === Kind.Map && isSmallInteger(key);
  }

  *#putPacked(wasm: Wasm, key: number, packed: number, replaces: boolean): Steps<Status> {
    const { collection } = this;
    let status = replaces ? yield* call(() => wasm.replacePacked(collection, key, packed)) : Status.Mismatch;
    if (status === Status.Mismatch) status = yield* call(() => wasm.addPacked(collection, key, packed));
    this.#checkReservations(wasm);
    if (status === Status.Done) this.note("packed");
    return replaces && status === Status.Mismatch ? Status.Retry : status;
  }

  shift(wasm: Wasm): Steps<Entry | undefined> {
    return this.read(wasm, () => wasm.shift(this.collection));
  }

  /** `condition` is the state that a map expects, a queue's capacity, or the time at which a cache's entry expires. */
  *put(wasm: Wasm, key: Key | undefined, value: Value, condition: State | number): Steps<Status> {
    const { collection, kind } = this;
    if (this.#mayPack(key) && !value.bytes && (condition === ANYTHING || condition === ABSENT)) {
      const status = yield* this.#putPacked(wasm, key, pack(value.id), condition === ANYTHING);
      if (status !== Status.Retry) return status;
    }
    return yield* this.write(wasm, key, value, () => {
      if (kind === Kind.Queue) return this.#push(wasm, value, condition as number);
      if (typeof condition === "number") return wasm.cachePut(collection, ...ANYTHING, condition, 0);
      if (kind !== Kind.Map || condition !== ANYTHING || value.bytes)
        return wasm.put(collection, ...condition);
      return typeof key === "number"
        ? wasm.setByNumber(collection, key, value.id)
        : wasm.setByString(collection, value.id);
    });
  }

  #push(wasm: Wasm, { id, bytes }: Value, capacity: number): number {
    if (bytes === 0) return wasm.pushNumber(this.collection, capacity, id);
    const isShort = bytes < LARGE_VALUE_BYTES && id % 3 > 0;
    return isShort
      ? wasm.pushShort(this.collection, capacity, BYTES_TAG, bytes)
      : wasm.push(this.collection, capacity);
  }

  /** The sum, or else the status that says why there is none. */
  *increment(wasm: Wasm, key: Key, by: number): Steps<{ sum: number; status: Status }> {
    const { collection, kind } = this;
    const packedSum = this.#mayPack(key)
      ? yield* call(() => wasm.incrementPacked(collection, key, by))
      : Number.NaN;
    if (!Number.isNaN(packedSum)) {
      this.#checkReservations(wasm);
      return { sum: packedSum, status: Status.Done };
    }
    this.passKey(wasm, key);
    const sum = yield* call(() => {
      if (kind !== Kind.Map) return wasm.increment(collection, by);
      return typeof key === "number"
        ? wasm.incrementByNumber(collection, key, by)
        : wasm.incrementByString(collection, by);
    });
    this.#checkReservations(wasm);
    return { sum, status: this.word(wasm, REPLY_TAG) };
  }

  /** Without a key, the one that is in the buffer must be the sorted map's first. */
  *remove(wasm: Wasm, key: Key | undefined, expected = ANYTHING): Steps<boolean> {
    const { collection, kind } = this;
    if (key !== undefined) this.passKey(wasm, key);
    const removed = yield* call(() =>
      kind === Kind.Cache
        ? wasm.cacheRemove(collection, ...expected)
        : this.#mayPack(key) && expected === ANYTHING
          ? wasm.removeInteger(collection, key)
          : wasm.remove(collection, ...expected, Number(key === undefined)),
    );
    this.#checkReservations(wasm);
    return removed !== 0;
  }

  *end(wasm: Wasm, end: Seek): Steps<Entry | undefined> {
    const entry = yield* this.read(wasm, () => wasm.getEnd(this.collection, end));
    return entry && { ...entry, key: this.#keyInBuffer(wasm) };
  }

  /** Keys that are short, in one batch. The value of one that is left unread is NaN. */
  *getMany(wasm: Wasm, keys: Key[]): Steps<number[]> {
    const { words, doubles } = this.views;
    if (keys.every((key) => this.#mayPack(key))) {
      const first = (wasm.buffer() + MANY_INTEGERS) / 4;
      words.set(keys, first);
      if (yield* call(() => wasm.readIntegers(this.collection, keys.length)))
        return keys.map((_, index) =>
          words[first + index] === NO_SMALL_INTEGER ? Number.NaN : words[first + index],
        );
    }
    let at = wasm.buffer() / 4;
    for (const key of keys) {
      words[at] = typeof key === "number" ? KeyType.Number : KeyType.String;
      if (typeof key === "number") doubles[at / 2 + 1] = key;
      at = typeof key === "number" ? at + 4 : writeStringKey(words, at + 2, key);
    }
    const { values } = this.#batch(wasm, yield* call(() => wasm.getMany(this.collection, keys.length)));
    return values.map((value) => (value === PASSED_OVER ? 0 : value === UNREAD ? Number.NaN : value));
  }

  /** What an iteration yields, in batches of about `size`. A sorted map's begins as `seek` says. */
  *all(wasm: Wasm, began = ALL_ITERATIONS, size = 2, seek = Seek.First, from?: Key): Steps<Entry[]> {
    const { collection, kind } = this;
    const entries: Entry[] = [];
    for (let cursor = 0; cursor < END_OF_HASHES; ) {
      this.passKey(wasm, from);
      const length = yield* call(() =>
        kind === Kind.SortedMap
          ? wasm.scanSorted(collection, seek, size, began, 1)
          : wasm.scanHashes(collection, cursor, size, began, 1),
      );
      if (!length) break;
      const { keys, values } = this.#batch(wasm, length);
      if (kind === Kind.SortedMap) from = keys.at(-1);
      else cursor = this.views.doubles[(wasm.buffer() + REPLY_CURSOR) / 8];
      seek = seek === Seek.Last || seek === Seek.BeforeKey ? Seek.BeforeKey : Seek.AfterKey;
      for (let [index, key] of keys.entries()) {
        if (values[index] === PASSED_OVER) continue;
        if (typeof key === "object") {
          if (!(yield* call(() => wasm.takeKey(collection, ...key)))) continue;
          key = this.#keyInBuffer(wasm);
        }
        this.passKey(wasm, key);
        const isUnread = values[index] === UNREAD;
        const entry = isUnread
          ? yield* this.read(wasm, () =>
              (kind === Kind.Cache ? wasm.cacheRevisit : wasm.revisit)(collection, began),
            )
          : { id: values[index] };
        if (entry) entries.push({ key, id: entry.id });
      }
    }
    return entries;
  }

  /** The collection must be empty. `leave` detaches the last thread. */
  account(wasm: Wasm, deaths: number, leave: () => void): void {
    assert.equal(this.size(wasm), 0, "the size of an empty collection");
    assert.ok(wasm.tidy(), "garbage is left that no thread reserves");
    leave();
    const stray = wasm.strayBytes(this.collection);
    if (deaths) this.note("deaths");
    assert.ok(stray >= 0 && stray <= deaths * LEAK_PER_DEATH, `${stray} bytes leaked in ${deaths} deaths`);
  }

  #idAt(at: number, bytes: number): number {
    const { words } = this.views;
    const id = words[at / 4];
    let intact = VALUE_SIZES.includes(bytes);
    for (let index = at / 4; intact && index < (at + bytes) / 4; index++) intact = words[index] === id;
    assert.ok(intact, "an entry was overwritten before the host read it");
    return id;
  }

  #keyInBuffer(wasm: Wasm): Key {
    const isNumber = this.word(wasm, CALL_KEY_TYPE) === KeyType.Number;
    return isNumber ? this.views.doubles[wasm.buffer() / 8] : readStringKey(this.views, wasm.buffer());
  }

  #batch(wasm: Wasm, length: number) {
    const { views } = this;
    const buffer = wasm.buffer();
    const session = {
      views,
      buffer,
      words: views.words.subarray(buffer / 4, (buffer + BUFFER_BYTES) / 4),
      doubles: views.doubles.subarray(buffer / 8, (buffer + BUFFER_BYTES) / 8),
      codec: { decode: (_, at, bytes) => this.#idAt(at, bytes) },
      repliedKey: () => this.#keyInBuffer(wasm),
    };
    const [keys, values] = [[], []];
    readBatch(session, length, keys, values);
    this.#checkReservations(wasm);
    return { keys, values };
  }

  /** A thread may now idle for ever, so it must pin nothing but a small entry that it changed in place. */
  #checkReservations(wasm: Wasm): void {
    const [small, ...others] = [0, 1, 2, 3].map(wasm.reservation);
    assert.ok(!others.some(Boolean), "a call left a record reserved");
    assert.ok(!small || wasm.isSmallEntry(small), "a call left a large record reserved");
  }
}

/** A page, which is a thread's buffer or the largest value here, and a batch of the next size down. */
const LEAK_PER_DEATH = 2 ** 16 + 8 * 5120;
