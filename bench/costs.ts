// `npm run bench:costs`: what each reclaimer costs one thread. The reclaimers take turns every few milliseconds in one
// process, so a busy machine slows them alike, and differences show that the noise of whole trials would bury.

import { setFlagsFromString } from "node:v8";
import { cross, quantile } from "d3-array";
import { BATCH, PHASE, RUNNING } from "../assembly/bench/control.ts";
import { type Pair, SAFE_PAIRS } from "../host/catalog.ts";
import { BATCH_BYTES } from "../host/harness/arena.ts";
import { DEFAULT_BAG_SIZE } from "../host/harness/plan.ts";
import { nodePlatform } from "../host/platform/node.ts";
import { formatKeys, formatRatio } from "../host/report/format.ts";
import { instantiateBench, moduleFile } from "../host/runtime/bench-module.ts";
import { printHeader, printRow, readFlags, withRange } from "./output.ts";

/** Only sets that fit in the caches. The speed of a larger one depends on the pages that its memory happens to get. */
const SETS: Record<string, number[]> = {
  lazylist: [200, 2e3, 2e4],
  harris: [2e3, 2e4],
  "hm-restart": [2e3, 2e4],
  dgt: [2e4],
  abtree: [2e4],
};
/** Each has a memory, which every row uses again. `none` needs the most. */
const PAGES: Record<string, number> = { "nbr+": 256, debra: 256, hp: 256, none: 16384 };
const TURN_MILLISECONDS = 5;
const WARM_UP_TURNS = 10;

setFlagsFromString("--no-liftoff");
const { trials: turns, bagSize } = readFlags(
  { trials: "60", "bag-size": `${DEFAULT_BAG_SIZE}` },
  "quartiles",
);
const memories = new Map(Object.entries(PAGES).map(([name, pages]) => [name, nodePlatform.memory(pages)]));

/** Prefills a set. The function runs one turn on it, and returns the operations per millisecond. */
async function prepare(pair: Pair, keys: number, percent: number): Promise<() => number> {
  const { name } = pair.reclaimer;
  const memory = memories.get(name) as WebAssembly.Memory;
  const wasm = instantiateBench(await nodePlatform.loadModule(moduleFile(pair, false)), memory);
  wasm.format(PAGES[name] as number, bagSize, BATCH_BYTES);
  wasm.attach(1);
  wasm.createSet();
  wasm.openSet();
  wasm.configure(1, 0, keys, percent, percent, false);
  for (let left = keys / 2; left > 0; ) left -= wasm.prefillBatch(left);
  new Int32Array(memory.buffer)[PHASE / 4] = RUNNING;
  return (): number => {
    const started = performance.now();
    let operations = 0;
    for (; performance.now() - started < TURN_MILLISECONDS; operations += BATCH) {
      if (!wasm.runBatch(0)) throw new Error(`${pair.structure.name} on ${name} ran out of memory.`);
    }
    return operations / (performance.now() - started);
  };
}

function ratioTo(rival: string, speeds: Record<string, number>[]): string {
  if (!speeds[0]?.[rival]) return "-";
  const ratios = speeds.map((turn) => (turn["nbr+"] as number) / (turn[rival] as number));
  const at = (share: number): number => quantile(ratios, share) as number;
  return withRange({ median: at(0.5), min: at(0.25), max: at(0.75), count: ratios.length }, formatRatio);
}

printHeader("Set", "Workload", "NBR+ / DEBRA", "NBR+ / hazard pointers", "NBR+ / none");
for (const [name, sizes] of Object.entries(SETS)) {
  const pairs = SAFE_PAIRS.filter(
    ({ structure, reclaimer }) => structure.name === name && reclaimer.name in PAGES,
  );
  for (const [keys, percent] of cross(sizes, [50, 5])) {
    const runners = await Promise.all(
      pairs.map(async (pair) => [pair.reclaimer.name, await prepare(pair, keys, percent)] as const),
    );
    const speeds = Array.from({ length: WARM_UP_TURNS + turns }, () =>
      Object.fromEntries(runners.map(([reclaimer, runTurn]) => [reclaimer, runTurn()])),
    ).slice(WARM_UP_TURNS);
    const ratios = ["debra", "hp", "none"].map((rival) => ratioTo(rival, speeds));
    printRow(`\`${name}\` ${formatKeys(keys)}`, `${percent}i-${percent}d`, ...ratios);
  }
}
