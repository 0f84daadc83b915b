// What host/collections/session.ts does around each call into Wasm, as steps that the scheduler can interleave.
import assert from "node:assert/strict";
import {
  KEY,
  KEY_TAG_SHIFT,
  LARGE_VALUE_BYTES,
  Seek,
  Status,
  Tag,
  VALUE_TAG_SHIFT,
} from "../../../assembly/collections/layout.ts";
import type { Random } from "../../../host/check/random.ts";
import type { Member } from "../../../host/check/scenario.ts";
import { call, type Steps } from "../../../host/check/scheduler.ts";
import { birthOf, keyOf, paddedKeyBytes, valueBytesOf, versionOf } from "../../../host/collections/entry.ts";
import type { CollectionsModule } from "../../../host/collections/module.ts";
import { tryWriteAscii, writeUtf16 } from "../../../host/collections/strings.ts";
import type { Key } from "../../../host/collections/types.ts";
import { Views } from "../../../host/collections/views.ts";

/** The exports of test/interleavings/assembly/collections.ts. */
export interface Wasm extends Member, Omit<CollectionsModule, keyof Member> {
  squeeze(spare: number): void;
  buffer(): number;
  orderOfKey(shape: number): number;
  reservation(index: number): number;
  sizeOf(record: number): number;
  cachedBytes(cache: number): number;
  levelOf(map: number): number;
  headOf(queue: number): number;
  strayBytes(collection: number): number;
}

/** `bytes / 4` copies of a number that no other write has. */
export interface Value {
  id: number;
  bytes: number;
}

export interface Entry {
  key: Key | undefined;
  id: number;
  /** In a cache, the time of expiry. */
  version: number;
  born: number;
  blockBytes?: number;
}

/** The last two are staged, and the very last takes a whole page. */
export const VALUE_SIZES = [8, 40, 300, LARGE_VALUE_BYTES, 40_000];

