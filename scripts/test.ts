// Runs every test/**/*.test.ts in Node and every test/browser/**/*.spec.ts in the browsers,
// or those whose path contains one of the arguments.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { ENGINES, whyMissing } from "../test/browser/support/engines.ts";

const filters: string[] = process.argv.slice(2);
const files: string[] = readdirSync("test", { recursive: true, encoding: "utf8" })
  .map((name) => join("test", name))
  .filter((file) => /\.(test|spec)\.ts$/.test(file))
  .filter((file) => filters.length === 0 || filters.some((filter) => file.includes(filter)));

if (files.length === 0) throw new Error(`No test file matches ${filters.join(" or ")}.`);

function passes(parameters: string[]): boolean {
  return spawnSync(process.execPath, parameters, { stdio: "inherit" }).status === 0;
}

function passInNode(tests: string[]): boolean {
  const flags: string[] = ["--import", "tsx", "--test", "--test-reporter=spec", "--test-concurrency=2"];
  return tests.length === 0 || passes([...flags, ...tests]);
}

function passInBrowsers(specs: string[]): boolean {
  if (specs.length === 0) return true;
  const missing: string[] = ENGINES.flatMap((engine) => whyMissing(engine) ?? []);
  const isRefused: boolean = process.env.CI === "true" && missing.length > 0;
  const patterns: string[] = specs.map((spec) => spec.replaceAll("\\", "/"));
  const passed: boolean =
    !isRefused &&
    (missing.length === ENGINES.length || passes(["node_modules/playwright/cli.js", "test", ...patterns]));
  for (const reason of missing) console.error(`Browser tests ${isRefused ? "FAILED" : "skipped"}: ${reason}`);
  return passed;
}

const outcomes: boolean[] = [
  passInNode(files.filter((file) => file.endsWith(".test.ts"))),
  passInBrowsers(files.filter((file) => file.endsWith(".spec.ts"))),
];
process.exitCode = outcomes.every(Boolean) ? 0 : 1;
