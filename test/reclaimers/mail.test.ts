// How much mail NBR+ saves. Only threads that fill their bags at the same time can share a broadcast. So one
// test takes turns between the threads itself, and the one on real threads has bags that outlast a time slice.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { buildProbes, ProbeHeap, retireMany } from "../support/probe.ts";
import { trialUntil } from "../support/trials.ts";

const THREADS = 16;
const BAG_SIZE = 1024;
const [nbr, nbrPlus] = await buildProbes(["nbr", "release"], ["nbr+", "release"]);

function postsPerRecord(module) {
  const heap = new ProbeHeap(module, { bagSize: BAG_SIZE });
  const threads = Array.from({ length: THREADS }, () => heap.thread());
  const turns = fc.sample(fc.noBias(fc.nat(THREADS - 1)), { seed: 1, numRuns: 50_000 });
  for (const turn of turns) {
    retireMany(threads[turn], 8);
    assert.ok(heap.outsider.garbageOf(turn) <= BAG_SIZE);
  }
  return threads.reduce((posts, { slot, signalsBy }) => posts + signalsBy(slot), 0) / (8 * turns.length);
}

test("at 16 threads that run side by side, NBR+ posts under a quarter of the mail of NBR", (context) => {
  const [plain, plus] = [postsPerRecord(nbr), postsPerRecord(nbrPlus)];
  context.diagnostic(`NBR posts ${(plain / plus).toFixed(1)} times as much`);
  assert.ok(Math.abs(plain / ((THREADS - 1) / BAG_SIZE) - 1) < 0.05, "NBR broadcasts once for each bag");
  assert.ok(plus > 0 && plus < plain / 4);
});

test("at 16 real threads on dgt, NBR+ posts under half the mail of NBR", async (context) => {
  const bagSize = 65536;
  const flags = { threads: THREADS, keys: 20000, "bag-size": bagSize, seconds: 1 };
  const rates = [];
  for (const reclaimer of ["nbr", "nbr+"]) {
    const enough = ({ retired }) => retired > 3 * THREADS * bagSize;
    const { status, signals, retired } = await trialUntil(enough, { ...flags, reclaimer });
    assert.equal(status, "ok");
    rates.push(signals / retired);
  }
  const [plain, plus] = rates;
  context.diagnostic(`NBR posts ${(plain / plus).toFixed(1)} times as much`);
  assert.ok(plus > 0 && plus < plain / 2);
});

test("NBR+ frees up to its bookmark on another thread's broadcast, and posts nothing", () => {
  const heap = new ProbeHeap(nbrPlus, { bagSize: 64 });
  const [rider, broadcaster] = [heap.thread(), heap.thread()];
  retireMany(rider, 33);
  retireMany(broadcaster, 64);
  retireMany(rider, 10);
  assert.deepEqual([rider.signalsBy(rider.slot), rider.signalsBy(broadcaster.slot)], [0, 1]);
  assert.equal(rider.inLimbo(), 43 - 32);
});

test("the bookmark follows the bag while nobody broadcasts", () => {
  const heap = new ProbeHeap(nbrPlus, { bagSize: 64 });
  const [rider, broadcaster] = [heap.thread(), heap.thread()];
  // It looks at 32, 37, and so on to 57 and 62.
  retireMany(rider, 58);
  retireMany(broadcaster, 64);
  retireMany(rider, 4);
  assert.deepEqual([rider.signalsBy(rider.slot), rider.inLimbo()], [0, 62 - 57]);
});

test("two threads that retire at the same rate share every broadcast", () => {
  const heap = new ProbeHeap(nbrPlus, { bagSize: BAG_SIZE });
  const threads = [heap.thread(), heap.thread()];
  retireMany(threads[0], 300);
  for (let turn = 0; turn < 200 * BAG_SIZE; turn++) retireMany(threads[turn % 2], 1);
  const posts = threads.reduce((sum, { slot, signalsBy }) => sum + signalsBy(slot), 0);
  assert.ok(posts < 115, `${posts} posts for 200 bags`);
});
