import assert from "node:assert/strict";
import { test } from "node:test";
import { SAFE_PAIRS } from "../../host/catalog.ts";
import { parseBenchOptions } from "../../host/harness/options.ts";
import { planBench, runPlan } from "../../host/harness/plan.ts";

const plan = (flags) => planBench(parseBenchOptions(flags));

test("reclaimers take turns on the same seed, and a different one opens each round", () => {
  const { specs } = plan({ reclaimer: "nbr+,debra,hp", threads: "1,2", trials: "3", seed: "7" });
  const rounds = "nbr+7 debra7 hp7 debra8 hp8 nbr+8 hp9 nbr+9 debra9".split(" ");
  assert.deepEqual(
    specs.map(({ threads, reclaimer, seed }) => `${threads} ${reclaimer}${seed}`),
    [1, 2].flatMap((threads) => rounds.map((turn) => `${threads} ${turn}`)),
  );
});

test("lists multiply, and a repeated value counts once", () => {
  const lists = {
    structure: "dgt,lazylist",
    keys: "200,2k,2000",
    workload: "5i-5d,05I-5D",
    stall: "none,frozen",
  };
  assert.equal(plan({ ...lists, reclaimer: "hp,HP", threads: "1", trials: "1" }).specs.length, 8);
});

test("counts and sizes take their units", () => {
  assert.deepEqual(parseBenchOptions({ keys: "20000, 1.1k,2M,0.5m" }).keys, [20000, 1100, 2e6, 5e5]);
  const bytes = (size) => parseBenchOptions({ "max-memory": size }).maxMemory;
  assert.deepEqual(["4GiB", "1g", "512 MiB", "10MB"].map(bytes), [2 ** 32, 2 ** 30, 2 ** 29, 152 * 65536]);
});

test("the default bag is large enough for every safe pair at the most threads", () => {
  for (const { structure, reclaimer } of SAFE_PAIRS) {
    const [spec] = plan({
      structure: structure.name,
      reclaimer: reclaimer.name,
      threads: "256",
      stall: "frozen",
    }).specs;
    assert.ok(spec.bagSize >= 2 * 257 * structure.reservations);
  }
});

test("the seed wraps at 32 bits", () => {
  const { specs } = plan({ reclaimer: "hp", threads: "1", trials: "2", seed: "4294967295" });
  assert.deepEqual(
    specs.map(({ seed }) => seed),
    [2 ** 32 - 1, 0],
  );
});

test("a stopped run returns the trials that had finished, and any other error is passed on", async () => {
  const { specs } = plan({});
  const stop = new AbortController();
  const runOne = async (spec, signal) => {
    if (spec === specs[2]) stop.abort();
    signal.throwIfAborted();
    return spec;
  };
  assert.deepEqual(await runPlan(specs, runOne, { signal: stop.signal }), specs.slice(0, 2));
  await assert.rejects(
    runPlan(specs, () => Promise.reject(new Error("no workers"))),
    /no workers/,
  );
});
