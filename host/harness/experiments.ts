// The paper's experiments E1 to E4, and four beyond it. docs/experiments.md lists what each scale runs.
import { range, sort } from "d3-array";
import { RECLAIMERS } from "../catalog.ts";
import type { Stall } from "./trial.ts";

export const SCALES = ["quick", "paper"] as const;
export type Scale = (typeof SCALES)[number];

/** Every combination of these values is a cell, in which the contenders take turns. */
export interface Sweep {
  contenders: readonly { structure: string; reclaimer: string }[];
  keys: readonly number[];
  /** 50i-50d, unless given. */
  workloads?: readonly string[];
  threads: readonly number[];
  stalls?: readonly (Stall | null)[];
  bagSizes?: readonly number[];
  zipf?: number;
  sampleLatency?: boolean;
  /** The scale's own, unless given. */
  seconds?: number;
  trials?: number;
}

export interface Machine {
  cores: number;
  /** Thread counts up to the cores and past them. */
  threads: number[];
}

export interface Experiment extends Record<Scale, (machine: Machine) => Sweep[]> {
  name: string;
  title: string;
  question: string;
}

const WORKLOADS: readonly string[] = ["50i-50d", "25i-25d", "5i-5d"];
/** NBR+ goes first, so that the tables compare with it. */
const EVERY_RECLAIMER: readonly string[] = [...new Set(["nbr+", ...RECLAIMERS.map(({ name }) => name)])];
const WITH_DEBRA: readonly string[] = ["nbr+", "debra", "none"];

function on(structure: string, reclaimers: readonly string[] = EVERY_RECLAIMER): Sweep["contenders"] {
  return reclaimers.map((reclaimer) => ({ structure, reclaimer }));
}

function powersOfTwo(first: number, last: number, step = 1): number[] {
  return range(Math.log2(first), Math.log2(last) + 1, step).map((power) => 2 ** power);
}

const restarts = ({ threads }: Machine): Sweep[] => [
  { contenders: [...on("hm-restart", WITH_DEBRA), ...on("hm", ["debra"])], keys: [2e4, 200], threads },
];
const mail = { contenders: on("dgt", ["nbr+", "nbr"]), keys: [2e4], bagSizes: [256] };
const bags = { contenders: on("dgt", ["nbr+", "nbr", "hp"]), keys: [2e4] };

export const EXPERIMENTS: readonly Experiment[] = [
  {
    name: "e1",
    title: "E1: throughput",
    question: "How fast is each reclaimer in a tree and in a list, up to the core count and past it?",
    quick: ({ threads }) => [
      { contenders: on("dgt"), keys: [2e6], workloads: WORKLOADS, threads },
      { contenders: on("lazylist"), keys: [2e4], workloads: WORKLOADS, threads },
      { contenders: on("lazylist"), keys: [200], threads },
    ],
    paper: ({ threads }) => [
      { contenders: on("dgt"), keys: [2e6, 2e4, 2e7], workloads: WORKLOADS, threads },
      { contenders: on("lazylist"), keys: [2e4, 2e3, 200], workloads: WORKLOADS, threads },
    ],
  },
  {
    name: "e2",
    title: "E2: a stalled thread",
    question: "How much memory does each reclaimer take when one thread stops inside an operation?",
    quick: ({ cores }) => [
      { contenders: on("dgt"), keys: [2e6], threads: [cores], stalls: [null, "frozen"], seconds: 1.5 },
    ],
    paper: ({ cores }) => [
      { contenders: on("dgt"), keys: [2e6], threads: [cores], stalls: [null, "frozen"], seconds: 25 },
    ],
  },
  {
    name: "e3",
    title: "E3: contention",
    question: "What does NBR+ cost in lock-free structures, from large ones to small and contended ones?",
    quick: ({ threads }) => [
      { contenders: on("abtree", WITH_DEBRA), keys: [2e6, 200], threads },
      { contenders: on("harris", WITH_DEBRA), keys: [2e4, 2e3, 200], threads },
    ],
    paper: ({ threads }) => [
      { contenders: on("abtree", WITH_DEBRA), keys: [2e6, 200, 2e7], workloads: WORKLOADS, threads },
      { contenders: on("harris", WITH_DEBRA), keys: [2e4, 2e3, 200], workloads: WORKLOADS, threads },
    ],
  },
  {
    name: "e4",
    title: "E4: the cost of restarts",
    question: "What does it cost to restart the Harris-Michael list from its root, so that NBR+ applies?",
    quick: restarts,
    paper: restarts,
  },
  {
    name: "mail",
    title: "Mail",
    question:
      "How many posts and restarts does a retired record cost as threads are added? " +
      "These counts mean something with far more threads than cores, where times do not.",
    quick: () => [{ ...mail, threads: [2, 4, 16, 64, 256], seconds: 1 }],
    paper: () => [{ ...mail, threads: powersOfTwo(2, 256) }],
  },
  {
    name: "bags",
    title: "Bag size",
    question: "How does the size of the limbo bag trade garbage for speed?",
    quick: ({ cores }) => [{ ...bags, threads: [cores], bagSizes: powersOfTwo(64, 32768, 3) }],
    paper: ({ cores }) => [{ ...bags, threads: [cores], bagSizes: powersOfTwo(64, 32768) }],
  },
  {
    name: "zipf",
    title: "Zipfian keys",
    question: "How fast is each reclaimer when a few keys get most of the operations?",
    quick: ({ cores }) => [{ contenders: on("dgt"), keys: [2e4], threads: [cores], zipf: 0.99 }],
    paper: ({ threads }) => [{ contenders: on("dgt"), keys: [2e6, 2e4], threads, zipf: 0.99 }],
  },
  {
    name: "latency",
    title: "Latency",
    question:
      "How long does an operation take: the typical one, and the slowest in a hundred and in a thousand?",
    quick: ({ cores }) => [{ contenders: on("dgt"), keys: [2e4], threads: [cores], sampleLatency: true }],
    paper: ({ cores }) => [
      { contenders: on("dgt"), keys: [2e6, 2e4], threads: [cores], sampleLatency: true },
    ],
  },
];

const PAPER_CORES = 192;
const PAPER_THREADS: readonly number[] = [24, 48, 72, 96, 120, 144, 168, 192, 216, 240, 252];

export function threadCounts(scale: Scale, cores: number): number[] {
  const shares: number[] = scale === "quick" ? [0.5, 1, 2] : PAPER_THREADS.map((n) => n / PAPER_CORES);
  // On a small machine, the paper's shares barely pass the core count.
  if (cores <= 8) shares.push(2);
  return sort(new Set(shares.map((share) => Math.ceil(share * cores))));
}
