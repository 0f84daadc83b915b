// The benchmarks print Markdown tables, a row at a time.

import { parseArgs } from "node:util";
import { environmentOf } from "../host/harness/environment.ts";
import { DEFAULT_BAG_SIZE } from "../host/harness/plan.ts";
import { parseCount, parseDecimal } from "../host/harness/values.ts";
import { nodePlatform } from "../host/platform/node.ts";
import { describeEnvironment, formatFigure } from "../host/report/format.ts";
import type { Spread } from "../host/report/summary.ts";

/** Reads the flags that `fallbacks` names, and prints what the figures were measured on. */
export function readFlags(
  fallbacks: { trials: string } & Record<string, string>,
  spread = "range",
): {
  trials: number;
  seconds: number;
  bagSize: number;
  values: Record<string, string | undefined>;
} {
  const options = Object.fromEntries(
    Object.entries(fallbacks).map(([name, value]) => [name, { type: "string", default: value } as const]),
  );
  try {
    const { values } = parseArgs({ options });
    const trials = parseCount("trials", String(values.trials), 1, 100);
    const seconds = parseDecimal("seconds", String(values.seconds ?? 1), 0.01, 60);
    const bagSize = parseCount("bag-size", String(values["bag-size"] ?? DEFAULT_BAG_SIZE), 16, 65536);
    const browser = (values.engine ?? "node") === "node" ? "" : `${values.engine}, driven by `;
    console.log(
      `${browser}${describeEnvironment(environmentOf(nodePlatform))}; medians of ${trials} (${spread})\n`,
    );
    return { trials, seconds, bagSize, values };
  } catch (error) {
    console.error(`${(error as Error).message} The flags are --${Object.keys(options).join(", --")}.`);
    process.exit(2);
  }
}

export function printRow(...cells: (string | number)[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHeader(...names: string[]): void {
  printRow(...names);
  printRow(...names.map(() => "---"));
}

export function withRange(spread: Spread | null, format: (value: number) => string = formatFigure): string {
  if (!spread) return "-";
  return format(spread.median) + (spread.count > 1 ? ` (${format(spread.min)}–${format(spread.max)})` : "");
}
