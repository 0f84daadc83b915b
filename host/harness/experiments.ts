// The paper's experiments E1 to E4, and four beyond it, each as flags of `nbr bench`.
import { groups, sort } from "d3-array";
import { RECLAIMERS } from "../catalog.ts";
import { MAX_THREADS, parseBenchOptions, type RawOptions } from "./options.ts";
import { planBench } from "./plan.ts";
import type { TrialSpec } from "./trial.ts";

export const SCALES = {
  quick: { seconds: "0.25", trials: "2" },
  paper: { seconds: "5", trials: "3", "max-memory": "4GiB" },
} satisfies Record<string, RawOptions>;

export type Scale = keyof typeof SCALES;

/** Unless it says otherwise: `dgt`, every reclaimer, 50i-50d, and thread counts up to the cores and past them. */
interface Sweep extends RawOptions {
  /** A contender that differs in more than its reclaimer, and takes its turn with the others. */
  rival?: RawOptions;
}

export interface Experiment extends Record<Scale, (cores: number) => Sweep[]> {
  name: string;
  title: string;
  question: string;
}

const PAPER_CORES = 192;
const PAPER_THREADS: readonly number[] = [24, 48, 72, 96, 120, 144, 168, 192, 216, 240, 252];

/** NBR+ goes first, so that the tables compare with it. */
const EVERY_RECLAIMER: string = ["nbr+", ...RECLAIMERS.map(({ name }) => name)].join();
const EVERY_WORKLOAD: Sweep = { workload: "50i-50d,25i-25d,5i-5d" };
const QUICK_WORKLOADS: Sweep[] = [{ workload: "50i-50d,5i-5d" }, { workload: "25i-25d", trials: "1" }];
const WITH_DEBRA: Sweep = { reclaimer: "nbr+,debra,none" };
const STALLS: Sweep = { keys: "2M", stall: "none,frozen" };
/** A small bag and the paper's. Only the larger outlasts a time slice, so that waiting threads share broadcasts. */
const MAIL: Sweep = { reclaimer: "nbr+,nbr", "bag-size": "1024,32768" };
const RESTARTS: Sweep = {
  ...WITH_DEBRA,
  structure: "hm-restart",
  keys: "20k,200",
  rival: { structure: "hm", reclaimer: "debra" },
};

function bags(cores: number, sizes: readonly number[]): Sweep[] {
  // A bag must outnumber the records that the threads can reserve.
  const roomy: number[] = sizes.filter((size) => size > 4 * cores);
  return [{ reclaimer: "nbr+,nbr,hp", threads: `${cores}`, "bag-size": roomy.join() }];
}

export const EXPERIMENTS: readonly Experiment[] = [
  {
    name: "e1",
    title: "E1: throughput",
    question: "How fast is each reclaimer in a tree and in a list, up to the core count and past it?",
    quick: () => [
      ...QUICK_WORKLOADS.map((mix) => ({ ...mix, keys: "2M" })),
      ...QUICK_WORKLOADS.map((mix) => ({ ...mix, structure: "lazylist", keys: "20k" })),
      { structure: "lazylist", keys: "200" },
    ],
    paper: () => [
      { ...EVERY_WORKLOAD, keys: "2M,20k,20M" },
      { ...EVERY_WORKLOAD, structure: "lazylist", keys: "20k,2k,200" },
    ],
  },
  {
    name: "e2",
    title: "E2: a stalled thread",
    question: "How much memory does each reclaimer take when one thread stops inside an operation?",
    quick: (cores) => [{ ...STALLS, threads: `${cores}`, seconds: "1.5" }],
    paper: (cores) => [{ ...STALLS, threads: `${cores}`, seconds: "25" }],
  },
  {
    name: "e3",
    title: "E3: contention",
    question: "What does NBR+ cost in lock-free structures, from large ones to small and contended ones?",
    quick: () => [
      { ...WITH_DEBRA, structure: "abtree", keys: "2M,200" },
      { ...WITH_DEBRA, structure: "harris", keys: "20k,2k,200" },
    ],
    paper: () => [
      { ...WITH_DEBRA, ...EVERY_WORKLOAD, structure: "abtree", keys: "2M,200,20M" },
      { ...WITH_DEBRA, ...EVERY_WORKLOAD, structure: "harris", keys: "20k,2k,200" },
    ],
  },
  {
    name: "e4",
    title: "E4: the cost of restarts",
    question: "What does it cost to restart the Harris-Michael list from its root, so that NBR+ applies?",
    quick: () => [RESTARTS],
    paper: () => [RESTARTS],
  },
  {
    name: "mail",
    title: "Mail",
    question:
      "How many posts and restarts does a retired record cost as threads are added? " +
      "These counts mean something with far more threads than cores, where times do not.",
    // The claim is judged at 16 threads, which takes six pairs. Hundreds of threads are slow to start,
    // and would not fill the larger bags.
    quick: () => [
      { ...MAIL, threads: "2,4", seconds: "0.5" },
      { ...MAIL, threads: "16", seconds: "0.5", trials: "6" },
      { ...MAIL, threads: "64,256", seconds: "1", trials: "1", "bag-size": "1024" },
    ],
    paper: () => [{ ...MAIL, threads: "2,4,8,16,32,64,128,256" }],
  },
  {
    name: "bags",
    title: "Bag size",
    question: "How does the size of the limbo bag trade garbage for speed?",
    quick: (cores) => bags(cores, [64, 512, 4096, 32768]),
    paper: (cores) => bags(cores, [16, 64, 256, 1024, 4096, 16384, 65536]),
  },
  {
    name: "zipf",
    title: "Zipfian keys",
    question: "How fast is each reclaimer when a few keys get most of the operations?",
    quick: (cores) => [{ zipf: "0.99", threads: `${cores}` }],
    paper: () => [{ zipf: "0.99", keys: "2M,20k" }],
  },
  {
    name: "latency",
    title: "Latency",
    question:
      "How long does an operation take: the typical one, and the slowest in a hundred and in a thousand?",
    quick: (cores) => [{ latency: "on", threads: `${cores}` }],
    paper: (cores) => [{ latency: "on", threads: `${cores}`, keys: "2M,20k" }],
  },
];

function threadCounts(scale: Scale, cores: number): number[] {
  const shares: number[] = scale === "quick" ? [0.5, 1, 2] : PAPER_THREADS.map((n) => n / PAPER_CORES);
  // On a small machine, the paper's shares barely pass the core count.
  if (cores <= 8) shares.push(2);
  return sort(shares.map((share) => Math.min(MAX_THREADS, Math.ceil(share * cores))));
}

/** The flags in `overrides` replace those of every sweep. */
export function planExperiment(
  experiment: Experiment,
  scale: Scale,
  cores: number,
  overrides: RawOptions = {},
): TrialSpec[] {
  const usual: RawOptions = {
    reclaimer: EVERY_RECLAIMER,
    threads: threadCounts(scale, cores).join(),
    ...SCALES[scale],
  };
  const plan = (flags: RawOptions): TrialSpec[] =>
    planBench(parseBenchOptions({ ...usual, ...flags, ...overrides }), experiment.name).specs;
  return experiment[scale](Math.min(cores, MAX_THREADS)).flatMap(({ rival, ...flags }) => {
    const specs: TrialSpec[] = [...plan(flags), ...(rival ? plan({ ...flags, ...rival }) : [])];
    const rounds = groups(specs, ({ keys, workload, stall, threads, seed }) =>
      [keys, workload, stall, threads, seed].join(),
    );
    return rounds.flatMap(([, round]) => round);
  });
}
