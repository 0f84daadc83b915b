import { Seek } from "../../assembly/collections/layout.ts";
import { keyOf } from "./entry.ts";
import { HashMap } from "./map.ts";
import { NO_KEY, type Session } from "./session.ts";
import type { Key, SharedSortedMap } from "./types.ts";
import { walk } from "./walk.ts";

function rankOf(key: Key): number {
  return typeof key === "string" ? 2 : Number(Number.isNaN(key));
}

/** The order of assembly/collections/key.ts. */
function isBefore(a: Key, b: Key): boolean {
  return rankOf(a) === rankOf(b) ? a < b : rankOf(a) < rankOf(b);
}

/** Wasm tells the two kinds of map apart, so only the calls that depend on order differ here. */
export class SortedMap<K extends Key, V> extends HashMap<K, V> implements SharedSortedMap<K, V> {
  readonly #session: Session;
  readonly #address: number;

  constructor(session: Session, address: number) {
    super(session, address);
    this.#session = session;
    this.#address = address;
  }

  range(from?: K, to?: K): IterableIterator<[K, V]> {
    for (const limit of [from, to]) {
      if (limit !== undefined && typeof limit !== "string" && typeof limit !== "number") {
        throw new TypeError(
          `The limits of a range are strings or numbers, not ${limit === null ? "null" : typeof limit}.`,
        );
      }
    }
    return this.walk(true, from, to);
  }

  first(): [K, V] | undefined {
    return this.#end(Seek.First);
  }

  last(): [K, V] | undefined {
    return this.#end(Seek.Last);
  }

  protected override walk(withValues: boolean, from?: K, to?: K): IterableIterator<[K, V]> {
    const findEnd = (): ((key: Key) => boolean) => {
      if (to !== undefined) return (key) => !isBefore(key, to);
      // Stops at today's last key, or another thread could append as fast as this one skips.
      const entry = this.#session.seek(this.#address, Seek.Last, NO_KEY);
      const last = entry === 0 ? undefined : keyOf(this.#session.views, entry);
      return (key) => last === undefined || isBefore(last, key);
    };
    return walk(this.#session, this.#address, { withValues, from, findEnd }) as IterableIterator<[K, V]>;
  }

  #end(target: Seek): [K, V] | undefined {
    const session = this.#session;
    const entry = session.seek(this.#address, target, NO_KEY);
    return entry === 0 ? undefined : [keyOf(session.views, entry) as K, session.takeValue(entry) as V];
  }
}
