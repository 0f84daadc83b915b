// `npm run test:runtimes`. It fetches the runtimes from npm, so it is not part of `npm test`.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, describe, test } from "node:test";
import { checkBench, checkKilledWorkers, checkSharing } from "./checks.ts";
import { createPackedApp, install, run } from "./project.ts";

/** `recovers` says, for each kind of worker that the runtime has, whether a killed one's slot comes back. */
const RUNTIMES = [
  { name: "node", version: "20.0.0", recovers: { node: true } },
  { name: "node", version: "22", recovers: { node: true } },
  { name: "node", version: "24", recovers: { node: true } },
  { name: "node", version: "26", recovers: { node: true } },
  { name: "bun", version: "1", recovers: { node: true, web: false } },
  { name: "deno", version: "2", flags: ["run", "--allow-read"], recovers: { node: false, web: false } },
];

Object.assign(process.env, { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" });
const folder = mkdtempSync(join(tmpdir(), "nbr-runtimes-"));
after(() => rmSync(folder, { recursive: true }));
const app = createPackedApp(folder);

for (const { name, version, flags = [], recovers } of RUNTIMES) {
  const home = install(join(folder, `${name}-${version}`), `${name}@${version}`);
  const program = join(home, "node_modules/.bin", name);
  const command = [program, ...flags];
  describe(`${name} ${run(app, program, "--version").match(/[\d.]+/)}`, () => {
    for (const kind of Object.keys(recovers)) {
      test(`${kind} workers share a heap`, () => checkSharing(app, command, kind));
      test(`a killed ${kind} worker ${recovers[kind] ? "loses its slot once it has stopped" : "keeps its slot"}`, () =>
        checkKilledWorkers(app, command, kind, { recovers: recovers[kind] }));
    }
    if (name === "node") test("nbr bench runs", () => checkBench(app, [program, "node_modules/.bin/nbr"]));
  });
}
