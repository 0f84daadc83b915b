// Runs the collections' trials, each in a process of its own.

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { DIST } from "../host/platform/node.ts";
import type { MapOrder, MapResult } from "./map-trial.ts";
import type { QueueOrder, QueueResult } from "./queue-trial.ts";
import type { ScaleOrder, ScaleResult } from "./scale-trial.ts";

type Order = MapOrder | QueueOrder | ScaleOrder;
type ResultOf<O extends Order> = { map: MapResult; queue: QueueResult; scale: ScaleResult }[O["kind"]];

const SCRIPT: string = fileURLToPath(new URL("../node_modules/.cache/nbr-wasm/bench.mjs", import.meta.url));

buildSync({
  entryPoints: [fileURLToPath(new URL("trial-process.ts", import.meta.url))],
  outfile: SCRIPT,
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
  define: { LIBRARY_URL: JSON.stringify(new URL("index.js", DIST).href) },
});

function runOne<O extends Order>(order: O): ResultOf<O> {
  const flags = ["--expose-gc", "--max-old-space-size=4096"];
  const options = { encoding: "utf8", timeout: 120_000, killSignal: "SIGKILL" } as const;
  return JSON.parse(execFileSync(process.execPath, [...flags, SCRIPT, JSON.stringify(order)], options));
}

/** The results of each order. The orders take turns, and a different one goes first in each round. */
export function interleave<O extends Order>(orders: O[], trials: number): ResultOf<O>[][] {
  const results = orders.map((): ResultOf<O>[] => []);
  for (let round = 0; round < trials; round++) {
    for (let turn = 0; turn < orders.length; turn++) {
      const index = (round + turn) % orders.length;
      results[index]?.push(runOne(orders[index] as O));
    }
  }
  return results;
}
