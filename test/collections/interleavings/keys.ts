import type { Random } from "../../../host/check/random.ts";
import type { Key } from "../../../host/collections/types.ts";
import type { Driver, Wasm } from "./driver.ts";

/** Enough for a few dozen pairs with one 30-bit hash. */
const CANDIDATES = 250_000;

/** Numbers, and strings of both widths whose first word is the same. */
function keyNumber(index: number): Key {
  return [index, index, `prefixed${index}`, `prefixé${index}`][index % 4];
}

let collisions: Key[][] | undefined;

/** Pairs of keys with the same hash. `wasm` must be attached. */
export function findCollisions(driver: Driver, wasm: Wasm): Key[][] {
  if (collisions) return collisions;
  const byOrder = new Map<number, number>();
  collisions = [];
  for (let index = 0; index < CANDIDATES; index++) {
    const order = driver.orderOf(wasm, keyNumber(index)) >>> 2;
    const rival = byOrder.get(order);
    if (rival !== undefined) collisions.push([keyNumber(rival), keyNumber(index)]);
    byOrder.set(order, index);
  }
  return collisions;
}

/** At least `count` different keys, of which some or all may collide. */
export function drawKeys(random: Random, count: number, pairs: Key[][]): Key[] {
  const keys = new Set<Key>();
  const collisionOdds = random.pick([1, 3, 1000]);
  while (keys.size < count) {
    const more = random.oneIn(collisionOdds) ? random.pick(pairs) : [keyNumber(random.below(CANDIDATES))];
    for (const key of more) keys.add(key);
  }
  return [...keys];
}

export function compareKeys(a: Key, b: Key): number {
  if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
  return Number(a > b) - Number(a < b);
}
