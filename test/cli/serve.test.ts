import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { get } from "node:http";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { NBR, sandbox } from "./sandbox.ts";

async function serve(t) {
  const child = spawn(process.execPath, [NBR, "serve", "--port", "0"], { cwd: sandbox(t).cwd });
  t.after(() => child.kill());
  const [line] = await once(createInterface(child.stdout), "line");
  assert.match(line, /^http:\/\/127\.0\.0\.1:\d+\/$/);
  return new URL(line);
}

test("serve sends the page's files, isolated, from any folder", async (t) => {
  const url = await serve(t);
  const types = {
    "?threads=2": "text/html",
    "main.js": "text/javascript",
    "style.css": "text/css",
    "wasm/dgt.nbr-plus.wasm": "application/wasm",
  };
  for (const [path, type] of Object.entries(types)) {
    const response = await fetch(new URL(path, url));
    assert.equal(response.status, 200);
    assert.equal(response.headers.get("content-type").split(";")[0], type);
    assert.equal(response.headers.get("cross-origin-opener-policy"), "same-origin");
    assert.equal(response.headers.get("cross-origin-embedder-policy"), "require-corp");
    assert.ok((await response.arrayBuffer()).byteLength > 1000);
  }
});

test("serve sends nothing else", async (t) => {
  const url = await serve(t);
  // Not by fetch, which would tidy these paths before sending them.
  for (const path of [
    "/../cli/nbr.js",
    "/%2e%2e/cli/nbr.js",
    "/..%2f../package.json",
    "/wasm/",
    "/%",
    "/%00",
  ]) {
    const [response] = await once(get({ host: url.hostname, port: url.port, path }), "response");
    assert.equal(response.resume().statusCode, 404, path);
  }
  assert.equal((await fetch(url, { method: "POST" })).status, 405);
});

test("a port that is bad or taken is a usage error", async (t) => {
  const { port } = await serve(t);
  for (const [value, message] of [
    ["http", /^nbr: --port takes a whole number from 0 to 65535/],
    ["65536", /^nbr: --port takes/],
    [port, /^nbr: --port \d+ is in use/],
  ]) {
    const { status, stderr } = sandbox(t).nbr("serve", "--port", value);
    assert.equal(status, 2);
    assert.match(stderr, message);
  }
});
