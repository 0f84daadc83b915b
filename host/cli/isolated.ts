import { fork } from "node:child_process";
import { once } from "node:events";
import { blankTrial } from "../harness/run-trial.ts";
import type { Trial, TrialSpec } from "../harness/trial.ts";
import { DIST } from "../platform/node.ts";

export type Outcome = { trial: Trial } | { error: string };

/** Runs a trial in a process of its own, because only an exit is sure to release a shared memory. */
export async function runIsolated(spec: TrialSpec, signal?: AbortSignal): Promise<Trial> {
  const child = fork(new URL("cli/trial-process.js", DIST), {
    // The optimising compiler from the start, so that no part of a trial can run baseline code.
    execArgv: ["--no-liftoff", "--no-wasm-dynamic-tiering"],
    stdio: ["ignore", "ignore", "inherit", "ipc"],
    signal,
    killSignal: "SIGKILL",
  });
  let outcome: Outcome | undefined;
  child.on("message", (message) => {
    outcome = message as Outcome;
  });
  child.send(spec);
  const [code, killedBy] = await once(child, "close");
  if (!outcome) {
    signal?.throwIfAborted();
    return blankTrial(spec, "invalid", `The trial's process ended early, with ${killedBy ?? `code ${code}`}`);
  }
  if ("trial" in outcome) return outcome.trial;
  throw new Error(
    `The trial could not start: ${outcome.error}. Fewer --threads or a lower --max-memory may help.`,
  );
}
