// Runs real trials in the test's own process, on workers and memories that serve one trial after another.
import { after } from "node:test";
import { parseBenchOptions } from "../../host/harness/options.ts";
import { planBench } from "../../host/harness/plan.ts";
import { runTrial } from "../../host/harness/run-trial.ts";
import { nodePlatform } from "../../host/platform/node.ts";

const idle = [];
const memories = new Map();
after(() => Promise.all(idle.map(({ port }) => port.terminate())));

function startWorker() {
  const worker = { port: nodePlatform.spawn(), unanswered: 0, onMessage() {}, onFailure() {} };
  worker.port.onMessage((message) => {
    worker.unanswered--;
    worker.onMessage(message);
  });
  worker.port.onFailure((reason) => worker.onFailure(reason));
  return worker;
}

export const reusingPlatform = {
  ...nodePlatform,
  memory(pages) {
    if (!memories.has(pages)) memories.set(pages, nodePlatform.memory(pages));
    return memories.get(pages);
  },
  spawn() {
    const worker = idle.pop() ?? startWorker();
    return {
      post(message) {
        worker.unanswered++;
        worker.port.post(message);
      },
      onMessage: (listener) => Object.assign(worker, { onMessage: listener }),
      onFailure: (listener) => Object.assign(worker, { onFailure: listener }),
      // One that is still in a step could write into the next trial.
      terminate: async () => (worker.unanswered ? await worker.port.terminate() : idle.push(worker)),
    };
  },
};

/** The first trial that `nbr bench` would run with these flags. */
export function specOf(flags) {
  const all = { reclaimer: "nbr+", threads: 2, keys: 200, seconds: 0.1, "max-memory": "64MiB", ...flags };
  const raw = Object.fromEntries(Object.entries(all).map(([flag, value]) => [flag, String(value)]));
  return planBench(parseBenchOptions(raw)).specs[0];
}

export function trialOf(flags, hooks = {}, platform = reusingPlatform) {
  return runTrial(specOf(flags), platform, hooks);
}

/** Doubles the trial's length until it has done `enough`, which on a busy machine takes longer. A bad trial ends it. */
export async function trialUntil(enough, flags) {
  for (let seconds = flags.seconds ?? 0.1; ; seconds *= 2) {
    const trial = await trialOf({ ...flags, seconds });
    if (trial.status !== "ok" || enough(trial)) return trial;
    if (seconds > 30) throw new Error(`Still not enough after ${seconds} s: ${JSON.stringify(trial)}`);
  }
}
