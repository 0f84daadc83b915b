import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { sandbox } from "../cli/sandbox.ts";
import { HASH_SET } from "./support.ts";

test("a user's set runs beside ours, and its results open without its file", (t) => {
  const box = sandbox(t);
  const cwd = box.path("a, 100% odd folder");
  mkdirSync(cwd);
  // As PowerShell saves it, behind a file that imports it.
  const text = readFileSync(HASH_SET, "utf8").replaceAll("\n", "\r\n");
  writeFileSync(join(cwd, "Base.ts"), `\ufeff${text}`, "utf16le");
  const declared = "/**\n * @reservations 3\n * @refuses pointer: just because\n */";
  const subclass = `import { HashSet } from "./Base";\n${declared}\n@unmanaged export class Mine extends HashSet {}`;
  writeFileSync(join(cwd, "Real.ts"), `\ufeff${subclass}`);
  symlinkSync(join(cwd, "Real.ts"), box.path("My Set.ts"));

  const flags = "--reclaimer nbr+,hp --threads 2 --trials 1 --seconds 0.05 --keys 2k --out out".split(" ");
  const { status, stdout, stderr } = box.nbr("bench", "--structure", "./My Set.ts, DGT", ...flags);
  assert.equal(status, 0, stderr);
  assert.match(stderr, /Skipped: hp is not safe on my set\.ts: just because\./);
  assert.match(stdout, /^my set\.ts +nbr\+/m);
  const { trials } = box.json("out/results.json");
  assert.deepEqual(
    trials.map(({ structure, reclaimer, status, garbageBound }) => [
      structure,
      reclaimer,
      status,
      garbageBound,
    ]),
    [
      ["my set.ts", "nbr+", "ok", 512],
      ["dgt", "nbr+", "ok", 512],
      ["dgt", "hp", "ok", 512],
    ],
  );

  rmSync(cwd, { recursive: true });
  assert.equal(box.nbr("report", "out/results.json", "--out", "again").status, 0);
  assert.match(box.read("again/report.html"), /my set\.ts/);
  assert.ok(readdirSync(box.path("again")).some((name) => /^throughput-my.set/.test(name)));
  assert.match(box.read("again/sets-my_set.ts-2k-50i-50d.svg"), /my set\.ts and dgt/);
});
