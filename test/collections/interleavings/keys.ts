import type { Random } from "../../../host/check/random.ts";
import type { Key } from "../../../host/collections/types.ts";
import type { Driver, Wasm } from "./driver.ts";

/** Enough for a dozen pairs with one 30-bit hash. */
const CANDIDATES = 320_000;

/** Small integers, other numbers, and strings of both widths with one prefix. The wide ones count as long under test. */
function keyNumber(index: number): Key {
  return [index, index + 0.5, `samestart${index % 99_991}`, `samestarté${index}`][index % 4];
}

let collisions: Key[][] | undefined;

/** Pairs of keys with the same hash. `wasm` must be attached. */
export function findCollisions(driver: Driver, wasm: Wasm): Key[][] {
  if (collisions) return collisions;
  const byHash = new Map<number, number>();
  collisions = [];
  for (let index = 0; index < CANDIDATES; index++) {
    const hash = driver.hashOf(wasm, keyNumber(index));
    const rival = byHash.get(hash);
    if (rival !== undefined) collisions.push([keyNumber(rival), keyNumber(index)]);
    byHash.set(hash, index);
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
