import { Seek } from "../../assembly/collections/layout.ts";
import { NO_KEY, type Session } from "./session.ts";
import type { Key } from "./types.ts";
import { Walk, type Yield } from "./walk.ts";

/** It starts small, for the loop that wants only the first few keys. */
const FIRST_LIMIT = 4;
const LAST_LIMIT = 256;

export interface Bounds {
  from?: Key;
  to?: Key;
  reverse?: boolean;
}

function rankOf(key: Key): number {
  return typeof key === "string" ? 2 : Number(Number.isNaN(key));
}

/** The order of assembly/collections/key.ts. */
function isBefore(a: Key, b: Key): boolean {
  return rankOf(a) === rankOf(b) ? a < b : rankOf(a) < rankOf(b);
}

/** Iterates a sorted map a few leaves at a time. Each batch begins after the last key of the one before. */
export class SortedWalk<T> extends Walk<T> {
  readonly #bounds: Bounds;
  #cursor: Key | undefined;
  /** Without a bound, the key that is last at the first step. Or another thread could append for ever. */
  #lastKey: Key = "";
  #isPastEnd = false;
  #limit = FIRST_LIMIT;

  constructor(session: Session, map: number, yields: Yield, bounds: Bounds) {
    super(session, map, yields);
    this.#bounds = bounds;
  }

  protected fetch(): number {
    const { session, collection, keys } = this;
    const { from, to, reverse } = this.#bounds;
    const isFirst = this.#cursor === undefined;
    if (isFirst && (reverse ? from : to) === undefined) {
      const end = reverse ? Seek.First : Seek.Last;
      if (!session.passKey(NO_KEY).scanSorted(collection, end, 1, this.began, 0)) return 0;
      this.read(1);
      this.#lastKey = keys[0] as Key;
    }
    const start = this.#cursor ?? (reverse ? to : from);
    const wasm = session.passKey(start ?? NO_KEY);
    if (this.#isPastEnd) return 0;
    const forward = start === undefined ? Seek.First : isFirst ? Seek.AtOrAfterKey : Seek.AfterKey;
    const seek = !reverse ? forward : start === undefined ? Seek.Last : Seek.BeforeKey;
    const fetched = wasm.scanSorted(collection, seek, this.#limit, this.began, Number(this.withValues));
    this.read(fetched);
    let length = fetched;
    while (length > 0 && this.#isBeyond(keys[length - 1] as Key)) length--;
    this.#isPastEnd = length < fetched;
    this.#cursor = keys[length - 1] as Key | undefined;
    this.#limit = Math.min(this.#limit * 8, LAST_LIMIT);
    return length;
  }

  #isBeyond(key: Key): boolean {
    const { from, to, reverse } = this.#bounds;
    if (reverse) return isBefore(key, from ?? this.#lastKey);
    return to === undefined ? isBefore(this.#lastKey, key) : !isBefore(key, to);
  }
}
