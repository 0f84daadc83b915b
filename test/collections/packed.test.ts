// Small integer keys whose values lie in the index. No call may be able to tell, except by the memory that they take.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { SharedHeap } from "nbr-wasm";
import { createHeap, fill, inThreads, MiB, until } from "./support/heaps.ts";

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

const LIMIT = 2 ** 29;
const NUMBERS = [0, -0, 1, -1, 0.5, LIMIT - 1, LIMIT, -LIMIT, -LIMIT - 1, 2 ** 30, 2 ** 32 + 1, 2 ** 52, NaN];
const VALUES = [...NUMBERS, undefined, null, true, false, "text"];
const ENTRY_BYTES = 24;

/** What a new key with a small value takes, beside a key that keeps the table there. */
function bytesOfNewKey(heap, map) {
  const before = heap.stats().liveBytes;
  map.set(-1000, 1);
  const bytes = heap.stats().liveBytes - before;
  map.delete(-1000);
  return bytes;
}

async function mapOfHundred(t) {
  const heap = await createHeap(t);
  const map = heap.map("m");
  for (let key = 0; key < 100; key++) map.set(key, key);
  return { heap, map };
}

test("any value can follow any other, at the keys on both sides of each limit", async (t) => {
  const map = (await createHeap(t)).map("m");
  for (const key of NUMBERS) {
    for (const first of VALUES) {
      for (const second of VALUES) {
        assert.deepEqual(map.set(key, first).get(key), first);
        assert.deepEqual([...map], [...new Map([[key, first]])]);
        if (VALUES.indexOf(second) % 2) map.set(key, second);
        else assert.equal(map.compareAndSet(key, first, second), true);
        assert.deepEqual([map.get(key), map.getMany([key]), map.has(key)], [second, [second], true]);
        assert.deepEqual([...map.keys()], [...new Set([key])]);
        assert.deepEqual([map.delete(key), map.has(key), map.size], [true, false, 0]);
      }
    }
  }
});

test("increment adds as JavaScript does, whether or not the sum still fits", async (t) => {
  const map = (await createHeap(t)).map("m");
  for (const first of VALUES) {
    for (const by of NUMBERS) {
      map.set(7, first);
      if (typeof first !== "number") assert.throws(() => map.increment(7, by), TypeError);
      else assert.deepEqual([map.increment(7, by), map.get(7)], [first + by, first + by]);
      map.delete(7);
    }
  }
});

test("an iteration gives back every key from its hash", async (t) => {
  const heap = await createHeap(t);
  const keys = Array.from({ length: 20_000 }, (_, index) => Math.imul(index, 0x9e3779b1) >> 2);
  const expected = new Map(keys.map((key) => [key, ~key]));
  assert.deepEqual(new Map(heap.map("m").setMany(expected)), expected);
  const set = heap.set("s");
  for (const key of keys) set.add(key);
  assert.deepEqual(new Set(set), new Set(keys));
});

test("getMany takes long runs of integers, with any values and other keys among them", async (t) => {
  const map = (await createHeap(t)).map("m");
  const model = new Map();
  const valueAt = (key) => (key % 50 === 0 ? "v".repeat(key) : key % 9 === 0 || key > 700 ? key / 8 : -key);
  for (let key = 0; key < 1000; key++) if (key % 13) model.set(key, valueAt(key));
  map.setMany(model.set("text", 1).set(0.5, 2));
  const all = Array.from({ length: 1100 }, (_, key) => key);
  for (const keys of [all, all.with(300, "text"), all.with(64, 0.5), all.toReversed()])
    assert.deepEqual(
      map.getMany(keys),
      keys.map((key) => model.get(key)),
    );
});

test("no increment is lost while counters outgrow their slots and their tables are rebuilt", async (t) => {
  const heap = await createHeap(t);
  const map = heap.map("m");
  const [counters, rounds] = [200, 300];
  for (let key = 0; key < counters; key++) map.set(key, LIMIT - 1 - 4 * key);
  const job = ({ heap }, { counters, rounds, index }) => {
    const map = heap.map("m");
    for (let round = 0; round < rounds; round++) {
      for (let key = 0; key < counters; key++) {
        map.increment(key);
        const other = -1 - index - 3 * ((round % 10) * counters + key);
        if (round % 20 < 10) map.set(other, round);
        else if (!map.delete(other)) throw new Error(`Key ${other} was lost.`);
      }
    }
  };
  await inThreads(heap, 3, job, { counters, rounds });
  const expected = Array.from({ length: counters }, (_, key) => [key, LIMIT - 1 - 4 * key + 3 * rounds]);
  assert.deepEqual([new Map(map), map.size], [new Map(expected), counters]);
});

const ENDINGS = {
  "runs out": (map) => [...map],
  "is left with break": (map) => {
    for (const _ of map) break;
  },
  "has a forEach that throws": (map) => assert.throws(() => map.forEach(assert.fail)),
  "is ended twice": (map) => {
    const keys = map.keys();
    keys.next();
    keys.return();
    keys.return();
  },
  "never begins": (map) => map.keys().return(),
  "is ended after its heap has been detached": (_, heap) => {
    const other = SharedHeap.attachSync(heap.handle);
    const keys = other.map("m").keys();
    keys.next();
    other.detach();
    keys.return();
  },
};

for (const [name, iterate] of Object.entries(ENDINGS)) {
  test(`new keys take no entry after an iteration that ${name}, unless another is under way`, async (t) => {
    const { heap, map } = await mapOfHundred(t);
    iterate(map, heap);
    assert.equal(bytesOfNewKey(heap, map), 0);
    const open = map.keys();
    open.next();
    iterate(map, heap);
    assert.equal(bytesOfNewKey(heap, map), ENTRY_BYTES);
    open.return();
    assert.equal(bytesOfNewKey(heap, map), 0);
  });
}

test("an iterator that is dropped ends once it has been collected", async (t) => {
  const { heap, map } = await mapOfHundred(t);
  map.keys().next();
  assert.equal(bytesOfNewKey(heap, map), ENTRY_BYTES);
  await until(() => {
    collectGarbage();
    map.clear();
    for (let key = 0; key < 100; key++) map.set(key, key);
    return bytesOfNewKey(heap, map) === 0;
  });
});

test("an iteration gives a key that outgrows its slot meanwhile, and not one that is deleted and added again", async (t) => {
  const { map } = await mapOfHundred(t);
  const entries = map.entries();
  const [first] = entries.next().value;
  const rest = Array.from({ length: 100 }, (_, key) => key).filter((key) => key !== first);
  for (const key of rest) {
    if (key % 2) map.delete(key);
    map.set(key, key % 2 ? key : "text");
  }
  assert.deepEqual(
    new Map(entries),
    new Map(rest.filter((key) => key % 2 === 0).map((key) => [key, "text"])),
  );
});

test("in a full heap a small value can replace another, and one that needs an entry changes nothing", async (t) => {
  const heap = await createHeap(t, 2 * MiB);
  const map = heap.map("m").set(1, LIMIT - 2);
  const ballast = heap.sortedMap("ballast");
  fill((key) => ballast.set(key, key));
  const other = heap.map("m");
  fill((key) => other.set(key + 0.5, key));
  assert.equal(map.increment(1), LIMIT - 1);
  assert.throws(() => map.increment(1), { name: "HeapFullError" });
  assert.equal(map.get(1), LIMIT - 1);
  assert.equal(map.set(1, null).get(1), null);
  assert.equal(map.delete(1), true);
});
