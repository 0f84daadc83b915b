// One thread's way into a heap: it puts keys and values in the thread's buffer, and makes the calls into Wasm.
// A call's user code (getters, proxies) has all run before the buffer is touched, so it may use the heap itself.

import {
  BUFFER_BYTES,
  KEY,
  KEY_TAG_SHIFT,
  LARGE_VALUE_BYTES,
  MAX_KEY_LENGTH,
  MAX_VALUE_BYTES,
  type Seek,
  Status,
  Tag,
  VALUE_TAG_SHIFT,
} from "../../assembly/collections/layout.ts";
import { PAGE_BYTES, PAGE_LIMIT } from "../../assembly/memory/layout.ts";
import { paddedKeyBytes, valueBytesOf, valueIn } from "./entry.ts";
import { HeapDetachedError, HeapFullError } from "./errors.ts";
import type { CollectionsModule } from "./module.ts";
import { isAscii, SHORT_STRING, tryWriteAscii, writeAscii, writeUtf16 } from "./strings.ts";
import { isBytes, isNodeBuffer, serialize } from "./structured.ts";
import type { Views } from "./views.ts";

/** For a call that has no key. */
export const NO_KEY: unique symbol = Symbol("no key");

const NUMBER_KEY: number = 8 | (Tag.Number << KEY_TAG_SHIFT);
/** The high word of the one NaN that keys use, whose sign makes it sort last. */
const NAN_HIGH_WORD = 0x7ff80000;
const TIDY_MILLISECONDS = 100;

