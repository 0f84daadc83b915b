import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const NBR = fileURLToPath(new URL("../../dist/cli/nbr.js", import.meta.url));

/** A folder for the length of a test, and the built command running in it. */
export function sandbox(t) {
  const cwd = mkdtempSync(join(tmpdir(), "nbr-"));
  t.after(() => rmSync(cwd, { recursive: true }));
  const path = (name) => join(cwd, name);
  const read = (name) => readFileSync(path(name), "utf8");
  return {
    cwd,
    path,
    read,
    json: (name) => JSON.parse(read(name)),
    nbr: (...args) => spawnSync(process.execPath, [NBR, ...args], { cwd, encoding: "utf8" }),
  };
}
