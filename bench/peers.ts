// `npm run bench:peers`: our map beside the other ways to share one.

import { formatFigure } from "../host/report/format.ts";
import { ratioOf, spreadOfValues } from "../host/report/summary.ts";
import { CONTENDERS } from "./contenders.ts";
import type { MapOrder } from "./map-trial.ts";
import { printHeader, printRow, readFlags, withRange } from "./output.ts";
import { interleave } from "./trial.ts";

const THREADS = [1, 2, 8];
const NAMES: string[] = Object.keys(CONTENDERS);
const { trials, seconds } = readFlags({ trials: "3", seconds: "0.3" });

for (const keyType of ["string", "number"] as const) {
  for (const writePercent of [10, 50]) {
    const byThreads = THREADS.map((threads) =>
      interleave(
        NAMES.map(
          (contender): MapOrder => ({ kind: "map", contender, keyType, writePercent, threads, seconds }),
        ),
        trials,
      ),
    );
    const throughput = byThreads.map((results) =>
      results.map((own) => spreadOfValues(own.map(({ opsPerSecond }) => opsPerSecond / 1e6))),
    );
    console.log(`20k ${keyType} keys and values, ${writePercent}% writes, million operations a second:\n`);
    printHeader("Map", "1 thread", "2 threads", "8 threads", "Ours / it, 2 threads", "Bytes per entry");
    for (const [index, name] of NAMES.entries()) {
      const results = byThreads.flatMap((all) => all[index] ?? []);
      const wrong = results.reduce((sum, { wrongValues }) => sum + wrongValues, 0);
      const failed = THREADS.length * trials - results.length;
      const faults = [wrong && `${wrong} wrong values`, failed && `${failed} crashes or hangs`].filter(
        Boolean,
      );
      const atTwo = throughput[THREADS.indexOf(2)] ?? [];
      printRow(
        faults.length ? `${name} (${faults.join(", ")})` : name,
        ...throughput.map((spreads) => withRange(spreads[index] ?? null)),
        withRange(index ? ratioOf(atTwo[0] ?? null, atTwo[index] ?? null) : null),
        formatFigure(spreadOfValues(results.map(({ bytesPerEntry }) => bytesPerEntry))?.median ?? 0),
      );
    }
    console.log();
  }
}
