// Growth, reuse, a full heap, and the bound on garbage.
import assert from "node:assert/strict";
import { test } from "node:test";
import { HeapFullError, SharedHeap } from "nbr-wasm";
import {
  createHeap,
  fill,
  HEAVY,
  KiB,
  MiB,
  pattern,
  raise,
  sharedWords,
  startThread,
  until,
} from "./support/heaps.ts";

test("over 200 rounds of 20 new keys, memory levels off and an earlier thread sees every key", async (t) => {
  const heap = await createHeap(t);
  const reader = startThread(heap, async ({ heap, ready }) => {
    ready();
    for (let round = 0; round < 200; round++) {
      await heap.queue("written").take();
      heap.queue("seen").push([...heap.map("m").keys()].sort());
    }
  });
  await reader.ready;
  const map = heap.map("m");
  const sizes = [];
  for (let round = 0; round < 200; round++) {
    const keys = Array.from({ length: 20 }, (_, index) => `${round} ${index}`).sort();
    for (const key of keys) map.set(key, pattern(2000));
    heap.queue("written").push(round);
    assert.deepEqual(await heap.queue("seen").take(), keys);
    for (const key of keys) map.delete(key);
    sizes.push(heap.stats().reservedBytes);
  }
  await reader.done;
  // Without reuse the rounds would take 8 MiB.
  assert.ok(sizes[199] <= 2 * MiB, `${sizes[199]} bytes`);
});

test("one worker grows the heap from 1 MiB to 200 MiB, while an earlier one reads", async (t) => {
  const heap = await createHeap(t, 256 * MiB);
  const written = sharedWords();
  const read = ({ heap, assert, ready }, written) => {
    const map = heap.map("m");
    ready();
    for (let key = 0; key < 1600; key++) {
      Atomics.wait(written, 0, key);
      assert.ok(Buffer.alloc(130_000, key).equals(map.get(key)));
      assert.equal(map.get(`small ${key}`), key);
    }
  };
  const write = ({ heap }, written) => {
    const map = heap.map("m");
    for (let key = 0; key < 1600; key++) {
      map.set(key, Buffer.alloc(130_000, key)).set(`small ${key}`, key);
      Atomics.store(written, 0, key + 1);
      Atomics.notify(written, 0);
    }
  };
  assert.equal(heap.stats().reservedBytes, MiB);
  const reader = startThread(heap, read, written);
  await reader.ready;
  await Promise.all([reader.done, startThread(heap, write, written).done]);
  assert.ok(heap.stats().reservedBytes >= 200 * MiB);
});

function capacity(map, length) {
  const value = new Uint8Array(length);
  const count = fill((key) => map.set(key, value));
  map.clear();
  return count;
}

test("memory freed at one size serves another", async (t) => {
  const used = (await createHeap(t, 16 * MiB)).sortedMap("m");
  for (const length of [100, 4 * MiB, 3000, 14 * MiB, 40_000, 0, MiB]) {
    const fresh = (await createHeap(t, 16 * MiB)).sortedMap("m");
    const [after, anew] = [capacity(used, length), capacity(fresh, length)];
    assert.ok(after > 0 && after >= anew * 0.98, `${after} values of ${length} bytes, against ${anew}`);
  }
});

/** Fills most of 16 MiB and deletes it all. The first deleted stay in a pool and the last in the bag: both lie far apart. */
function scatterGarbage(heap) {
  const map = heap.sortedMap("small");
  const keys = Array.from({ length: 14_000 }, (_, key) => key);
  for (const key of keys) map.set(key, new Uint8Array(980));
  const [first, last] = [0, 1].map((rest) => keys.filter((key) => key % 1750 === rest));
  for (const key of [...first, ...keys.filter((key) => key % 1750 > 1), ...last]) map.delete(key);
}