export class Session {
  readonly views: Views;
  readonly slot: number;
  /** Aborted by `detach`, with the error that calls throw from then on. */
  readonly detached = new AbortController();
  #wasm: CollectionsModule | undefined;
  readonly #buffer: number;
  #tidyTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(wasm: CollectionsModule, views: Views, buffer: number) {
    this.#wasm = wasm;
    this.#buffer = buffer;
    this.views = views;
    this.slot = wasm.slotIndex();
    views.cover(buffer + BUFFER_BYTES);
  }

  /** Get it before writing to the buffer, which is another thread's after `detach`. */
  get wasm(): CollectionsModule {
    if (this.#wasm === undefined) throw this.detached.signal.reason;
    return this.#wasm;
  }

  get maxBytes(): number {
    return (this.views.words[PAGE_LIMIT / 4] as number) * PAGE_BYTES;
  }

  close(): void {
    this.#wasm = undefined;
    clearTimeout(this.#tidyTimer);
    this.detached.abort(
      new HeapDetachedError("This heap has been detached. Attach to its handle again to use it."),
    );
  }

  /** The key's entry, or 0. Pass an entry to `finish` or `takeValue` before anything else is called. */
  find(collection: number, key: unknown, use: boolean): number {
    return this.#covered(this.wasm.get(collection, this.#writeKey(key), Number(use)));
  }

  seek(collection: number, target: Seek, key: unknown): number {
    return this.#covered(this.wasm.seek(collection, this.#writeKey(key), target));
  }

  shift(queue: number): number {
    const entry = this.#covered(this.wasm.shift(queue));
    if (entry !== 0) this.#tidySoon();
    return entry;
  }

  /** Done with the entry. A small one may stay reserved, which costs nothing. */
  finish(entry: number): void {
    if (valueBytesOf(this.views, entry) >= LARGE_VALUE_BYTES) this.wasm.release();
  }

  /** Undefined for no entry. */
  takeValue(entry: number): unknown {
    if (entry === 0) return undefined;
    const value = valueIn(this.views, entry);
    this.finish(entry);
    return value;
  }

  has(collection: number, key: unknown): boolean {
    const entry = this.find(collection, key, false);
    if (entry !== 0) this.finish(entry);
    return entry !== 0;
  }

  remove(collection: number, key: unknown): boolean {
    const removed = this.wasm.remove(collection, this.#writeKey(key)) !== 0;
    this.#tidySoon();
    return removed;
  }

  /** False if the condition did not hold; see `put` in assembly/collections/index.ts. */
  put(collection: number, key: unknown, value: unknown, condition: number): boolean {
    let tag = 0;
    let plain = value;
    if (typeof value !== "number" && typeof value !== "string" && value !== undefined && !isBytes(value)) {
      [plain, tag] = serialize(value);
    }
    const { wasm, views } = this;
    const keyShape = this.#writeKey(key);
    const at = this.#buffer + paddedKeyBytes(keyShape);
    let length = 0;
    if (typeof plain === "number") {
      views.doubles[at >>> 3] = plain;
      tag = Tag.Number;
      length = 8;
    } else if (plain === undefined) {
      tag = Tag.Undefined;
    } else if (
      typeof plain === "string" &&
      plain.length <= SHORT_STRING &&
      tryWriteAscii(plain, views.bytes, at)
    ) {
      tag |= Tag.Ascii;
      length = plain.length;
    } else {
      return this.#putLong(collection, keyShape, plain as string | Uint8Array, tag, condition);
    }
    return this.#written(
      wasm.put(collection, keyShape | (tag << VALUE_TAG_SHIFT), length, 0, condition),
      length,
    );
  }

  heapFull(what: string): HeapFullError {
    return new HeapFullError(
      `The heap has no room for ${what} within its maxBytes of ${this.maxBytes}. Delete entries, or create it larger.`,
    );
  }

  #putLong(
    collection: number,
    keyShape: number,
    value: string | Uint8Array,
    flags: number,
    condition: number,
  ): boolean {
    const { wasm, views } = this;
    const tag =
      typeof value === "string"
        ? isAscii(value)
          ? Tag.Ascii
          : Tag.Utf16
        : isNodeBuffer(value)
          ? Tag.NodeBuffer
          : Tag.Bytes;
    const length = tag === Tag.Utf16 ? value.length * 2 : value.length;
    if (length > MAX_VALUE_BYTES)
      throw new RangeError(`A value takes at most ${MAX_VALUE_BYTES} bytes, and this one needs ${length}.`);
    const shape = keyShape | ((tag | flags) << VALUE_TAG_SHIFT);
    const staged = length >= LARGE_VALUE_BYTES;
    const at = staged ? wasm.stage(shape, length) >>> 0 : this.#buffer + paddedKeyBytes(shape);
    if (at === 0) return this.#written(Status.Full, length);
    views.cover(at + length);
    if (typeof value !== "string") views.bytes.set(value, at);
    else if (tag === Tag.Ascii) writeAscii(value, views.bytes, at);
    else writeUtf16(value, views.units, at);
    return this.#written(wasm.put(collection, shape, length, Number(staged), condition), length);
  }

  #written(status: Status, valueBytes: number): boolean {
    if (status === Status.Full) throw this.heapFull(`an entry with a value of ${valueBytes} bytes`);
    this.#tidySoon();
    return status === Status.Done;
  }

  /** Returns the key's shape. */
  #writeKey(key: unknown): number {
    const { views } = this;
    const at = this.#buffer;
    if (typeof key === "string") {
      const { length } = key;
      if (length > MAX_KEY_LENGTH) {
        throw new RangeError(
          `A key has at most ${MAX_KEY_LENGTH} UTF-16 code units, and this one has ${length}.`,
        );
      }
      // Zeroes the last word first, because keys are hashed and compared eight bytes at a time.
      views.doubles[(at + length) >>> 3] = 0;
      if (tryWriteAscii(key, views.bytes, at)) return length | (Tag.Ascii << KEY_TAG_SHIFT);
      views.doubles[(at + length * 2) >>> 3] = 0;
      writeUtf16(key, views.units, at);
      return (length * 2) | (Tag.Utf16 << KEY_TAG_SHIFT);
    }
    if (typeof key === "number") {
      const notANumber = Number.isNaN(key);
      // Adding zero turns -0 into 0.
      views.doubles[at >>> 3] = notANumber ? 0 : key + 0;
      if (notANumber) views.words[(at >>> 2) + 1] = NAN_HIGH_WORD;
      return NUMBER_KEY;
    }
    if (key === NO_KEY) return 0;
    throw new TypeError(`A key is a string or a number, not ${key === null ? "null" : typeof key}.`);
  }

  #covered(signedEntry: number): number {
    const entry = signedEntry >>> 0;
    this.views.cover(entry + KEY);
    return entry;
  }

  /** Once the thread is back in its event loop, what it has deleted goes to the others without waiting for a full bag. */
  #tidySoon(): void {
    if (this.#tidyTimer === undefined) this.#startTidyTimer();
  }

  #startTidyTimer(): void {
    this.#tidyTimer = setTimeout(() => {
      this.#tidyTimer = undefined;
      if (!this.wasm.tidy()) this.#tidySoon();
    }, TIDY_MILLISECONDS);
    this.#tidyTimer.unref?.();
  }
}
