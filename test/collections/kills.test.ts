// Workers that are terminated at any instruction.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { FIRST_HEAP_PAGE, HIGH_WATER_PAGE, PAGE_BITMAP, PAGE_TABLE } from "../../assembly/memory/layout.ts";
import { createHeap, HEAVY, KiB, MiB, raise, sharedWords, startThread } from "./support/heaps.ts";

const [GO, COMPLETED] = [0, 1];
const KEYS = 24;
/** A directory and its 32 new tables. */
const MOST_LEAKED_BY_A_REBUILD = 80 * KiB;
const CACHE = { maxBytes: 256 * KiB };

/** What step `step` writes, or undefined if it deletes. The victims get it as source. */
function valueAt(step, longest) {
  if (step % 5 === 4) return undefined;
  return `${step};`.padEnd([0, 30, 200, 0, 1500, 0, longest][step % 7], `${step % 10}`);
}

function victim({ heap, ready }, { words, longest, cacheOptions, keys, source }) {
  const valueAt = new Function(`return ${source}`)();
  const maps = [heap.map("map"), heap.sortedMap("sorted")];
  const [queue, cache] = [heap.queue("queue"), heap.cache("cache", cacheOptions)];
  ready();
  Atomics.wait(words, 0, 0);
  for (let step = 0; ; step++) {
    const value = valueAt(step, longest);
    for (const map of [...maps, cache]) value ? map.set(step % keys, value) : map.delete(step % keys);
    for (const map of maps) map.update("count", (n) => n + 1);
    queue.push(step);
    Atomics.store(words, 1, step + 1);
  }
}

/** Live bytes, and pages that were claimed but never described, which `stats` cannot see. */
function heldBytes(heap) {
  const { liveBytes } = heap.stats();
  const view = new DataView(heap.handle.memory.buffer);
  let lost = 0;
  for (
    let page = view.getUint32(FIRST_HEAP_PAGE, true);
    page < view.getUint32(HIGH_WATER_PAGE, true);
    page++
  ) {
    const claimed = (view.getUint8(PAGE_BITMAP + (page >> 3)) >> (page & 7)) & 1;
    if (claimed && view.getBigUint64(PAGE_TABLE + page * 8) === 0n) lost += 64 * KiB;
  }
  return liveBytes + lost;
}

async function killMany(t, kills, longest, largestEntry) {
  const heap = await createHeap(t, 256 * MiB);
  const maps = [heap.map("map"), heap.sortedMap("sorted")];
  const [queue, cache] = [heap.queue("queue"), heap.cache("cache", CACHE)];
  const start = () => {
    const words = sharedWords(2);
    const input = { words, longest, cacheOptions: CACHE, keys: KEYS, source: String(valueAt) };
    return { words, ...startThread(heap, victim, input) };
  };
  const reset = () => {
    for (const map of maps) {
      map.clear();
      map.set("count", 0);
    }
    for (let key = 0; key < KEYS; key++) cache.delete(key);
    queue.push(0);
    queue.shift();
    assert.deepEqual(
      [...maps, queue, cache].map(({ size }) => size),
      [1, 1, 0, 0],
    );
  };

  /** Uses the same collections and the same key as the victim until it is gone. */
  async function kill({ words, worker, done }, afterSteps) {
    let [updates, shifted, gone] = [0, 0, false];
    const shift = () => {
      for (let step = queue.shift(); step !== undefined; step = queue.shift()) assert.equal(step, shifted++);
    };
    done.finally(() => {
      gone = true;
    });
    raise(words, GO);
    for (let killed = false; !gone; await sleep(0)) {
      for (let burst = 0; burst < 100; burst++, updates++)
        for (const map of maps) map.update("count", (n) => n + 1);
      shift();
      if (!killed && Atomics.load(words, COMPLETED) >= afterSteps) killed = Boolean(worker.terminate());
    }
    shift();
    // The step after the completed ones may have got anywhere.
    const completed = words[COMPLETED];
    assert.ok([0, 1].includes(shifted - completed), `${shifted} shifted of ${completed}`);
    for (const map of maps)
      assert.ok([0, 1].includes(map.get("count") - updates - completed), "an update was lost");
    for (let step = completed - KEYS; step < completed; step++) {
      const allowed = [step, ...(step + KEYS === completed ? [completed] : [])].map((n) =>
        valueAt(n, longest),
      );
      for (const map of maps)
        assert.ok(allowed.includes(map.get(step % KEYS)), `step ${step} of ${completed}`);
      assert.ok([...allowed, undefined].includes(cache.get(step % KEYS)), "the cache has a stale value");
    }
  }

  reset();
  const leaks = [];
  const moments = fc.sample(fc.noBias(fc.integer({ min: KEYS, max: 300 })), { seed: 1, numRuns: kills });
  while (moments.length > 0) {
    // They start together, which is quicker, and die one by one, so that each leak is one kill's.
    const batch = moments.splice(0, 10).map((moment) => [start(), moment]);
    t.after(() => Promise.all(batch.map(([{ worker }]) => worker.terminate())));
    await Promise.all(batch.map(([{ ready }]) => ready));
    for (const [thread, moment] of batch) {
      const before = heldBytes(heap);
      await kill(thread, moment);
      reset();
      leaks.push(heldBytes(heap) - before);
    }
    assert.equal(heap.stats().threads, 1);
  }
  const mean = leaks.reduce((sum, leak) => sum + leak) / kills;
  const [leaky, worst] = [leaks.filter((leak) => leak > 0).length, Math.max(...leaks)];
  t.diagnostic(`${leaky} of ${kills} kills leaked: mean ${Math.round(mean)} bytes, worst ${worst}`);
  assert.ok(worst <= 64 * KiB + 2 * largestEntry, `a kill leaked ${worst} bytes`);
}