test("large values leave no holes around their writer's garbage", async (t) => {
  const [used, fresh] = [await createHeap(t, 16 * MiB), await createHeap(t, 16 * MiB)];
  scatterGarbage(used);
  assert.ok(used.stats().garbageBytes > 0);
  assert.equal(capacity(used.map("m"), MiB), capacity(fresh.map("m"), MiB));
});

test("large values leave no holes around what an idle thread has deleted", async (t) => {
  const [used, fresh] = [await createHeap(t, 16 * MiB), await createHeap(t, 16 * MiB)];
  const writer = await SharedHeap.attach(used.handle);
  t.after(() => writer.detach());
  scatterGarbage(used);
  await until(() => used.stats().garbageBytes === 0);
  assert.equal(capacity(writer.map("m"), MiB), capacity(fresh.map("m"), MiB));
});

const KEYED = {
  write: (map, key, value) => map.set(key, value),
  read: (map, key) => [map.get(key), map.delete(key)][0],
};
const KINDS = {
  map: KEYED,
  sortedMap: KEYED,
  cache: KEYED,
  queue: { write: (queue, _, value) => queue.push(value), read: (queue) => queue.shift() },
  set: {
    write: (set, key, value) => set.add(`${key}`.padEnd(Math.min(value.length, 16384))),
    read: (set, key, value) => set.delete(`${key}`.padEnd(Math.min(value.length, 16384))) && value,
  },
};

for (const [kind, { write, read }] of Object.entries(KINDS)) {
  test(`${kind}: a full heap throws, changes nothing, allows deletes and works again`, async (t) => {
    for (const length of [8, 1000, 20_000, 300_000, 2 * MiB]) {
      const heap = await createHeap(t, 4 * MiB);
      const collection = heap[kind]("c", { maxBytes: 4 * MiB });
      const text = (key) => `${key}`.padEnd(length, "v");
      const counts = [0, 1, 2].map(() => {
        const count = fill((key) => write(collection, key, text(key)));
        const { liveBytes } = heap.stats();
        assert.throws(() => write(collection, count, text(count)), HeapFullError);
        if (collection.get) assert.throws(() => collection.set(0, new Uint8Array(3 * MiB)), HeapFullError);
        assert.deepEqual([collection.size, heap.stats().liveBytes], [count, liveBytes]);
        for (let key = 0; key < count; key++) assert.ok(read(collection, key, text(key)) === text(key));
        assert.equal(collection.size, 0);
        return count;
      });
      assert.ok(counts[0] > 0 && Math.min(...counts) >= counts[0] * 0.9, `${counts} of ${length} bytes`);
    }
  });
}

test("a queue that was emptied in a full heap gives back its last value", async (t) => {
  const heap = await createHeap(t, 4 * MiB);
  const [queue, map] = [heap.queue("q"), heap.map("m")];
  queue.push("x".repeat(100));
  queue.shift();
  queue.push(new Uint8Array(2 * MiB));
  fill((key) => map.set(key, key));
  queue.shift();
  queue.push(new Uint8Array(2 * MiB));
  assert.equal(queue.size, 1);
});

test("every kind works at addresses above 2 GiB, in every thread", async (t) => {
  const heap = await createHeap(t, 4096 * MiB);
  const ballast = heap.map("ballast");
  const block = new Uint8Array(64 * MiB - KiB);
  for (let key = 0; key < (HEAVY ? 62 : 32); key++) ballast.set(key, block);
  // Takes the free pages that are left below.
  for (let key = 100; key < 132; key++) ballast.set(key, block.subarray(0, 60 * KiB));
  assert.ok(heap.stats().liveBytes > 2048 * MiB);
  // Headers share a span, which has room for 25.
  for (let spare = 0; spare < 30; spare++) heap.map(`spare ${spare}`);
  const values = [1.5, "ascii", "ютф", "x".repeat(5000), pattern(MiB), { a: [1n] }];
  const answer = heap.queue("answer").take();
  const use = ({ heap, assert }, values) => {
    for (const map of [heap.map("m"), heap.sortedMap("s"), heap.cache("c", { maxBytes: 2 ** 23 })]) {
      for (let key = 0; key < 6000; key++) map.set(`key ${key}`, key < 6 ? values[key] : key);
      for (const [key, value] of values.entries()) assert.deepEqual(map.get(`key ${key}`), value);
      assert.equal(map.delete("key 9"), true);
    }
    heap.queue("answer").push(values);
  };
  await startThread(heap, use, values).done;
  assert.deepEqual(await answer, values);
  assert.equal(new Map(heap.map("m")).size, 5999);
  assert.deepEqual(new Map(heap.map("m")), new Map(heap.sortedMap("s")));
  assert.equal(
    heap.map("m").update("key 7", (n) => n + 1),
    8,
  );
  assert.equal(heap.stats().threads, 1);
});

