// Our maps against unshared ones on one thread, in short paired turns. It runs in Node and in a browser.

import sortedBtree from "sorted-btree";
import type { Key, SharedHeap, SharedMap } from "../host/collections/index.ts";

/** What the loops below need of either side. */
export interface Racer extends Iterable<[Key, unknown]> {
  get(key: Key): unknown;
  set(key: Key, value: unknown): unknown;
  delete(key: Key): unknown;
}

/** Works on `count` of the keys from `start` on, and returns a sum that both sides must agree on. */
export type Loop = (map: Racer, keys: Key[], start: number, count: number) => number;

export interface Race {
  entries: number;
  strings?: boolean;
  /** The keys are as large as times in milliseconds. Both sides are fastest with small integers. */
  large?: boolean;
  /** The values are fractions, for which our map needs entries. */
  fractions?: boolean;
  sorted?: boolean;
  /** A turn takes the whole map, and not some random keys. */
  whole?: boolean;
  /** The map begins empty. */
  empty?: boolean;
  loop: Loop;
  /** If it differs from `loop`. */
  theirLoop?: Loop;
  /** The other side is our own map. */
  againstOurs?: boolean;
}

export interface RaceResult {
  /** Our speed over theirs, for each pair of turns. */
  ratios: number[];
  ourNanoseconds: number;
  theirNanoseconds: number;
}

const get: Loop = (map, keys, start, count) => {
  let sum = 0;
  for (let at = start; at < start + count; at++) sum += map.get(keys[at] as Key) as number;
  return sum;
};

const set: Loop = (map, keys, start, count) => {
  for (let at = start; at < start + count; at++) map.set(keys[at] as Key, at);
  return 0;
};

const setFraction: Loop = (map, keys, start, count) => {
  for (let at = start; at < start + count; at++) map.set(keys[at] as Key, at + 0.5);
  return 0;
};

const increment: Loop = (map, keys, start, count) => {
  for (let at = start; at < start + count; at++) (map as SharedMap).increment(keys[at] as Key);
  return 0;
};

const getAndSet: Loop = (map, keys, start, count) => {
  for (let at = start; at < start + count; at++)
    map.set(keys[at] as Key, (map.get(keys[at] as Key) as number) + 1);
  return 0;
};

const getByBuiltKey: Loop = (map, keys, start, count) => {
  let sum = 0;
  for (let at = start; at < start + count; at++) sum += (map.get(`key:${keys[at]}`) as string).length;
  return sum;
};

const getMany: Loop = (map, keys, start, count) => {
  let sum = 0;
  for (let at = start; at < start + count; at += 1000)
    for (const value of (map as SharedMap).getMany(keys.slice(at, at + 1000))) sum += value as number;
  return sum;
};

const insertAndDelete: Loop = (map, keys, _, count) => {
  let deleted = 0;
  for (let at = 0; at < count; at++) map.set(keys[at] as Key, at);
  for (let at = 0; at < count; at++) deleted += Number(map.delete(keys[at] as Key));
  return deleted;
};

const iterate: Loop = (map) => {
  let sum = 0;
  for (const [key, value] of (map as SharedMap).entries()) sum += (key as number) + (value as number);
  return sum;
};

function atBothSizes(name: string, race: Omit<Race, "entries">): Record<string, Race> {
  return { [`${name}; 20k`]: { ...race, entries: 2e4 }, [`${name}; 1M`]: { ...race, entries: 1e6 } };
}

export const RACES: Record<string, Race> = {
  ...atBothSizes("Number get", { loop: get }),
  ...atBothSizes("Number set", { loop: set }),
  ...atBothSizes("Number get, of fractions", { fractions: true, loop: get }),
  ...atBothSizes("Number set, of fractions", { fractions: true, loop: setFraction }),
  ...atBothSizes("Number get, keys over 2³²", { large: true, loop: get }),
  ...atBothSizes("Number set, keys over 2³²", { large: true, loop: set }),
  "increment, against get and set; 20k": { entries: 2e4, loop: increment, theirLoop: getAndSet },
  ...atBothSizes("String get, key built for the call", { strings: true, loop: getByBuiltKey }),
  "Insert, then delete; 1M": { entries: 1e6, whole: true, empty: true, loop: insertAndDelete },
  ...atBothSizes("Iteration", { whole: true, loop: iterate }),
  ...atBothSizes("Iteration, of fractions", { whole: true, fractions: true, loop: iterate }),
  ...atBothSizes("Sorted get", { sorted: true, loop: get }),
  ...atBothSizes("Sorted scan", { sorted: true, whole: true, loop: iterate }),
  "getMany, against our get; 1M": { entries: 1e6, loop: getMany, theirLoop: get, againstOurs: true },
};

