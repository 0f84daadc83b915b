// One thread's way into a heap: it passes keys and values to Wasm through the thread's buffer, and reads the replies.
// A call's user code (getters, proxies) has all run before the buffer is touched, so it may use the heap itself.
//
// A stack overflow can strike at any call. So a write does all its work here before Wasm commits it, and only
// `read` ever holds an entry.

import {
  BUFFER_BYTES,
  CALL_KEY_TYPE,
  CALL_LENGTH,
  CALL_STAGED,
  CALL_TAG,
  KeyType,
  MAX_VALUE_BYTES,
  REPLY_AT,
  REPLY_HELD,
  REPLY_LENGTH,
  REPLY_STATE,
  REPLY_TAG,
  Status,
  Tag,
  VALUE_AREA,
  VALUE_AREA_BYTES,
} from "../../assembly/collections/layout.ts";
import { PAGE_BYTES, PAGE_LIMIT } from "../../assembly/memory/layout.ts";
import { Codec } from "./codec/index.ts";
import { HeapDetachedError, HeapFullError } from "./errors.ts";
import { badKey, readStringKey, writeStringKey } from "./keys.ts";
import type { CollectionsModule } from "./module.ts";
import { type Tidier, tidySoon } from "./tidy-timer.ts";
import type { Key } from "./types.ts";
import type { Views } from "./views.ts";

/** For a call that has no key. */
export const NO_KEY: unique symbol = Symbol("no key");

/** Changes with each write or detach by this thread, in any heap. An iterator then looks again at what it fetched. */
export const activity: { writes: number } = { writes: 0 };

/** Notices whether a callback sets the key that it was called for. */
export interface KeyWatch {
  readonly collection: number;
  readonly key: unknown;
  readonly outer: KeyWatch | undefined;
  wasSet: boolean;
}

export class Session implements Tidier {
  readonly views: Views;
  readonly codec: Codec;
  /** The address of the thread's buffer, and two views of it alone. */
  readonly buffer: number;
  readonly words: Int32Array;
  readonly doubles: Float64Array;
  /** Aborted by `detach`, with the error that calls throw from then on. */
  readonly detached = new AbortController();
  /** That of the innermost callback. */
  watch: KeyWatch | undefined;
  #wasm: CollectionsModule | undefined;
  #isTidyDue = false;

  constructor(wasm: CollectionsModule, views: Views, buffer: number) {
    this.#wasm = wasm;
    this.views = views;
    this.buffer = buffer;
    views.cover(buffer + BUFFER_BYTES);
    this.words = new Int32Array(views.words.buffer, buffer, BUFFER_BYTES / 4);
    this.doubles = new Float64Array(views.words.buffer, buffer, BUFFER_BYTES / 8);
    this.codec = new Codec(views, buffer + VALUE_AREA, VALUE_AREA_BYTES);
  }

