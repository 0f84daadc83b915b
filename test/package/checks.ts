// What the installed package must do in any runtime outside a browser.
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "./project.ts";

/** What app/count.js reports. */
export const COUNTED = { count: 3000, taken: ["done", "done"] };

/** `command` runs a script. `kind` is "node" for node:worker_threads, or "web" for the global `Worker`. */
export function checkSharing(app, command, kind) {
  const output = JSON.parse(run(app, ...command, "shared.js", kind));
  assert.deepEqual(output, COUNTED);
}

export function checkKilledWorkers(app, command, kind, { recovers }) {
  const patience = recovers ? "120000" : "3000";
  const output = JSON.parse(run(app, ...command, "killed.js", kind, patience));
  assert.deepEqual(output, { killed: 6, recovered: recovers ? 6 : 0, recoveredWhileRunning: 0 });
}

/** `command` is `nbr`. */
export function checkBench(app, command, structure = "dgt") {
  const flags = "--reclaimer nbr+ --threads 2 --keys 200 --seconds 0.1 --trials 1 --max-memory 16MiB --json";
  const out = mkdtempSync(join(app, "results-"));
  const { trials } = JSON.parse(
    run(app, ...command, "bench", ...flags.split(" "), "--structure", structure, "--out", out),
  );
  assert.deepEqual(
    trials.map(({ status }) => status),
    ["ok"],
  );
  assert.match(readFileSync(join(out, "report.html"), "utf8"), /<svg/);
}
