// test/browser/collections.spec.ts runs the example page itself.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { sandbox } from "../cli/sandbox.ts";

const run = (...words) => execFileSync(process.execPath, words, { encoding: "utf8", timeout: 60_000 });

test("the word count", (t) => {
  const file = sandbox(t).path("text");
  writeFileSync(file, "To be, or not to be:\n\nбыть\n".repeat(2000));
  assert.equal(
    run("examples/word-count.js", file, file),
    "8000\tbe\n8000\tto\n4000\tnot\n4000\tor\n4000\tбыть\n5 different words\n",
  );
});

test("the cache for a pool", () => {
  const [first, second, third] = run("examples/pool-cache/main.js").split("\n");
  assert.equal(first, "100 pages: 0 from the cache, which holds 100");
  assert.equal(second, "100 pages: 100 from the cache, which holds 100");
  // 256 fit. Workers that evict at the same moment may each take one.
  assert.match(third, /^1000 pages: \d+ from the cache, which holds 25[3-6]$/);
});

test("the page's server sends its files with both headers", async (t) => {
  const server = spawn(process.execPath, ["examples/browser/serve.js"]);
  t.after(() => server.kill());
  const url = String(await once(server.stdout, "data")).trim();
  for (const file of ["", "main.js", "worker.js", "nbr-wasm.js"]) {
    const response = await fetch(url + file);
    const policies = ["opener", "embedder"].map((name) =>
      response.headers.get(`cross-origin-${name}-policy`),
    );
    assert.deepEqual(policies, ["same-origin", "require-corp"]);
    assert.match(await response.text(), file ? /SharedHeap/ : /main\.js/);
  }
  assert.equal((await fetch(`${url}serve.js`)).status, 404);
});
