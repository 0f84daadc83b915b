// The process that runs one trial. See isolated.ts.

import { once } from "node:events";
import { addToCatalog } from "../catalog.ts";
import { runTrial } from "../harness/run-trial.ts";
import { nodePlatform } from "../platform/node.ts";
import type { Order, Outcome } from "./isolated.ts";

// Ctrl-C reaches this process too. The parent decides what it means.
process.on("SIGINT", () => {});
process.on("disconnect", () => process.exit());
// The parent may have died while this process was starting.
if (!process.connected) process.exit();

const [{ spec, pair, binary }] = (await once(process, "message")) as [Order];
addToCatalog(pair);
const loadModule = binary
  ? async () => new WebAssembly.Module(new Uint8Array(binary))
  : nodePlatform.loadModule;
const outcome: Outcome = await runTrial(spec, { ...nodePlatform, loadModule }).then(
  (trial) => ({ trial }),
  (error: Error) => ({ error: error.message }),
);
process.send?.(outcome, () => process.exit());
