// From settings to the trials that they ask for, and through those one at a time.

import { findPair, refusal } from "../catalog.ts";
import type { BenchOptions } from "./options.ts";
import type { Trial, TrialSpec } from "./trial.ts";
import { UsageError } from "./values.ts";

export interface Plan {
  specs: TrialSpec[];
  /** A line for each unsafe pair that was left out. */
  notices: string[];
}

/** A larger bag pushes the nodes of a small set out of the first-level cache, and a smaller one gains no more. */
export const DEFAULT_BAG_SIZE = 256;
const MAX_TRIALS = 100_000;
const MIB: number = 2 ** 20;
/** A workspace, and a page of nodes. */
const BYTES_PER_THREAD: number = 96 * 1024;

type Cell = Pick<TrialSpec, "structure" | "reclaimer" | "threads" | "stall">;

function reservations(cell: Cell): number {
  return findPair(cell).structure.reservations * (cell.threads + (cell.stall ? 1 : 0));
}

/** Large enough that a scan frees at least half of the bag. */
export function defaultBagSize(cell: Cell): number {
  return Math.max(DEFAULT_BAG_SIZE, 2 * reservations(cell));
}

function checkFits(spec: TrialSpec): void {
  const { structure, reclaimer } = findPair(spec);
  if (reclaimer.bounded && spec.bagSize <= reservations(spec)) {
    throw new UsageError(
      `--bag-size ${spec.bagSize} is too small: the threads can reserve ${reservations(spec)} records of ` +
        `${structure.name} between them, so it takes ${reservations(spec) + 1} or more.`,
    );
  }
  const needed = MIB + spec.threads * BYTES_PER_THREAD + (spec.keys / 2) * structure.bytesPerKey;
  if (needed > spec.maxMemory) {
    throw new UsageError(
      `--keys ${spec.keys} with --threads ${spec.threads} needs at least ${Math.ceil(needed / MIB)}MiB for ` +
        `${structure.name}, but --max-memory is ${Math.floor(spec.maxMemory / MIB)}MiB. ` +
        "Ask for fewer, or raise --max-memory (up to 4GiB).",
    );
  }
}

function* cellsOf(
  options: BenchOptions,
): Generator<Omit<Cell, "reclaimer"> & Pick<TrialSpec, "keys" | "workload">> {
  for (const structure of options.structures)
    for (const keys of options.keys)
      for (const workload of options.workloads)
        for (const stall of options.stalls)
          for (const threads of options.threads) yield { structure, keys, workload, stall, threads };
}

/** Reclaimers take turns within each setting, and a different one goes first in each round, so that drift favours none. */
export function planBench(options: BenchOptions, experiment: string | null = null): Plan {
  const { seconds, maxMemory, checked, zipf, sampleLatency } = options;
  const specs: TrialSpec[] = [];
  const refusals = new Set<string>();
  for (const cell of cellsOf(options)) {
    const safe = options.reclaimers.filter((reclaimer) => {
      const reason = refusal(findPair({ ...cell, reclaimer }));
      if (reason) refusals.add(`${reclaimer} is not safe on ${cell.structure}: ${reason}.`);
      return !reason;
    });
    for (let round = 0; round < options.trials; round++) {
      const first = round % safe.length;
      for (const chosenBagSize of options.bagSizes) {
        for (const reclaimer of [...safe.slice(first), ...safe.slice(0, first)]) {
          const bagSize = chosenBagSize ?? defaultBagSize({ ...cell, reclaimer });
          const seed = (options.seed + round) % 2 ** 32;
          const spec = {
            ...cell,
            reclaimer,
            seconds,
            seed,
            bagSize,
            maxMemory,
            checked,
            zipf,
            sampleLatency,
            experiment,
          };
          checkFits(spec);
          if (specs.push(spec) > MAX_TRIALS)
            throw new UsageError(`--trials and the lists ask for over ${MAX_TRIALS} trials.`);
        }
      }
    }
  }
  if (specs.length === 0) throw new UsageError(`--reclaimer ${[...refusals].join(" ")}`);
  return { specs, notices: [...refusals].map((line) => `Skipped: ${line}`) };
}

/** A rough guess at a trial's whole time, with its start, prefill and validation. */
export function estimateSeconds({ structure, keys, threads, seconds }: TrialSpec): number {
  const isList = ["lazylist", "harris", "hm", "hm-restart"].includes(structure);
  const prefill = isList ? keys * keys * 3e-10 : keys * 3e-8 * Math.log2(keys + 1);
  return seconds + 0.35 + 0.02 * threads + prefill;
}

export interface PlanHooks {
  signal?: AbortSignal;
  /** Before each trial, with a guess at the time that it and all later ones will take. */
  onTrialStart?(spec: TrialSpec, index: number, secondsLeft: number): void;
  onTrial?(trial: Trial): void | Promise<void>;
}

export type TrialRunner = (spec: TrialSpec, signal?: AbortSignal) => Promise<Trial>;

/** Returns the finished trials: fewer than were planned if the signal stopped the run. */
export async function runPlan(
  specs: TrialSpec[],
  runOne: TrialRunner,
  hooks: PlanHooks = {},
): Promise<Trial[]> {
  const trials: Trial[] = [];
  let secondsLeft = specs.reduce((total, spec) => total + estimateSeconds(spec), 0);
  for (const [index, spec] of specs.entries()) {
    if (hooks.signal?.aborted) break;
    hooks.onTrialStart?.(spec, index, secondsLeft);
    let trial: Trial;
    try {
      trial = await runOne(spec, hooks.signal);
    } catch (error) {
      if (hooks.signal?.aborted) break;
      throw error;
    }
    trials.push(trial);
    await hooks.onTrial?.(trial);
    secondsLeft -= estimateSeconds(spec);
  }
  return trials;
}
