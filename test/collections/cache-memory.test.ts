// A cache whose entries expire or change in size.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Random } from "../../host/check/random.ts";
import { createHeap, fill, inThreads, KiB, MiB, startThread, until } from "./support/heaps.ts";

for (const [entries, expired] of [
  [1000, 900],
  [1000, 10],
  [20_000, 2000],
]) {
  test(`${expired} expired entries of ${entries} go before any live one`, async (t) => {
    const cache = (await createHeap(t)).cache("c", { maxBytes: 16 * MiB, maxEntries: entries });
    let now = 1000;
    t.mock.method(Date, "now", () => now);
    for (let key = 0; key < entries; key++) cache.set(key, key, { ttl: key < entries - expired ? 1e6 : 10 });
    now += 10;
    for (let key = 0; key < expired; key++) cache.set(`new ${key}`, key);
    assert.deepEqual([[...cache].length, cache.stats().evictions], [entries, 0]);
  });
}

test("in a thread that never idles, writes give back what has expired", async (t) => {
  const cache = (await createHeap(t)).cache("c", { maxBytes: 32 * MiB, ttl: 1000 });
  let now = 0;
  t.mock.method(Date, "now", () => now);
  for (; now < 30_000; now++) assert.ok(cache.set(now, "x".repeat(100)).size < 1500);
});

test("an idle cache gives back what has expired, even after its writer has left", async (t) => {
  const heap = await createHeap(t);
  const options = { maxBytes: 32 * MiB };
  const cache = heap.cache("c", options).set("lasting", 1);
  const before = heap.stats().liveBytes;
  const write = ({ heap }, options) => {
    const cache = heap.cache("c", options);
    for (let key = 0; key < 100_000; key++) cache.set(key, "x".repeat(100), { ttl: 3_600_000 });
  };
  await startThread(heap, write, options).done;
  const realNow = Date.now;
  t.mock.method(Date, "now", () => realNow() + 3_600_000);
  await until(() => heap.stats().liveBytes + heap.stats().garbageBytes < before + 256 * KiB);
  assert.deepEqual([...cache.keys()], ["lasting"]);
});

test("a cache without expiry never reads the clock", async (t) => {
  const cache = (await createHeap(t)).cache("c", { maxBytes: 4 * KiB });
  const clock = t.mock.method(Date, "now");
  for (let key = 0; key < 1000; key++) cache.set(key, key).increment(cache.get(key));
  assert.equal(clock.mock.callCount(), 0);
});

test("a cache of half the heap that is full of small values takes larger ones", async (t) => {
  const cache = (await createHeap(t, 16 * MiB)).cache("c", { maxBytes: 8 * MiB });
  for (let key = 0; key < 50_000; key++) cache.set(key, "x".repeat(200));
  for (let key = 0; key < 50_000; key++) cache.set(`large ${key}`, "x".repeat(1000));
  assert.ok(cache.stats().bytes > 7.9 * MiB);
});

test("while values drift in size, no set throws and the popular keys stay", async (t) => {
  const cache = (await createHeap(t, 32 * MiB)).cache("c", { maxBytes: 16 * MiB });
  const popular = [];
  let key = 0;
  for (let length = 400; length <= 2000; length += 100) {
    for (const end = key + (12 * MiB) / length; key < end; key++) {
      cache.set(key, "x".repeat(length));
      if (key % 100 === 0) popular.push(key);
      if (key % 1000 === 0) for (const old of popular) cache.get(old);
    }
  }
  const kept = popular.filter((key) => cache.has(key)).length;
  assert.ok(kept > 0.97 * popular.length, `${kept} of ${popular.length} popular keys stayed`);
  assert.ok(cache.stats().bytes > 15 * MiB, `it holds ${cache.stats().bytes} bytes`);
});

// The name seeds the hashes. In the smallest heap, they decide where the spare table comes to lie.
for (const [seed, heapBytes] of [2, 2, 2, 2, 2, 2, 4, 16].map((size) => size * MiB).entries()) {
  test(`in a heap of ${heapBytes / MiB} MiB, every entry that fits a budget of half is stored (${seed})`, async (t) => {
    const maxBytes = heapBytes / 2;
    const cache = (await createHeap(t, heapBytes)).cache("c", { maxBytes });
    const random = new Random(1);
    let key = 0;
    for (let phase = 0; phase < 60; phase++) {
      const length = phase % 6 === 5 ? maxBytes - 64 * KiB : Math.floor(2 ** (random.below(190) / 10));
      const value = new Uint8Array(length);
      for (const end = key + Math.min(20_000, maxBytes / length); key < end; key++) {
        assert.ok(cache.set(key, value).has(key));
        cache.get(key - (key % 50) * 50);
      }
    }
  });
}

test("several threads whose values drift in size never find the heap full", async (t) => {
  const heap = await createHeap(t, 16 * MiB);
  const drift = ({ heap }, { options, index }) => {
    const cache = heap.cache("c", options);
    for (let step = 0; step < 30_000; step++) {
      const length = [40, 300, 9000, 1100, 100, 3000][((step >> 12) + index) % 6];
      cache.set(`${index} ${step}`, "x".repeat(step % 2000 ? length : 500_000));
      cache.get(`${index} ${(step % 100) * 100}`);
    }
  };
  await inThreads(heap, 3, drift, { options: { maxBytes: 8 * MiB } });
});

test("a cache whose budget is the whole heap evicts nothing for it, but gives up what has expired", async (t) => {
  const cache = (await createHeap(t, 4 * MiB)).cache("c", { maxBytes: 4 * MiB, ttl: 10 });
  let now = 1000;
  t.mock.method(Date, "now", () => now);
  const filled = fill((key) => cache.set(key, "x".repeat(500)));
  assert.equal(cache.size, filled);
  now += 10;
  assert.deepEqual([cache.set("large", new Uint8Array(MiB)).size, cache.stats().evictions], [1, 0]);
});

test("in a heap that a map has filled, a cache makes room among its own entries", async (t) => {
  const heap = await createHeap(t, 4 * MiB);
  const cache = heap.cache("c", { maxBytes: 2 * MiB });
  for (let key = 0; key < 1000; key++) cache.set(key, "x".repeat(500));
  const map = heap.map("m");
  const filled = fill((key) => map.set(key, "x".repeat(500)));
  for (let key = 1000; key < 5000; key++) assert.ok(cache.set(key, "x".repeat(500)).has(key));
  assert.ok(cache.size > 500 && cache.stats().evictions >= 3000);
  assert.equal(await cache.fetch("loaded", () => "x".repeat(500)), cache.get("loaded"));
  assert.equal(map.size, filled);
});

test("an entry over the budget is refused before the heap grows", async (t) => {
  const heap = await createHeap(t, 32 * MiB);
  const cache = heap.cache("c", { maxBytes: MiB });
  const { reservedBytes } = heap.stats();
  for (const length of [20 * MiB, 50 * MiB]) {
    const value = new Uint8Array(length);
    assert.throws(() => cache.set("k", value), RangeError);
    assert.throws(() => cache.update("k", () => value), RangeError);
    await assert.rejects(
      cache.fetch("k", () => value),
      RangeError,
    );
  }
  assert.ok(heap.stats().reservedBytes <= reservedBytes + MiB);
});
