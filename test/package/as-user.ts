// What must work however the package was installed.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { checkBench, checkSharing } from "./checks.ts";
import { run, tool } from "./project.ts";

/** `--no`, so that npx never fetches a package of that name. */
export const NPX_NBR = ["npx", "--no", "--", "nbr"];

export const installed = (app, file = "") => join(app, "node_modules/nbr-wasm", file);

export function typeCheck(app, files, compilerOptions) {
  const strict = { strict: true, noEmit: true, skipLibCheck: false, types: [], module: "nodenext" };
  const config = { files, compilerOptions: { ...strict, ...compilerOptions } };
  writeFileSync(join(app, "tsconfig.check.json"), JSON.stringify(config));
  run(app, tool("tsc"), "--project", "tsconfig.check.json");
}

export function testAsUser(app) {
  test("it brings no other package with it", () => {
    const packages = readdirSync(join(app, "node_modules")).filter((name) => !name.startsWith("."));
    assert.deepEqual(packages, ["nbr-wasm"]);
  });

  test("npx nbr bench runs a trial and plots it", () => checkBench(app, NPX_NBR));

  test("npx nbr serve serves the page and its modules", async (context) => {
    const [npx, ...args] = [...NPX_NBR, "serve", "--port", "0"];
    const server = spawn(npx, args, { cwd: app, detached: true, stdio: ["ignore", "pipe", "ignore"] });
    context.after(() => server.exitCode === null && process.kill(-server.pid));
    const [url] = await Promise.race([once(server.stdout, "data"), once(server, "exit")]);
    const get = (path) => fetch(new URL(path, String(url)));
    const page = await get("/");
    assert.equal(page.headers.get("cross-origin-opener-policy"), "same-origin");
    assert.match(await page.text(), /main\.js/);
    const [module] = readdirSync(installed(app, "dist/wasm"));
    assert.ok(WebAssembly.validate(await (await get(`wasm/${module}`)).arrayBuffer()));
  });

  test("workers share a heap", () => checkSharing(app, ["node"], "node"));

  test("the types compile with no library but ES2020", () =>
    typeCheck(app, ["typed.ts"], { lib: ["es2020"] }));
}
