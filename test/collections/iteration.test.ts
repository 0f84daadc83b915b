// Iterators and callbacks run the user's code, which may do anything.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createHeap, inThreads, raise, sharedWords, startThread } from "./support/heaps.ts";

const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const rising = (keys) => [...keys].sort((a, b) => a - b);
const failure = new Error("from the user's code");
const fail = () => {
  throw failure;
};

for (const kind of ["map", "sortedMap"]) {
  const filled = async (t, count) => {
    const heap = await createHeap(t);
    const map = heap[kind]("m");
    for (const key of upTo(count)) map.set(key, key);
    return { heap, map };
  };

  test(`${kind}: a body that adds keys ends, and sees each old key once`, async (t) => {
    const { map } = await filled(t, 100);
    const seen = [];
    for (const [key] of map) {
      seen.push(key);
      for (const step of upTo(100)) map.set(key + (step + 1) / 128, 0).set(`${key} ${step}`, 0);
    }
    assert.deepEqual(rising(seen), upTo(100));
    assert.equal(map.size, 20_100);
  });

  test(`${kind}: a body may replace, delete, add again, clear and iterate`, async (t) => {
    const { map } = await filled(t, 200);
    const seen = [];
    for (const [key, value] of map) {
      assert.equal(value, seen.length ? -seen.length : key);
      seen.push(key);
      for (const other of map.keys()) map.set(other, -seen.length);
      map.delete(key);
      map.set(key, 0);
    }
    assert.deepEqual(rising(seen), upTo(200));
    let steps = 0;
    for (const _ of map) {
      steps++;
      map.clear();
    }
    assert.deepEqual([steps, map.size], [1, 0]);
  });

  test(`${kind}: a callback, getter or body that throws changes nothing`, async (t) => {
    const { map } = await filled(t, 10);
    const getter = Object.defineProperty({}, "a", { get: fail, enumerable: true });
    for (const call of [
      () => map.forEach(fail),
      () => Array.from(map, fail),
      () => map.update(1, fail),
      () => map.update("new", fail),
      () => map.set(1, getter),
      () => map.set(1, new Proxy({}, { ownKeys: fail })),
    ]) {
      assert.throws(call, failure);
    }
    assert.deepEqual(new Map(map), new Map(upTo(10).entries()));
  });

  test(`${kind}: a callback or getter may use the collection`, async (t) => {
    const { map } = await filled(t, 10);
    map.update(1, (one) => one + map.update(2, (two) => two + map.get(3)));
    let reads = 0;
    map.set("outer", {
      get a() {
        return map.set("another, longer key", [++reads]).size;
      },
    });
    assert.deepEqual([map.get(1), map.get(2), map.get("outer"), reads], [6, 5, { a: 11 }, 1]);
    const deleteFirst = (old) => {
      map.delete(4);
      return [old];
    };
    assert.deepEqual(map.update(4, deleteFirst), [undefined]);
    assert.throws(() => map.update(5, (n) => map.set(5, n + 1).size), /set the key itself/);
  });

  test(`${kind}: a stack overflow in any part of a call leaves it usable`, async (t) => {
    const { heap, map } = await filled(t, 0);
    let calls = 0;
    const dive = () => {
      try {
        dive();
      } catch {
        const key = calls++ % 50;
        map.set(key, key).delete((key + 25) % 50);
      }
    };
    for (const _ of upTo(20)) dive();
    assert.ok(calls > 20, "some of the calls overflowed");
    for (const key of upTo(2000)) map.set(key, key);
    assert.deepEqual(new Map(map), new Map(upTo(2000).entries()));
    assert.deepEqual(
      await inThreads(heap, 1, ({ heap }, { kind }) => heap[kind]("m").size, { kind }),
      [2000],
    );
  });

  test(`${kind}: while others write and it grows, each lasting key is yielded once`, async (t) => {
    const { heap, map } = await filled(t, 500);
    const stop = sharedWords();
    const churn = ({ heap, ready }, { kind, stop, index }) => {
      const map = heap[kind]("m");
      ready();
      for (let step = 0; !Atomics.load(stop, 0); step++) {
        const passing = (n) => (n % 500) + ((n % 49_999) * 2 + index + 1) / 2 ** 17;
        map.set(step % 500, step % 500).set(passing(step), "x".repeat(step % 300));
        if (step % 3 === 0) map.delete(passing(step >> 1));
      }
    };
    const writers = [0, 1].map((index) => startThread(heap, churn, { kind, stop, index }));
    t.after(() => raise(stop));
    await Promise.race(writers.map(({ ready }) => ready));
    for (let pass = 0; pass < 5 || map.size < 40_000; pass++) {
      const entries = [...map];
      const keys = entries.map(([key]) => key);
      assert.equal(new Set(keys).size, keys.length);
      assert.deepEqual(
        new Map(entries.filter(([key]) => Number.isInteger(key))),
        new Map(upTo(500).entries()),
      );
      if (kind === "sortedMap") assert.deepEqual(keys, rising(keys));
    }
    raise(stop);
    await Promise.all(writers.map(({ done }) => done));
  });
}