test("workers killed under load lose no completed write, and leak little", (t) =>
  killMany(t, HEAVY ? 1000 : 200, 2000, 2 * KiB));

test("workers killed while they allocate large values", (t) =>
  killMany(t, HEAVY ? 300 : 50, 100_000, 128 * KiB));

test("workers killed while they grow and shrink a map lose no key and no increment", async (t) => {
  const heap = await createHeap(t, 256 * MiB);
  const maps = [heap.map("map"), heap.sortedMap("sorted")];
  // Enough to split a table into a directory.
  const TIDE = 4000;
  const job = ({ heap, ready }, { words, tide }) => {
    const maps = [heap.map("map"), heap.sortedMap("sorted")];
    ready();
    Atomics.wait(words, 0, 0);
    for (let step = 0; ; step++) {
      for (const map of maps) {
        if (step % (2 * tide) < tide) map.set(step % tide, step);
        else map.delete(step % tide);
        map.increment("count");
        map.increment(-1);
      }
      Atomics.store(words, 1, step + 1);
    }
  };
  const moments = fc.sample(fc.noBias(fc.nat(2 * TIDE)), { seed: 1, numRuns: HEAVY ? 500 : 40 });
  for (const moment of moments) {
    const before = heldBytes(heap);
    const words = sharedWords(2);
    const { worker, ready, done } = startThread(heap, job, { words, tide: TIDE });
    await ready;
    raise(words, GO);
    let increments = 0;
    do {
      for (const map of maps) for (const key of ["count", -1]) map.increment(key);
      increments++;
    } while (Atomics.load(words, COMPLETED) < moment);
    await Promise.all([worker.terminate(), done]);
    const completed = words[COMPLETED];
    const isRising = completed % (2 * TIDE) < TIDE;
    for (const map of maps) {
      for (const key of ["count", -1])
        assert.ok([0, 1].includes(map.get(key) - increments - completed), "an increment was lost");
      assert.equal(map.size, [...map].length);
      for (let key = 0; key < TIDE; key++)
        if (key !== completed % TIDE)
          assert.equal(map.has(key), key < completed % TIDE === isRising, `key ${key}`);
      map.clear();
    }
    const leak = heldBytes(heap) - before;
    assert.ok(leak <= MOST_LEAKED_BY_A_REBUILD + 64 * KiB, `${leak} bytes leaked`);
  }
});

test("a worker's own workers die with it and keep their slots, but hold up nobody", async (t) => {
  const heap = await createHeap(t);
  const parent = startThread(heap, async ({ ready, startChild }) => {
    const write = ({ heap, ready }) => {
      const map = heap.map("m");
      for (let step = 0; ; step++) if (map.set(step % 7, "x".repeat(900)) && step === 1000) ready();
    };
    const children = [startChild(write), startChild(write)];
    await Promise.all(children.map((child) => new Promise((resolve) => child.once("message", resolve))));
    ready();
  });
  await parent.ready;
  await parent.worker.terminate();
  const { threads, garbageBytes: theirs } = heap.stats();
  assert.equal(threads, 3);
  // They stopped in mid-call, as under a debugger, and each may have three entries reserved.
  const bound = 384 * KiB + 6 * KiB;
  assert.ok(theirs <= 2 * bound);
  const map = heap.map("m");
  for (let step = 0; step < 20_000; step++) {
    map.set(step % 7, "y".repeat(step % 900));
    assert.ok(heap.stats().garbageBytes - theirs <= bound);
  }
});