/** Mostly one small size, so that a freed entry is the next to be allocated. */
export function valueMaker(random: Random, large: boolean): () => Value {
  const sizes = large
    ? random.pick([VALUE_SIZES, [8, 4096], [40_000]])
    : random.pick([[8], [8], [8, 40, 300]]);
  let id = 0;
  return () => ({ id: ++id, bytes: random.pick(sizes) });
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
  /** How often each rare event has come about, so that a test can tell that its schedules reach it. */
  readonly seen: Record<string, number> = {};
  #views!: Views;
  readonly #lastKept = new Map<Wasm, number>();

  use(buffer: ArrayBufferLike): void {
    this.#views = new Views({ buffer, grow: () => 0 } as unknown as WebAssembly.Memory);
  }

  note(event: string): void {
    this.seen[event] = (this.seen[event] ?? 0) + 1;
  }

  /** Returns the key's shape. */
  writeKey(wasm: Wasm, key: Key | undefined): number {
    const { bytes, units, doubles } = this.#views;
    const at = wasm.buffer();
    if (key === undefined) return 0;
    if (typeof key === "number") {
      doubles[at / 8] = key;
      return 8 | (Tag.Number << KEY_TAG_SHIFT);
    }
    bytes.fill(0, at, at + key.length * 2 + 8);
    if (tryWriteAscii(key, bytes, at)) return key.length | (Tag.Ascii << KEY_TAG_SHIFT);
    writeUtf16(key, units, at);
    return (key.length * 2) | (Tag.Utf16 << KEY_TAG_SHIFT);
  }

  orderOf(wasm: Wasm, key: Key): number {
    return wasm.orderOfKey(this.writeKey(wasm, key)) >>> 0;
  }

  get(wasm: Wasm, key: Key, use = true): Steps<Entry | undefined> {
    const shape = this.writeKey(wasm, key);
    return this.#take(wasm, () => wasm.get(this.collection, shape, Number(use)));
  }

  seek(wasm: Wasm, target: Seek, key?: Key): Steps<Entry | undefined> {
    const shape = this.writeKey(wasm, key);
    return this.#take(wasm, () => wasm.seek(this.collection, shape, target));
  }

  shift(wasm: Wasm): Steps<Entry | undefined> {
    return this.#take(wasm, () => wasm.shift(this.collection));
  }

  *all(wasm: Wasm): Steps<Entry[]> {
    const entries: Entry[] = [];
    for (let entry = yield* this.seek(wasm, Seek.First); entry; ) {
      entries.push(entry);
      entry = yield* this.seek(wasm, Seek.AfterKey, entry.key);
    }
    return entries;
  }

  *put(wasm: Wasm, key: Key | undefined, { id, bytes }: Value, condition: number): Steps<Status> {
    const shape = this.writeKey(wasm, key) | (Tag.Bytes << VALUE_TAG_SHIFT);
    const staged = bytes >= LARGE_VALUE_BYTES;
    const at = staged ? yield* call(() => wasm.stage(shape, bytes)) : wasm.buffer() + paddedKeyBytes(shape);
    let status = Status.Full;
    if (at) {
      this.#views.words.fill(id, at / 4, (at + bytes) / 4);
      status = yield* call(() => wasm.put(this.collection, shape, bytes, Number(staged), condition));
      this.#checkReservations(wasm);
    }
    if (status === Status.Full) this.note("full");
    else if (staged) this.note("staged");
    return status;
  }

  *remove(wasm: Wasm, key: Key): Steps<boolean> {
    const shape = this.writeKey(wasm, key);
    const removed = yield* call(() => wasm.remove(this.collection, shape));
    this.#checkReservations(wasm);
    return removed !== 0;
  }

  /** The collection must be empty. `leave` detaches the last thread. */
  account(wasm: Wasm, deaths: number, leave: () => void): void {
    assert.equal(wasm.size(this.collection), 0, "the size of an empty collection");
    assert.ok(wasm.tidy(), "garbage is left that no thread reserves");
    leave();
    const stray = wasm.strayBytes(this.collection);
    if (deaths) this.note("deaths");
    assert.ok(stray >= 0 && stray <= deaths * LEAK_PER_DEATH, `${stray} bytes leaked in ${deaths} deaths`);
  }

  *#take(wasm: Wasm, once: () => number): Steps<Entry | undefined> {
    const address = yield* call(once);
    if (!address) return void this.#checkReservations(wasm);
    // The host reads the entry in place, and other threads run meanwhile.
    const header = this.#readHeader(address);
    for (let pause = 0; pause < 3; pause++) yield;
    const entry = this.#readHeader(address);
    const { words } = this.#views;
    const bytes = valueBytesOf(this.#views, address);
    const start = (address + KEY + paddedKeyBytes(words[address / 4 + 2])) / 4;
    let intact = entry.id === header.id && entry.key === header.key && VALUE_SIZES.includes(bytes);
    for (let at = start; intact && at < start + bytes / 4; at++) intact = words[at] === entry.id;
    assert.ok(intact, "an entry was overwritten while the host read it");
    entry.blockBytes = yield* call(() => wasm.sizeOf(address));
    if (bytes >= LARGE_VALUE_BYTES) yield* call(() => wasm.release());
    this.#lastKept.set(wasm, bytes >= LARGE_VALUE_BYTES ? 0 : address);
    this.#checkReservations(wasm);
    return entry;
  }

  #readHeader(address: number): Entry {
    const views = this.#views;
    const shape = views.words[address / 4 + 2];
    assert.equal(shape >>> VALUE_TAG_SHIFT, Tag.Bytes, "an entry was overwritten before the host read it");
    return {
      key: paddedKeyBytes(shape) ? keyOf(views, address) : undefined,
      id: views.words[(address + KEY + paddedKeyBytes(shape)) / 4],
      version: versionOf(views, address),
      born: birthOf(views, address),
    };
  }

  /** A thread may now idle for ever, so it must pin nothing but the small entry that it last read. */
  #checkReservations(wasm: Wasm): void {
    for (let index = 0; index < 4; index++) {
      const record = wasm.reservation(index);
      assert.ok(!record || record === this.#lastKept.get(wasm), "a call left a record reserved");
    }
  }
}

/** A page, which is a thread's buffer or the largest value here, and a batch of the next size down. */
const LEAK_PER_DEATH = 2 ** 16 + 8 * 5120;
