import assert from "node:assert/strict";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { sandbox } from "../cli/sandbox.ts";
import { attempt, ROOT, tool } from "./project.ts";

const WRONG = [
  ["assembly/memory", "../reclaimers/smr"],
  ["assembly/threads", "../structures/set"],
  ["assembly/reclaimers", "../structures/set"],
  ["assembly/structures/abtree", "../../bench/control"],
  ["assembly/collections", "../structures/set"],
  ["assembly/bench", "../collections/key"],
  ["host/platform", "../runtime/mail.ts"],
  ["host/runtime", "../harness/trial.ts"],
  ["host/compiler", "../cli/run.ts"],
  ["host/collections", "../harness/trial.ts"],
  ["host/collections", "../catalog.ts"],
  ["host/collections", "node:fs/promises"],
  ["host/harness", "../report/table.ts"],
  ["host/harness", "../platform/node.ts"],
  ["host/check", "../cli/run.ts"],
  ["host/report", "../cli/run.ts"],
  ["host/report", "node:fs"],
  ["host/cli", "../../web/dom.ts"],
  ["web/demo", "../../host/cli/run.ts"],
];

test("the linter refuses each import that points the wrong way, and a cycle", (context) => {
  const folder = sandbox(context).cwd;
  for (const file of ["biome.json", "biome.imports.json"]) cpSync(join(ROOT, file), join(folder, file));
  const wrong = [
    ...WRONG.map(([home, target], index) => [`${home}/wrong-${index}.ts`, target]),
    ["host/catalog.ts", "./harness/trial.ts"],
    ["host/report/chicken.ts", "./egg.ts"],
    ["host/report/egg.ts", "./chicken.ts"],
  ];
  for (const [file, target] of [...wrong, ["host/report/right.ts", "../harness/trial.ts"]]) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), `import { a } from "${target}";\nexport const b = a;\n`);
  }
  const flags = ["--vcs-enabled=false", "--reporter=github", "--max-diagnostics=none"];
  const { status, stdout } = attempt(folder, tool("biome"), "lint", ...flags);
  const refused = stdout.matchAll(/^::error title=\S*(?:noRestrictedImports|noImportCycles),file=([^,]+)/gm);
  assert.equal(status, 1);
  assert.deepEqual(
    [...refused].map(([, path]) => path.replace(/^.*?((?:assembly|host|web)\/)/, "$1")).sort(),
    wrong.map(([file]) => file).sort(),
  );
});
