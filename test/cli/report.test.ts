import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { FIREFOX, resultsOf, trial } from "../report/trials.ts";
import { sandbox } from "./sandbox.ts";

const FIXTURE = fileURLToPath(new URL("../report/fixtures/format-1.json", import.meta.url));
const fixture = readFileSync(FIXTURE, "utf8");

test("a format-1 file gives its plots, a CSV and a report that needs no other file", (t) => {
  const { nbr, path, read, json } = sandbox(t);
  const { status, stdout } = nbr("report", FIXTURE);
  assert.equal(status, 0);
  assert.match(stdout, /The paper's claims on Node 20\.20\.2, 2 cores.*: 4 hold\./);
  assert.deepEqual(readdirSync(path("results")).sort(), [
    "garbage-dgt-2M-50i-50d-frozen.svg",
    "garbage-dgt-2M-50i-50d.svg",
    "latency-dgt-20k-50i-50d.svg",
    "memory-dgt-2M-50i-50d.svg",
    "posts-dgt-20k-50i-50d.svg",
    "report.html",
    "restarts-dgt-20k-50i-50d.svg",
    "results.csv",
    "results.json",
  ]);
  assert.deepEqual(json("results/results.json"), JSON.parse(fixture));
  assert.equal(read("results/report.html").match(/<svg /g).length, 6);
  assert.doesNotMatch(read("results/report.html"), /src=|href="[^#]|url\(|<script/);
});

test("the same file as Windows saves it gives the same report", (t) => {
  const { nbr, path, read } = sandbox(t);
  writeFileSync(path("windows.json"), `\uFEFF${fixture.replace(/\r?\n/g, "\r\n")}`, "utf16le");
  nbr("report", FIXTURE, "--out", "a");
  nbr("report", "windows.json", "--out", "b");
  assert.equal(read("b/report.html"), read("a/report.html"));
});

test("a file that cannot be used is named with its cause, and nothing is written", (t) => {
  const { nbr, path } = sandbox(t);
  writeFileSync(path("cut.json"), fixture.slice(0, 500));
  for (const [file, message] of [
    ["cut.json", "the file is truncated: its JSON ends early."],
    ["absent.json", "no such file or directory."],
    [".", "this is a folder. Give its results.json."],
  ]) {
    const { status, stderr } = nbr("report", FIXTURE, file);
    assert.deepEqual([status, stderr], [2, `nbr: ${file}: ${message}\n`]);
  }
  assert.ok(!existsSync(path("results")));
});

test("results in the folder are set aside only if the new ones lack them", (t) => {
  const { nbr, path, read, json } = sandbox(t);
  const page = resultsOf([trial()], FIREFOX);
  writeFileSync(path("page.json"), JSON.stringify(page));
  nbr("report", "page.json");
  nbr("report", FIXTURE, "results/results.json");
  assert.ok(!existsSync(path("results/results.1.json")));
  const merged = read("results/results.json");
  assert.deepEqual(JSON.parse(merged).trials.at(-1), trial({ environment: FIREFOX }));

  assert.match(nbr("report", "page.json").stderr, /results\.1\.json/);
  assert.equal(read("results/results.1.json"), merged);
  assert.deepEqual(json("results/results.json"), page);
});
