// The process that runs one trial. See isolated.ts.

import { runTrial } from "../harness/run-trial.ts";
import type { TrialSpec } from "../harness/trial.ts";
import { nodePlatform } from "../platform/node.ts";
import type { Outcome } from "./isolated.ts";

// Ctrl-C reaches this process too. The parent decides what it means.
process.on("SIGINT", () => {});
process.on("disconnect", () => process.exit());
// The parent may have died while this process was starting.
if (!process.connected) process.exit();

const spec: TrialSpec = JSON.parse(process.argv[2] as string);
const outcome: Outcome = await runTrial(spec, nodePlatform).then(
  (trial) => ({ trial }),
  (error: Error) => ({ error: error.message }),
);
process.send?.(outcome, () => process.exit());
