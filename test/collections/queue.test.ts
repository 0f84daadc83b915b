import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { test } from "node:test";
import { HeapDetachedError, SharedHeap } from "nbr-wasm";
import { createHeap, inThreads, startThread } from "./support/heaps.ts";

test("waiting calls of take are served oldest first, and undefined is a value", async (t) => {
  const queue = (await createHeap(t)).queue("q");
  const takes = [queue.take(), queue.take()];
  queue.push("a");
  takes.push(queue.take());
  queue.push(undefined);
  queue.push("c");
  assert.deepEqual(await Promise.all(takes), ["a", undefined, "c"]);
});

test("a push wakes a sleeper with no help from a timer", async (t) => {
  const heap = await createHeap(t);
  const { ready, done } = startThread(heap, async ({ heap, ready }) => {
    const keepAlive = setInterval(() => {}, 1000);
    const { waitAsync } = Atomics;
    globalThis.setTimeout = () => ({});
    Atomics.waitAsync = (words, index, value) => waitAsync(words, index, value);
    const taking = heap.queue("q").take();
    ready();
    return taking.finally(() => clearInterval(keepAlive));
  });
  await ready;
  heap.queue("q").push("work");
  assert.equal(await done, "work");
});

test("take works in an engine without Atomics.waitAsync", async (t) => {
  const heap = await createHeap(t);
  const { ready, done } = startThread(heap, ({ heap, ready }) => {
    Atomics.waitAsync = undefined;
    const taking = heap.queue("q").take();
    ready();
    return taking;
  });
  await ready;
  heap.queue("q").push("work");
  assert.equal(await done, "work");
});

test("an aborted take has taken nothing, and the others go on", async (t) => {
  const queue = (await createHeap(t)).queue("q");
  const [aborted, kept] = [new AbortController(), new AbortController()];
  const takes = [queue.take({ signal: aborted.signal }), queue.take({ signal: kept.signal })];
  queue.push(1);
  aborted.abort(new Error("enough"));
  await assert.rejects(takes[0], /enough/);
  assert.equal(await takes[1], 1);
  assert.deepEqual(getEventListeners(kept.signal, "abort"), []);
  queue.push(2);
  await assert.rejects(queue.take({ signal: aborted.signal }), /enough/);
  assert.equal(queue.shift(), 2);
});

test("detach rejects the waiting calls, which take nothing", async (t) => {
  const first = await createHeap(t);
  const heap = await SharedHeap.attach(first.handle);
  const takes = [heap.queue("q").take(), heap.queue("q").take()];
  first.queue("q").push(1);
  heap.detach();
  await Promise.all(takes.map((take) => assert.rejects(take, HeapDetachedError)));
  assert.equal(first.queue("q").size, 1);
});

test("a worker that is killed while it sleeps takes nothing", async (t) => {
  const heap = await createHeap(t);
  const sleeper = startThread(heap, ({ heap, ready }) => Promise.all([heap.queue("q").take(), ready()]));
  await sleeper.ready;
  await sleeper.worker.terminate();
  const taking = heap.queue("q").take();
  heap.queue("q").push(1);
  assert.equal(await taking, 1);
});

test("each value goes to one consumer, in its producer's order", async (t) => {
  const heap = await createHeap(t);
  const consumers = inThreads(heap, 3, async ({ heap, assert }) => {
    const queue = heap.queue("q");
    const latest = [-1, -1];
    const taken = [];
    for (let value = await queue.take(); value !== "end"; value = await queue.take()) {
      assert.ok(value > latest[value % 2]);
      latest[value % 2] = value;
      taken.push(value);
    }
    return taken;
  });
  await inThreads(heap, 2, ({ heap }, { index }) => {
    const queue = heap.queue("q");
    for (let value = index; value < 40_000; value += 2) queue.push(value);
  });
  for (let consumer = 0; consumer < 3; consumer++) heap.queue("q").push("end");
  const taken = (await consumers).flat().sort((a, b) => a - b);
  assert.deepEqual(taken, [...Array(40_000).keys()]);
});