test("ten 5 MiB values that a thread deleted serve others, though it never runs again", async (t) => {
  const heap = await createHeap(t, 56 * MiB);
  const deleter = startThread(heap, ({ heap, ready }) => {
    const map = heap.map("m");
    for (let key = 0; key < 10; key++) map.set(key, new Uint8Array(5 * 2 ** 20));
    map.clear();
    ready();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  });
  t.after(() => deleter.worker.terminate());
  await deleter.ready;
  assert.equal(
    fill((key) => heap.map("m").set(key, new Uint8Array(5 * MiB))),
    10,
  );
});

test("garbage stays under its bound while one thread sits in a callback and another in a loop's body", async (t) => {
  const heap = await createHeap(t);
  const map = heap.map("m").set(0, pattern(4000));
  const wake = sharedWords();
  t.after(() => raise(wake));
  const sit = ({ heap, ready }, { wake, method }) => {
    const wait = () => {
      ready();
      Atomics.wait(wake, 0, 0);
    };
    if (method === "update") heap.map("m").update(0, wait);
    else heap.map("m").forEach(wait);
  };
  const sitters = ["update", "forEach"].map((method) => startThread(heap, sit, { wake, method }));
  await Promise.all(sitters.map(({ ready }) => ready));
  let peak = 0;
  for (const lengths of [[8], [216], [217], [216, 216, 1000], [4000], [30_000], [216, MiB]]) {
    const values = lengths.map((length) => new Uint8Array(length));
    for (let step = 0; step < 1500; step++) {
      map.set(step % 7, values[step % values.length]);
      peak = Math.max(peak, heap.stats().garbageBytes);
    }
  }
  t.diagnostic(`peak garbage: ${peak} bytes`);
  // One writer, and the entry that the other two have reserved.
  assert.ok(peak > 256 * KiB && peak <= 384 * KiB + 4 * KiB, `${peak} bytes`);
  raise(wake);
  await Promise.all(sitters.map(({ done }) => done));
});

test("stats tell how full the heap is, and an idle thread's garbage goes", async (t) => {
  const heap = await createHeap(t);
  const map = heap.map("m");
  const { liveBytes: empty, ...rest } = heap.stats();
  assert.deepEqual(rest, { garbageBytes: 0, reservedBytes: MiB, threads: 1 });
  for (let key = 0; key < 50; key++) map.set(key, key + 0.5);
  // The entries, and a table of 126 slots.
  assert.equal(heap.stats().liveBytes - empty, 50 * 24 + KiB);
  map.clear();
  assert.equal(heap.stats().liveBytes, empty);
  assert.ok(heap.stats().garbageBytes >= 50 * 24 + KiB);
  await until(() => heap.stats().garbageBytes === 0);
  map.set("large", new Uint8Array(10 * MiB));
  const other = await SharedHeap.attach(heap.handle);
  const { liveBytes, reservedBytes, threads } = other.stats();
  assert.deepEqual([liveBytes - empty, threads], [10 * MiB + 64 * KiB + 64, 2]);
  assert.equal(reservedBytes, heap.handle.memory.buffer.byteLength);
  other.detach();
});
