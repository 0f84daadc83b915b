// Iteration. Entries are fetched a batch at a time, and nothing is held while the loop's body runs. If the body has
// written anything, each entry that was fetched before is looked up again, so the loop sees its own changes.

import { Tag } from "../../assembly/collections/layout.ts";
import { ABSENT, readBatch, type Stamp, UNREAD } from "./batch.ts";
import { activity, type Session } from "./session.ts";
import type { Key } from "./types.ts";

export enum Yield {
  Keys = 0,
  Values = 1,
  Entries = 2,
}

/** What generators inherit, which is where an engine puts `map`, `filter` and the other iterator helpers. */
const ITERATOR_PROTOTYPE: object = Object.getPrototypeOf(Object.getPrototypeOf([][Symbol.iterator]()));

export abstract class Walk<T> implements IterableIterator<T> {
  /** Where `advance` leaves the entry. */
  key: Key | undefined;
  value: unknown;
  protected readonly session: Session;
  protected readonly collection: number;
  protected readonly withValues: boolean;
  /** The iteration's number, from its first step on. Keys that were added later are left out. */
  protected began = -1;
  /** Runs once, when the iteration is over. */
  protected end: (() => void) | undefined;
  protected readonly keys: (Key | Stamp)[] = [""];
  protected readonly values: unknown[] = [ABSENT];
  /** Inherited, where the engine has it. */
  declare [Symbol.dispose]: () => void;
  readonly #yields: Yield;
  #length = 0;
  #position = 0;
  #writesAtFetch = 0;
  #isDone = false;

  constructor(session: Session, collection: number, yields: Yield) {
    this.session = session;
    this.collection = collection;
    this.withValues = yields !== Yield.Keys;
    this.#yields = yields;
  }

  protected begin(): number {
    return this.session.wasm.beginIteration(this.collection);
  }

  /** Fills `keys` and `values` with the next batch, and returns its length, which is 0 only at the end. */
  protected abstract fetch(): number;

  /** Reads the batch that a scan has left in the buffer. */
  protected read(length: number): void {
    const { session, keys, values } = this;
    // One access out of bounds, in filling them or at a batch's end, and V8 compiles a slower kind for all.
    while (keys.length <= length) values[keys.push("") - 1] = ABSENT;
    readBatch(session, length, keys, values);
  }

  /** The value of the key that has been passed, as `Session.read` gives it. */
  protected revisit(): unknown {
    const { session } = this;
    const { revisit, revisitKey } = session.wasm;
    return session.read(this.withValues ? revisit : revisitKey, this.collection, this.began);
  }

  /** Goes to the next entry. False at the end. */
  advance(): boolean {
    const position = this.#position;
    const value = this.values[position];
    if (position >= this.#length || typeof value === "symbol" || this.#writesAtFetch !== activity.writes)
      return this.#advanceSlowly();
    this.key = this.keys[position] as Key;
    this.value = value;
    this.#position = position + 1;
    return true;
  }

  /** It repeats the quick half of `advance`, which spares each step two stores into this object. */
  next(): IteratorResult<T> {
    const position = this.#position;
    let key: unknown = this.keys[position];
    let value = this.values[position];
    let done = false;
    if (position < this.#length && typeof value !== "symbol" && this.#writesAtFetch === activity.writes) {
      this.#position = position + 1;
    } else {
      done = !this.#advanceSlowly();
      ({ key, value } = this);
    }
    const yields = this.#yields;
    const part = yields === Yield.Keys ? key : value;
    return { value: yields === Yield.Entries && !done ? [key, value] : part, done } as IteratorResult<T>;
  }

  /** A loop that breaks ends the iteration, as it ends a generator. */
  return(value?: unknown): IteratorResult<T> {
    this.#finish();
    return { value, done: true };
  }

  throw(error?: unknown): never {
    this.#finish();
    throw error;
  }

  [Symbol.iterator](): this {
    return this;
  }

  #finish(): false {
    const { end } = this;
    this.end = undefined;
    this.#isDone = true;
    this.#length = 0;
    this.key = this.value = undefined;
    end?.();
    return false;
  }

  #advanceSlowly(): boolean {
    for (; !this.#isDone; this.#position++) {
      if (this.#position >= this.#length) {
        if (this.began < 0) this.began = this.begin();
        this.#length = this.fetch();
        this.#position = 0;
        this.#writesAtFetch = activity.writes;
        if (this.#length === 0) break;
      }
      if (this.#load(this.#position)) {
        this.#position++;
        return true;
      }
    }
    return this.#finish();
  }

  /** False if the iteration must pass over the entry. */
  #load(position: number): boolean {
    const { session } = this;
    let key = this.keys[position] as Key | Stamp;
    let value = this.values[position];
    if (value === ABSENT) return false;
    if (typeof key === "object") {
      if (!session.wasm.takeKey(this.collection, ...key)) return false;
      key = session.repliedKey();
    }
    if (value === UNREAD || this.#writesAtFetch !== activity.writes) {
      session.passKey(key);
      value = this.revisit();
      if (session.tag === Tag.Absent) return false;
    }
    this.key = key;
    this.value = value;
    return true;
  }
}

Object.setPrototypeOf(Walk.prototype, ITERATOR_PROTOTYPE);
