// Each collection against the built-in one that it stands for.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { calls, RUNS } from "./support/arbitraries.ts";
import { createHeap, MiB } from "./support/heaps.ts";

function sorted(entries) {
  const rank = (key) => (typeof key === "string" ? 2 : Number(Number.isNaN(key)));
  return [...entries].sort(([a], [b]) => rank(a) - rank(b) || Number(a > b) - Number(a < b));
}

const NEVER_STORED = "a value that no call stores".repeat(9);

const KEYED = {
  set(map, model, { key, value }) {
    assert.equal(map.set(key, value), map);
    model.set(key, value);
  },
  get: (map, model, { key }) => assert.deepEqual(map.get(key), model.get(key)),
  has: (map, model, { key }) => assert.equal(map.has(key), model.has(key)),
  delete: (map, model, { key }) => assert.equal(map.delete(key), model.delete(key)),
};

const MAP = {
  ...KEYED,
  update(map, model, { key, value }) {
    const change = (current) => {
      assert.deepEqual(current, model.get(key));
      return value;
    };
    assert.deepEqual(map.update(key, change), value);
    model.set(key, value);
  },
  getOrInsert(map, model, { key, value }) {
    if (!model.has(key)) model.set(key, value);
    assert.deepEqual(map.getOrInsert(key, value), model.get(key));
  },
  compareAndSet(map, model, { key, value }) {
    assert.equal(map.compareAndSet(key, NEVER_STORED, 1), false);
    assert.equal(map.compareAndSet(key, [model.get(key)], 1), false);
    assert.equal(map.compareAndSet(key, model.get(key), value), true);
    model.set(key, value);
  },
};

const SORTED_MAP = {
  ...MAP,
  first: (map, model) => assert.deepEqual(map.first(), sorted(model)[0]),
  last: (map, model) => assert.deepEqual(map.last(), sorted(model).at(-1)),
  range(map, model, { key, otherKey }) {
    const all = sorted(model);
    // The sort is stable, so a limit lands just before the entry with its key.
    const placeOf = (limit) => sorted([[limit], ...all]).findIndex((entry) => entry.length === 1);
    assert.deepEqual([...map.range(key, otherKey)], all.slice(placeOf(key), placeOf(otherKey)));
    assert.deepEqual([...map.range(key)], all.slice(placeOf(key)));
    assert.deepEqual([...map.range(undefined, key)], all.slice(0, placeOf(key)));
  },
};

const SET = {
  has: KEYED.has,
  delete: KEYED.delete,
  add(set, model, { key }) {
    assert.equal(set.add(key), set);
    model.add(key);
  },
};

function agree(collection, Model, steps, finish) {
  const run = (list) => {
    const model = new Model();
    for (const call of list) {
      steps[call.name](collection, model, call);
      assert.equal(collection.size, model.size ?? model.length);
    }
    finish(model);
    assert.equal(collection.size, 0);
  };
  fc.assert(fc.property(calls(Object.keys(steps)), run), { ...RUNS, endOnFailure: true });
}

function compareAndClear(collection, model, order) {
  const entries = [...collection.entries()];
  assert.deepEqual(order(entries), sorted(model.entries()));
  assert.deepEqual(
    [...collection.keys()],
    entries.map(([key]) => key),
  );
  assert.deepEqual(
    [...collection.values()],
    entries.map(([, value]) => value),
  );
  assert.deepEqual([...collection], model instanceof Set ? [...collection.keys()] : entries);
  const seen = [];
  collection.forEach(function (value, key, self) {
    assert.equal(self, collection);
    this.push([key, value]);
  }, seen);
  assert.deepEqual(seen, entries);
  collection.clear();
}

test("a map agrees with Map", async (t) => {
  const map = (await createHeap(t)).map("m");
  agree(map, Map, MAP, (model) => compareAndClear(map, model, sorted));
});

test("a set agrees with Set", async (t) => {
  const set = (await createHeap(t)).set("s");
  agree(set, Set, SET, (model) => compareAndClear(set, model, sorted));
});

test("a sorted map agrees with a sorted array", async (t) => {
  const map = (await createHeap(t)).sortedMap("m");
  agree(map, Map, SORTED_MAP, (model) => compareAndClear(map, model, (entries) => entries));
});

test("a cache within its budget agrees with Map", async (t) => {
  const cache = (await createHeap(t)).cache("c", { maxBytes: 48 * MiB });
  agree(cache, Map, KEYED, (model) => {
    for (const [key, value] of model) assert.deepEqual([cache.get(key), cache.delete(key)], [value, true]);
  });
});

test("a queue agrees with an array", async (t) => {
  const queue = (await createHeap(t)).queue("q");
  const steps = {
    push(_, model, { value }) {
      queue.push(value);
      model.push(value);
    },
    shift: (_, model) => assert.deepEqual(queue.shift(), model.shift()),
  };
  agree(queue, Array, steps, (model) =>
    assert.deepEqual(
      model.map(() => queue.shift()),
      model,
    ),
  );
});

for (const kind of ["map", "sortedMap"]) {
  test(`a ${kind} agrees with Map while it grows to tens of thousands of keys`, async (t) => {
    const map = (await createHeap(t))[kind]("m");
    const model = new Map();
    for (const [step, number] of fc
      .sample(fc.noBias(fc.nat(40_000)), { seed: 1, numRuns: 80_000 })
      .entries()) {
      const call = { key: [number, `k${number}`, `к${number}`][number % 3], value: step };
      (step % 4 ? KEYED.set : KEYED.delete)(map, model, call);
    }
    assert.equal(map.size, model.size);
    compareAndClear(map, model, kind === "map" ? sorted : (entries) => entries);
  });
}