  /** Get it before writing to the buffer, which is another thread's after `detach`. */
  get wasm(): CollectionsModule {
    if (this.#wasm === undefined) throw this.detached.signal.reason;
    return this.#wasm;
  }

  get maxBytes(): number {
    return (this.views.words[PAGE_LIMIT / 4] as number) * PAGE_BYTES;
  }

  /** The last reply's `Tag`, or for some calls its `Status`. */
  get tag(): number {
    return this.words[REPLY_TAG / 4] as number;
  }

  /** The halves of the state in which the last read found its key. Take both before any user code runs. */
  get stateLow(): number {
    return this.words[REPLY_STATE / 4] as number;
  }

  get stateHigh(): number {
    return this.words[REPLY_STATE / 4 + 1] as number;
  }

  close(): void {
    this.#wasm = undefined;
    this.codec.closed = true;
    activity.writes = (activity.writes + 1) | 0;
    this.detached.abort(
      new HeapDetachedError("This heap has been detached. Attach to its handle again to use it."),
    );
  }

  tidy(): boolean {
    // A stack overflow in a full heap can end a write between two tries, with its entry staged.
    this.#wasm?.unstage();
    this.#isTidyDue = this.#wasm?.tidy() === 0;
    return !this.#isTidyDue;
  }

  /** Makes `key` the key of the next call, and returns the module to make it with. */
  passKey(key: unknown): CollectionsModule {
    const { wasm, words } = this;
    if (typeof key === "string") {
      writeStringKey(words, 0, key);
      words[CALL_KEY_TYPE / 4] = KeyType.String;
    } else if (typeof key === "number") {
      this.doubles[0] = key;
      words[CALL_KEY_TYPE / 4] = KeyType.Number;
    } else if (key === NO_KEY) {
      words[CALL_KEY_TYPE / 4] = KeyType.None;
    } else {
      throw badKey(key);
    }
    return wasm;
  }

  /**
   * The same for a key and a value, and it counts as `willSet`. A value of more than `limit` bytes is refused before
   * anything is allocated: the result is then undefined.
   */
  passEntry(collection: number, key: unknown, value: unknown): CollectionsModule;
  passEntry(collection: number, key: unknown, value: unknown, limit: number): CollectionsModule | undefined;
  passEntry(
    collection: number,
    key: unknown,
    value: unknown,
    limit: number = Number.POSITIVE_INFINITY,
  ): CollectionsModule | undefined {
    const { words, codec } = this;
    // Before encoding too, which in a frame that has been removed would fail for another reason.
    if (this.#wasm === undefined) throw this.detached.signal.reason;
    let tag = tagOfImmediate(value);
    let isStaged = false;
    if (tag === Tag.Absent) {
      isStaged = !codec.encode(value);
      tag = codec.tag;
    }
    this.willSet(collection, key);
    if (isStaged) return this.#stage(collection, key, limit);
    const wasm = this.passKey(key);
    if (tag === Tag.Number) this.doubles[VALUE_AREA / 8] = value as number;
    words[CALL_TAG / 4] = tag;
    words[CALL_LENGTH / 4] = tag < Tag.Undefined ? codec.length : 8;
    words[CALL_STAGED / 4] = 0;
    return wasm;
  }

  /** Call it before any call that may delete something. */
  willWrite(): void {
    activity.writes = (activity.writes + 1) | 0;
    // V8 makes five tests for `!`, since it does not know that the field is a boolean.
    if (this.#isTidyDue === false) this.#startTidyTimer();
  }

  /** Call it before any call that may set a key. */
  willSet(collection: number, key: unknown): void {
    this.willWrite();
    if (this.watch !== undefined) noticeSet(this.watch, collection, key);
  }

  /** Whether a write was done. It throws if the heap was full. */
  wrote(status: Status): boolean {
    if (status === Status.Full) throw this.heapFull("this entry");
    return status === Status.Done;
  }

  /**
   * Makes a call that may hold an entry, and gives the value that it replied with. `tag` then tells a missing key
   * from a value of undefined.
   */
  read(call: (collection: number, argument: number) => number, collection: number, argument = 0): unknown {
    const { words, wasm } = this;
    try {
      const number = call(collection, argument);
      return Number.isNaN(number) ? this.reply() : number;
    } finally {
      if (words[REPLY_HELD / 4] !== 0) wasm.release();
    }
  }

  /** The value behind a result of NaN. Outside `read`, only for a call that holds nothing. */
  reply(): unknown {
    const { words } = this;
    const tag = words[REPLY_TAG / 4] as number;
    if (tag === Tag.Absent || tag >= Tag.Undefined) return immediateOf(tag);
    const at = (words[REPLY_AT / 4] as number) >>> 0;
    const length = words[REPLY_LENGTH / 4] as number;
    this.views.cover(at + length);
    return this.codec.decode(tag, at, length);
  }

  /** The key that the last call left in the buffer, where it is also the key of the next. */
  repliedKey(): Key {
    const isNumber = this.words[CALL_KEY_TYPE / 4] === KeyType.Number;
    return isNumber ? (this.doubles[0] as number) : readStringKey(this.views, this.buffer);
  }

  heapFull(what: string): HeapFullError {
    return new HeapFullError(
      `The heap has no room for ${what} within its maxBytes of ${this.maxBytes}. Delete entries, or create it larger.`,
    );
  }

  /** Writes a value that does not fit the buffer straight into its entry. */
  #stage(collection: number, key: unknown, limit: number): CollectionsModule | undefined {
    const { words, codec, wasm } = this;
    const { length } = codec;
    let isFilled = false;
    try {
      this.passKey(key);
      if (length > limit) return undefined;
      if (length > MAX_VALUE_BYTES)
        throw new RangeError(`A value takes at most ${MAX_VALUE_BYTES} bytes, and this one needs ${length}.`);
      words[CALL_TAG / 4] = codec.tag;
      words[CALL_LENGTH / 4] = length;
      words[CALL_STAGED / 4] = 0;
      if (wasm.stage(collection) === Status.Full)
        throw this.heapFull(`an entry with a value of ${length} bytes`);
      words[CALL_STAGED / 4] = 1;
      codec.spill((words[REPLY_AT / 4] as number) >>> 0);
      isFilled = true;
      return wasm;
    } finally {
      if (!isFilled) {
        wasm.unstage();
        codec.forget();
      }
    }
  }

  #startTidyTimer(): void {
    tidySoon(new WeakRef(this));
    this.#isTidyDue = true;
  }
}

/** `Absent` for a value that takes bytes of its own. */
export function tagOfImmediate(value: unknown): Tag {
  if (typeof value === "string") return Tag.Absent;
  if (typeof value === "number") return Tag.Number;
  if (typeof value === "boolean") return value ? Tag.True : Tag.False;
  return value === undefined ? Tag.Undefined : value === null ? Tag.Null : Tag.Absent;
}

/** For the tag `Number` it gives NaN, since any other number needs no tag. */
export function immediateOf(tag: Tag): unknown {
  if (tag <= Tag.Undefined) return undefined;
  return tag === Tag.Number ? Number.NaN : tag === Tag.Null ? null : tag === Tag.True;
}

function noticeSet(innermost: KeyWatch, collection: number, key: unknown): void {
  for (let watch: KeyWatch | undefined = innermost; watch; watch = watch.outer) {
    if (watch.collection === collection && (watch.key === key || Object.is(watch.key, key)))
      watch.wasSet = true;
  }
}
