import assert from "node:assert/strict";
import { test } from "node:test";
import { summarize } from "../../host/report/summary.ts";
import { formatTable, tableOf } from "../../host/report/table.ts";
import { repeats, trial } from "./trials.ts";

test("a row has the median, the spread and the ratio to the first reclaimer of its cell", () => {
  const [nbr, debra, alone] = summarize([
    ...repeats([8, 4, 5]),
    trial({ reclaimer: "debra", threads: 4 }),
    ...repeats([2, 10], { reclaimer: "debra" }),
  ]);
  assert.deepEqual(nbr.throughput, { median: 5e6, min: 4e6, max: 8e6, count: 3 });
  assert.equal(nbr.ratio, null);
  assert.deepEqual(debra.ratio, { median: 1.2, min: 0.25, max: 2.5, count: 2 });
  assert.deepEqual([alone.threads, alone.ratio], [4, null]);
});

test("in E4, the other list is a contender in the same cell", () => {
  const contender = (structure, reclaimer, opsPerSecond) =>
    trial({ experiment: "e4", structure, reclaimer, opsPerSecond });
  const { cells } = tableOf([
    contender("hm-restart", "nbr+", 1e6),
    contender("hm-restart", "debra", 2e6),
    contender("hm", "debra", 3e6),
  ]);
  assert.deepEqual(cells[2].slice(0, 4), ["hm", "debra", "3.00", "3.00"]);
});

test("an invalid trial is shown, and never averaged in", () => {
  const bad = trial({ status: "invalid", problem: "a key is lost", opsPerSecond: 9e9, peakGarbage: 9e9 });
  const [row] = summarize([trial(), bad]);
  assert.deepEqual([row.status, row.throughput.max, row.peakGarbage], ["invalid", 1e6, 2000]);
  assert.equal(summarize([bad])[0].throughput, null);
  assert.match(formatTable([bad]), /nbr\+ +- +- .* invalid\n\nnbr\+: seed 1 is invalid .*a key is lost/);
});

test("a trial that ran out of memory counts for the time that it ran", () => {
  const full = (elapsedSeconds, opsPerSecond) =>
    trial({ status: "out-of-memory", elapsedSeconds, opsPerSecond });
  assert.equal(summarize([full(0.5, 3e6), full(0, 0)])[0].throughput.median, 3e6);
  assert.match(formatTable([full(0.5, 3e6), trial()]), /1 of 2 trials ran out of memory within 0\.500 s/);
});

test("shared settings go in the caption, and the others in columns", () => {
  const { caption, header, cells } = tableOf([trial(), trial({ threads: 4, garbageBound: null })]);
  assert.equal(caption, "dgt, 20k keys, 50i-50d, bags of 1024, 1 s, 1 GiB cap, 1 trial, all ok");
  assert.deepEqual(header.slice(0, 5), ["threads", "reclaimer", "Mops/s", "garbage", "bound"]);
  assert.deepEqual(cells[1], ["4", "nbr+", "1.00", "2k", "-", "1 MiB", "100", "50"]);
});

test("settings that would make the lines too long become headings", () => {
  const trials = ["nbr+", "debra"].flatMap((reclaimer) => [
    ...repeats([1, 2], { reclaimer }),
    ...repeats([1, 2], { reclaimer, structure: "hm-restart", keys: 200, workload: "5i-5d", threads: 1 }),
  ]);
  const lines = formatTable(trials).split("\n");
  assert.ok(lines.every((line) => line.length <= 104));
  assert.ok(lines.includes("hm-restart, 200 keys, 5i-5d"));
});

test("text from a file cannot steer the terminal", () => {
  const text = "\u001b[2J";
  assert.ok(
    !formatTable([trial({ structure: text, reclaimer: text, status: "invalid" })]).includes("\u001b"),
  );
});
