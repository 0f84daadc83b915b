import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { findPair } from "../../host/catalog.ts";
import { explore } from "../../host/check/explore.ts";
import { Random } from "../../host/check/random.ts";
import { call, compileScheduled, NoProgress, Scheduler } from "../../host/check/scheduler.ts";
import { setScenario } from "../../host/check/set-scenario.ts";
import { benchJob } from "../../host/compiler/compile.ts";
import { type BenchModule, NO_TIMER } from "../../host/runtime/bench-module.ts";
import { buildModules } from "../../scripts/wasm.ts";

const pair = findPair({ structure: "lazylist", reclaimer: "nbr+" });
const [scheduled, release] = await buildModules([benchJob(pair, "scheduled"), benchJob(pair, "release")]);
const module = compileScheduled(scheduled);

test("a seed replays exactly, whatever ran before it", () => {
  const create = () => setScenario(module, { deaths: false, frees: true });
  const trace = (scenario, seed) => {
    scenario(seed);
    const { steps, words } = scenario.scheduler;
    // The settings, the pools and the first slots.
    return `${steps} ${createHash("sha1").update(words.slice(0, 8192)).digest("hex")}`;
  };
  const seeds = Array.from({ length: 40 }, (_, seed) => seed);
  const reused = create();
  const inARow = seeds.map((seed) => trace(reused, seed));
  const alone = seeds.toReversed().map((seed) => trace(create(), seed));
  assert.deepEqual(alone.toReversed(), inARow);
  assert.equal(new Set(inARow).size, seeds.length);
});

test("a thread that waits for a dead thread's lock is reported", () => {
  assert.throws(
    () => explore(setScenario(module, { deaths: true, frees: true }), 500),
    ({ cause }) => cause instanceof NoProgress || /left locked/.test(cause.message),
  );
});

test("the threads interleave inside their calls", () => {
  const memory = new WebAssembly.Memory({ initial: 32, maximum: 32, shared: true });
  const scheduler = new Scheduler<BenchModule>(module, { threads: 2, memory, functions: NO_TIMER });
  const orders = new Set();
  for (let seed = 0; seed < 100; seed++) {
    scheduler.reset();
    scheduler.instances[0].format(32, 1, 1);
    const order: number[] = [];
    const threads = scheduler.instances.map((wasm, index) => ({
      steps: call<void>(() => void wasm.attach(index + 1)),
      watch: () => void order.push(index),
    }));
    scheduler.run(new Random(seed), threads);
    orders.add(order.join(""));
  }
  for (const shape of [/^0+1+$/, /^1+0+$/, /^0+1+0+$/, /01+0+1+0+1/]) {
    assert.ok(
      [...orders].some((order) => shape.test(order)),
      `no order is like ${shape}`,
    );
  }
});

test("a failure names its seed", () => {
  const scenario = (seed) => assert.ok(seed !== 12, "unlucky");
  assert.throws(() => explore(scenario, 5, 10), { seed: 12, message: "Seed 12: unlucky" });
});

test("the release build has no yield point and no checker, and the scheduler refuses it", () => {
  const imported = WebAssembly.Module.imports(new WebAssembly.Module(release));
  assert.deepEqual(
    imported.filter(({ module }) => module === "imports"),
    [],
  );
  assert.throws(() => compileScheduled(release), /"scheduled" target/);
});
