import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { sandbox } from "../cli/sandbox.ts";

export const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
export const HASH_SET = join(PROJECT, "examples/assembly/hash-set.ts");
export const ROLL_CALL = join(PROJECT, "examples/assembly/roll-call.ts");

/** Copies an example out of the project, with each `[old, new]` replaced. */
export function changedCopy(context, example, changes, name = "copy.ts") {
  let text = readFileSync(example, "utf8");
  for (const [old, replacement] of changes) {
    assert.equal(text.split(old).length, 2, `the example has ${old} once`);
    text = text.replace(old, replacement);
  }
  const path = join(sandbox(context).cwd, name);
  writeFileSync(path, text);
  return path;
}
