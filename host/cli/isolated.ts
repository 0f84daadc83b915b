import { fork } from "node:child_process";
import { findPair, type Pair } from "../catalog.ts";
import { blankTrial } from "../harness/run-trial.ts";
import type { Trial, TrialSpec } from "../harness/trial.ts";
import { DIST } from "../platform/node.ts";

export interface Order {
  spec: TrialSpec;
  pair: Pair;
  /** The module, if the pair is not one of ours. */
  binary?: Uint8Array;
}

export type Outcome = { trial: Trial } | { error: string };

export const STOP_SIGNALS: readonly string[] = ["SIGINT", "SIGTERM"];

/** A signal to the whole process group ended the trial. This process may hear of that before it gets its own. */
export class Interrupted extends Error {}

/** Runs a trial in a process of its own, because only an exit is sure to release a shared memory. */
export async function runIsolated(
  spec: TrialSpec,
  signal?: AbortSignal,
  binary?: Uint8Array,
): Promise<Trial> {
  const child = fork(new URL("cli/trial-process.js", DIST), {
    // The optimising compiler from the start, so that no part of a trial can run baseline code.
    execArgv: ["--no-liftoff", "--no-wasm-dynamic-tiering"],
    stdio: ["ignore", "ignore", "inherit", "ipc"],
    serialization: "advanced",
    signal,
    killSignal: "SIGKILL",
  });
  // A process that ends before it has its order is reported below.
  child.send({ spec, pair: findPair(spec), binary } satisfies Order, () => {});
  let outcome: Outcome | undefined;
  child.on("message", (message) => {
    outcome = message as Outcome;
  });
  child.on("error", (error) => {
    if (!signal?.aborted) outcome ??= { error: error.message };
  });
  // Also after an abort or an error, so that no process outlives the command.
  const ending = await new Promise<string>((resolve) =>
    child.on("close", (code, killedBy) => resolve(killedBy ?? `code ${code}`)),
  );
  if (!outcome) {
    signal?.throwIfAborted();
    if (STOP_SIGNALS.includes(ending)) throw new Interrupted();
    return blankTrial(spec, "invalid", `The trial's process ended early, with ${ending}`);
  }
  if ("trial" in outcome) return outcome.trial;
  throw new Error(
    `The trial could not start: ${outcome.error}. Fewer --threads or a lower --max-memory may help.`,
  );
}
