// `npm run bench:targets`: each ratio that we aim for, beside its target. With `--engine`, the first three rows in a browser.

import { execFileSync } from "node:child_process";
import { groups, least, mean } from "d3-array";
import { SAFE_PAIRS } from "../host/catalog.ts";
import type { Trial } from "../host/harness/trial.ts";
import { formatKeys, formatRatio } from "../host/report/format.ts";
import {
  type Measure,
  ratioOf,
  type Spread,
  spreadOf,
  spreadOfValues,
  throughputOf,
} from "../host/report/summary.ts";
import { OURS, SHARING_PEERS, UNSHARED } from "./contenders.ts";
import type { MapOrder } from "./map-trial.ts";
import { printHeader, printRow, readFlags, withRange } from "./output.ts";
import type { QueueOrder } from "./queue-trial.ts";
import { interleave } from "./trial.ts";

const { trials, seconds, values } = readFlags({
  trials: "5",
  seconds: "0.5",
  engine: "node",
  "tree-keys": "2M,20k,20M",
});

/** Runs `nbr bench` at 2 threads, unless the flags say otherwise. */
function bench(flags: string): Trial[] {
  const program =
    values.engine === "node"
      ? ["dist/cli/nbr.js", "bench", "--json"]
      : ["--import", "tsx", "scripts/bench-browser.ts", `${values.engine}`];
  const all = `--threads 2 --trials ${trials} --seconds ${seconds} ${flags}`.split(" ");
  return JSON.parse(
    execFileSync(process.execPath, [...program, ...all], {
      encoding: "utf8",
      stdio: "pipe",
      maxBuffer: 2 ** 28,
    }),
  ).trials;
}

/** `nbr bench` interleaves reclaimers only. This interleaves other settings. */
function benchInRounds(flags: string): Trial[] {
  return Array.from({ length: trials }, (_, round) =>
    bench(`${flags} --trials 1 --seed ${round + 1}`),
  ).flat();
}

function ratio(
  all: Trial[],
  isTop: (trial: Trial) => boolean,
  measure: Measure = throughputOf,
): Spread | null {
  return ratioOf(
    spreadOf(all.filter(isTop), measure),
    spreadOf(
      all.filter((trial) => !isTop(trial)),
      measure,
    ),
  );
}

const isNbrPlus = ({ reclaimer }: Trial): boolean => reclaimer === "nbr+";

function report(measure: string, spread: Spread | null, target: number, atMost = false): void {
  const met = spread && (atMost ? spread.median <= target : spread.median >= target);
  printRow(
    measure,
    withRange(spread, formatRatio),
    `${atMost ? "≤" : "≥"} ${target}`,
    met ? "met" : "**missed**",
  );
}

function againstDebraAndHazardPointers(): void {
  const mixes = "--reclaimer nbr+,debra --workload 50i-50d,25i-25d,5i-5d";
  const e1 = [
    ...bench(`${mixes} --keys ${values["tree-keys"]}`),
    ...bench(`${mixes} --structure lazylist --keys 20k,2k,200`),
  ];
  const cells = groups(
    e1,
    ({ structure, keys, workload }) => `\`${structure}\` ${formatKeys(keys)} ${workload}`,
  ).map(([name, own]) => ({ name, ...(ratio(own, isNbrPlus) as Spread) }));
  const geometricMean = (of: "median" | "min" | "max"): number =>
    Math.exp(mean(cells, (cell) => Math.log(cell[of])) as number);
  const overall = {
    median: geometricMean("median"),
    min: geometricMean("min"),
    max: geometricMean("max"),
    count: trials,
  };
  const worst = least(cells, ({ median }) => median) ?? null;
  report(`NBR+ / DEBRA, geometric mean of ${cells.length} cells of E1`, overall, 1);
  report(`NBR+ / DEBRA, the worst of them: ${worst?.name}`, worst, 0.9);
  report(
    "NBR+ / DEBRA, `dgt` 2M at 8 threads",
    ratio(bench("--reclaimer nbr+,debra --keys 2M --threads 8"), isNbrPlus),
    1.15,
  );
  report(
    "NBR+ / hazard pointers, `lazylist` 20k",
    ratio(bench("--reclaimer nbr+,hp --structure lazylist"), isNbrPlus),
    3.4,
  );
  report("NBR+ / hazard pointers, `dgt` 2M", ratio(bench("--reclaimer nbr+,hp --keys 2M"), isNbrPlus), 1.17);
}

function costsOfNbrPlus(): void {
  for (const { structure } of SAFE_PAIRS.filter(({ reclaimer }) => reclaimer.name === "nbr+")) {
    const all = bench(`--reclaimer nbr+,none --workload 5i-5d --structure ${structure.name}`);
    report(`NBR+ / none, \`${structure.name}\` 20k 5i-5d`, ratio(all, isNbrPlus), 0.95);
  }
  const stalled = benchInRounds("--reclaimer nbr+ --stall none,frozen");
  report(
    "NBR+ with a frozen thread / without, `dgt` 20k",
    ratio(stalled, ({ stall }) => stall !== null),
    0.95,
  );
  const timed = bench("--reclaimer nbr+,debra --latency");
  report(
    "NBR+ / DEBRA, p99.9 latency, `dgt` 20k",
    ratio(timed, isNbrPlus, ({ latency }) => latency?.p999 ?? null),
    1,
    true,
  );
  const scaling = benchInRounds("--reclaimer nbr+ --keys 2M --threads 1,2");
  report(
    "NBR+ at 2 threads / 1 thread, `dgt` 2M",
    ratio(scaling, ({ threads }) => threads === 2),
    1.8,
  );
}

function throughputs(orders: (MapOrder | QueueOrder)[]): (Spread | null)[] {
  return interleave(orders, trials).map((own) => spreadOfValues(own.map(({ opsPerSecond }) => opsPerSecond)));
}

function collections(): void {
  for (const writePercent of [10, 50]) {
    const order = (contender: string): MapOrder => {
      return {
        kind: "map",
        contender,
        keyType: "string",
        writePercent,
        threads: contender === UNSHARED ? 1 : 2,
        seconds,
      };
    };
    const [ours = null, unshared = null, ...peers] = throughputs(
      [OURS, UNSHARED, ...SHARING_PEERS].map(order),
    );
    const best = peers.indexOf(least(peers, (peer) => -(peer?.median ?? 0)) ?? null);
    report(
      `Our map / the best peer (${SHARING_PEERS[best]}), ${writePercent}% writes`,
      ratioOf(ours, peers[best] ?? null),
      10,
    );
    report(
      `Our map at 2 workers / a \`Map\` on 1 thread, ${writePercent}% writes`,
      ratioOf(ours, unshared),
      1,
    );
  }
  const [queue = null, posted = null] = throughputs([
    { kind: "queue", via: "queue" },
    { kind: "queue", via: "postMessage" },
  ]);
  report("Our queue / `postMessage`", ratioOf(queue, posted), 10);
}

printHeader("Measure", `Ratio in ${values.engine}`, "Target", "Result");
againstDebraAndHazardPointers();
if (values.engine === "node") {
  costsOfNbrPlus();
  collections();
}