const KEYS_PER_TURN = 20_000;
const RANDOM_KEYS = 2_000_000;
const WARM_UP_TURNS = 10;

/** A copy of the function, so that what the engine learns from one side does not slow the other. */
export function ownCopy(loop: Loop): Loop {
  return new Function(`return ${loop}`)();
}

export function shuffled(count: number): number[] {
  const keys = Array.from({ length: count }, (_, key) => key);
  for (let at = count - 1; at > 0; at--) {
    const other = Math.floor(Math.random() * (at + 1));
    [keys[at], keys[other]] = [keys[other] as number, keys[at] as number];
  }
  return keys;
}

/** Each side is a turn of `operations`, which gets the turn's number. They take turns to go first. */
export function pairTurns(
  sides: [ours: (turn: number) => number, theirs: (turn: number) => number],
  operations: number,
  seconds: number,
): RaceResult {
  const warmUp = operations > 10 * KEYS_PER_TURN ? 1 : WARM_UP_TURNS;
  const pairs: [number, number][] = [];
  for (let turn = 0, spent = 0; pairs.length < 5 || spent < seconds * 1000; turn++) {
    const times: [number, number] = [0, 0];
    const sums = [0, 0];
    for (const side of turn % 2 ? ([0, 1] as const) : ([1, 0] as const)) {
      const started = performance.now();
      sums[side] = sides[side](turn);
      times[side] = performance.now() - started;
    }
    if (sums[0] !== sums[1]) throw new Error(`The two sides disagree: ${sums.join(" and ")}.`);
    if (turn < warmUp) continue;
    pairs.push(times);
    spent += times[0] + times[1];
  }
  const mean = (side: 0 | 1): number =>
    (pairs.reduce((sum, times) => sum + times[side], 0) * 1e6) / pairs.length / operations;
  return {
    ratios: pairs.map(([ours, theirs]) => theirs / ours),
    ourNanoseconds: mean(0),
    theirNanoseconds: mean(1),
  };
}

export function runRace(heap: SharedHeap, name: string, seconds: number): RaceResult {
  const race = RACES[name] as Race;
  // The package is CommonJS, and bundlers differ on what its default export is.
  const BTree: typeof sortedBtree = Reflect.get(sortedBtree, "default") ?? sortedBtree;
  const create = (label: string): Racer => (race.sorted ? heap.sortedMap(label) : heap.map(label));
  const ours = create(name);
  const unshared = race.sorted ? (new BTree() as unknown as Racer) : new Map<Key, unknown>();
  // A second map, or one side would fill the caches for the other.
  const theirs = race.againstOurs ? create(`${name} too`) : unshared;
  const least = race.large ? 2 ** 40 : 0;
  const order = shuffled(race.entries);
  for (const map of race.empty ? [] : [ours, theirs]) {
    for (const key of order)
      race.strings
        ? map.set(`key:${key}`, `value:${key}`.toUpperCase())
        : map.set(least + key, race.fractions ? key + 0.5 : key);
  }
  const keys = race.whole
    ? order
    : Array.from({ length: RANDOM_KEYS }, () => least + Math.floor(Math.random() * race.entries));
  const count = race.whole ? race.entries : KEYS_PER_TURN;
  const side = (loop: Loop, map: Racer) => (turn: number) =>
    loop(map, keys, (turn * count) % keys.length, count);
  return pairTurns(
    [side(ownCopy(race.loop), ours), side(ownCopy(race.theirLoop ?? race.loop), theirs)],
    count,
    seconds,
  );
}
