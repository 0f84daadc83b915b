import { Fault } from "../../assembly/memory/faults.ts";
import { findPair } from "../catalog.ts";
import { describeFault } from "../runtime/faults.ts";
import type { Trial, TrialSpec } from "./trial.ts";
import type { Findings, Tally } from "./worker.ts";

/** Each working thread holds at most a bag; docs/protocol.md derives it. */
export function garbageBound(spec: TrialSpec): number | null {
  return findPair(spec).reclaimer.bounded ? spec.threads * spec.bagSize : null;
}

/** Why the trial is invalid, or null. `tallies` are each thread's inserts less its deletes, prefill included. */
export function findProblem(trial: Trial, tallies: Tally[], found: Findings): string | null {
  const ranOut = trial.status === "out-of-memory";
  const keys = tallies.reduce((total, tally) => total + tally.keys, 0n);
  const sum = tallies.reduce((total, tally) => total + tally.sum, 0n);
  // Rebalancing allocates, so a full memory may leave some undone.
  if (found.fault !== Fault.None && !(ranOut && found.fault === Fault.Unbalanced)) {
    return `After the trial, ${describeFault(found.fault)}`;
  }
  if (found.keys !== keys || found.sum !== sum) {
    return `The set holds ${found.keys} keys with sum ${found.sum}, but the threads left ${keys} with sum ${sum}`;
  }
  if (trial.garbageBound !== null && trial.peakGarbage > trial.garbageBound) {
    return `Garbage reached ${trial.peakGarbage} records, over its bound of ${trial.garbageBound}`;
  }
  if (found.unreachedBytes !== 0 && !ranOut && findPair(trial).reclaimer.guard !== "nothing") {
    return `${found.unreachedBytes} bytes are neither in the set nor free`;
  }
  return null;
}
