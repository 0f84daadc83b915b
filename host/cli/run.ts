import { runPlan, type TrialRunner } from "../harness/plan.ts";
import type { Trial, TrialSpec } from "../harness/trial.ts";
import { Interrupted, runIsolated, STOP_SIGNALS } from "./isolated.ts";
import { clearProgress, describeSpec, showProgress } from "./progress.ts";

export const EXIT = { invalid: 1, usage: 2, interrupted: 130 };

/**
 * Runs trials with a progress bar, and sets the exit code. Ctrl-C, or a trial that cannot start, ends the run
 * at once; the trials that had finished are returned all the same.
 */
export async function runTrials(
  specs: TrialSpec[],
  onTrial?: (trial: Trial) => void | Promise<void>,
  runOne: TrialRunner = runIsolated,
): Promise<Trial[]> {
  const trials: Trial[] = [];
  const stop = new AbortController();
  // Left in place: npm passes on a Ctrl-C that the terminal has already sent, and the second must not lose the results.
  for (const name of STOP_SIGNALS) process.on(name, () => stop.abort());
  try {
    await runPlan(specs, runOne, {
      signal: stop.signal,
      onTrialStart: (spec, index, secondsLeft) => showProgress(spec, index, specs.length, secondsLeft),
      async onTrial(trial): Promise<void> {
        trials.push(trial);
        if (trial.status === "invalid") {
          clearProgress();
          console.error(`Invalid trial (${describeSpec(trial)}, seed ${trial.seed}): ${trial.problem}.`);
          process.exitCode = EXIT.invalid;
        }
        await onTrial?.(trial);
      },
    });
    clearProgress();
  } catch (error) {
    clearProgress();
    if (error instanceof Interrupted) {
      stop.abort();
    } else {
      console.error(`nbr: ${(error as Error).message}`);
      process.exitCode = EXIT.invalid;
    }
  }
  if (stop.signal.aborted) {
    console.error(`Stopped after ${trials.length} of ${specs.length} trials.`);
    process.exitCode = EXIT.interrupted;
  }
  return trials;
}
