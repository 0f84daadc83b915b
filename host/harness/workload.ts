import { ZIPF_STEPS } from "../../assembly/bench/control.ts";

export interface Mix {
  inserts: number;
  deletes: number;
}

/** Reads a name such as `25i-25d`. Undefined if it has another form, or adds up to more than 100. */
export function parseWorkload(name: string): Mix | undefined {
  const match = /^(\d{1,3})i-(\d{1,3})d$/i.exec(name);
  const mix = { inserts: Number(match?.[1]), deletes: Number(match?.[2]) };
  return mix.inserts + mix.deletes <= 100 ? mix : undefined;
}

/** Ranks up to here are weighed one by one. Later ones go in runs, each a thousandth of its first rank long. */
const EXACT_RANKS = 1000;

/** The rank at each step of probability, when rank r (from 0) has weight 1 / (r + 1) ^ exponent. */
export function zipfTable(keys: number, exponent: number): Float64Array {
  const runs: { start: number; length: number; weight: number }[] = [];
  let total = 0;
  for (let start = 0; start < keys; ) {
    const length = Math.min(keys - start, 1 + Math.floor(start / EXACT_RANKS));
    const weight = length * (start + (length + 1) / 2) ** -exponent;
    runs.push({ start, length, weight });
    total += weight;
    start += length;
  }
  const table = new Float64Array(ZIPF_STEPS + 1).fill(keys);
  let step = 0;
  let before = 0;
  for (const { start, length, weight } of runs) {
    for (; step < ZIPF_STEPS && (step / ZIPF_STEPS) * total < before + weight; step++) {
      table[step] = start + (length * ((step / ZIPF_STEPS) * total - before)) / weight;
    }
    before += weight;
  }
  return table;
}
