// Bundles the app's page and worker with no settings. Each function fails on a warning, and gives the folder to serve.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { attempt, tool } from "./project.ts";

function runQuietly(app, name, ...args) {
  const { status, stdout, stderr } = attempt(app, tool(name), ...args);
  assert.deepEqual({ status, output: stdout + stderr }, { status: 0, output: "" });
}

export const BUNDLERS = {
  esbuild(app) {
    const entries = ["esbuild-page.js", "web-worker.js"];
    runQuietly(app, "esbuild", ...entries, "--bundle", "--outdir=out", "--log-level=warning");
    const page = readFileSync(join(app, "index.html"), "utf8").replace("vite-page", "esbuild-page");
    writeFileSync(join(app, "out/index.html"), page);
    return join(app, "out");
  },
  vite(app) {
    runQuietly(app, "vite", "build", "--logLevel=warn");
    return join(app, "dist");
  },
};
