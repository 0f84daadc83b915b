import { PAGE_BYTES, PAGE_TABLE } from "../../assembly/memory/layout.ts";
import type { Random } from "./random.ts";

/** Decides who runs, and for how many steps. A step is one shared access. */
export interface Strategy {
  /** `candidates` leaves out the thread that has just run, unless no other is left. */
  choose(candidates: number[]): number;
  burst(thread: number): number;
  /** Whether to switch between two operations. */
  switchesAtBreak(): boolean;
  /** Whether to switch just before a write to this address. */
  switchesBefore(written: number): boolean;
}

/** No thread runs longer than this, so one that spins cannot keep out the thread that it is waiting for. */
const LONGEST_BURST = 4000;

/**
 * PCT (Burckhardt, Kothari, Musuvathi and Nagarakatte, ASPLOS 2010): the thread of highest priority runs, and
 * drops to the lowest at a few random steps. The length of the run is not known beforehand, so it is drawn too.
 */
function priorities(random: Random, threads: number): Strategy {
  const priority = Array.from({ length: threads }, () => random.below(1000));
  const gap = 25 << random.below(6);
  let changesLeft = random.between(1, 5);
  let lowest = 0;
  return {
    choose(candidates: number[]): number {
      const chosen = candidates.reduce((a, b) => ((priority[b] as number) > (priority[a] as number) ? b : a));
      priority[chosen] = --lowest;
      return chosen;
    },
    burst: () => (changesLeft-- > 0 ? random.between(1, gap) : LONGEST_BURST),
    switchesAtBreak: () => false,
    switchesBefore: () => false,
  };
}

/** Each thread has a pace of its own, so that whole operations of one fall between two steps of another. */
function paces(random: Random, threads: number): Strategy {
  const longest = Array.from({ length: threads }, () => random.pick([3, 12, 50, 200, 800]));
  const breakOdds = random.pick([1, 2, 4, 16]);
  return {
    choose: (candidates) => random.pick(candidates),
    burst: (thread) => random.between(1, longest[thread] as number),
    switchesAtBreak: () => random.oneIn(breakOdds),
    switchesBefore: () => false,
  };
}

const FIRST_RECORD: number = Math.ceil(PAGE_TABLE / PAGE_BYTES) * PAGE_BYTES;

/**
 * Stops threads just before they write, where what they have read is most likely to go stale. Some threads
 * are then seldom chosen, so that the others have time to retire, free and reuse it.
 */
function writes(random: Random, threads: number): Strategy {
  const reluctance = Array.from({ length: threads }, () => random.pick([1, 4, 16]));
  const onlyRecords = random.oneIn(2);
  const odds = random.pick([2, 3, 6]);
  const breakOdds = random.pick([2, 8, 32]);
  let calm = false;
  return {
    choose(candidates: number[]): number {
      calm = random.oneIn(3);
      while (true) {
        const thread = random.pick(candidates);
        if (random.oneIn(reluctance[thread] as number)) return thread;
      }
    },
    burst: () => random.between(1, calm ? 1000 : 200),
    switchesAtBreak: () => random.oneIn(breakOdds),
    switchesBefore: (written) => !calm && (!onlyRecords || written >= FIRST_RECORD) && random.oneIn(odds),
  };
}

export function drawStrategy(random: Random, threads: number): Strategy {
  return random.pick([priorities, paces, paces, writes, writes])(random, threads);
}
