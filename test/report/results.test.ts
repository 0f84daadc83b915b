import assert from "node:assert/strict";
import { test } from "node:test";
import { byEnvironment, mergeResults } from "../../host/report/merge.ts";
import { parseResults, ResultsError, serializeResults } from "../../host/report/results.ts";
import { FIREFOX, NODE, repeats, resultsOf, trial } from "./trials.ts";

const results = resultsOf(repeats([1, 2], { problem: 'ünï "{[" 😀', garbageOverTime: [[0.5, 7]] }));
const text = serializeResults(results);
const parse = (content) => parseResults(Buffer.from(content), "old.json");
const reopen = (value) => parse(serializeResults(value));

const savedAs = {
  "UTF-8": Buffer.from(text),
  "UTF-8 with a mark": Buffer.from(`\uFEFF${text}`),
  "UTF-16LE": Buffer.from(text, "utf16le"),
  "UTF-16LE with a mark": Buffer.from(`\uFEFF${text}`, "utf16le"),
  "UTF-16BE": Buffer.from(text, "utf16le").swap16(),
  "UTF-16BE with a mark": Buffer.from(`\uFEFF${text}`, "utf16le").swap16(),
  CRLF: Buffer.from(text.replaceAll("\n", "\r\n")),
};
for (const [name, bytes] of Object.entries(savedAs)) {
  test(`a file saved as ${name} gives the same results`, () => assert.deepEqual(parse(bytes), results));
}

test("a file cut at any byte is called truncated", () => {
  const bytes = Buffer.from(text.trimEnd());
  for (let length = 1; length < bytes.length; length++) {
    assert.throws(() => parse(bytes.subarray(0, length)), /^ResultsError: old\.json: .*truncated/);
  }
});

const withTrial = (fields) => JSON.stringify(resultsOf([trial(), trial(fields)]));
const refused = [
  ["", /is empty/],
  ["structure,reclaimer\n", /not JSON/],
  [Buffer.from([0x89, 0x50, 0x4e, 0x47]), /not UTF-8 text/],
  ['{"format": 1,, "trials": []}', /damaged/],
  ['{\n"format": NaN\n}', /damaged[^\n]*$/],
  ['{"name": "nbr-wasm"}', /not nbr-wasm results/],
  ["[1, 2]", /not nbr-wasm results/],
  ["null", /not nbr-wasm results/],
  ['{"format": 2}', /format 2 is newer.*Update/],
  ['{"format": "A4"}', /format must be the number 1, not "A4"/],
  ['{"format": 1, "trials": []}', /environment is missing/],
  [withTrial({ threads: "2" }), /trials\[1\]\.threads must be a number, not "2"/],
  [withTrial({ opsPerSecond: -1 }), /trials\[1\]\.opsPerSecond must be 0 or more/],
  [withTrial({ status: undefined }), /trials\[1\]\.status is missing/],
];
for (const [content, cause] of refused) {
  test(`a bad file is refused with ${cause}`, () => {
    assert.throws(
      () => parse(content),
      (error) =>
        error instanceof ResultsError && /^old\.json: /.test(error.message) && cause.test(error.message),
    );
  });
}

test("a file with only the required fields opens", () => {
  const required = {
    ...{ structure: "dgt", reclaimer: "nbr+", threads: 2, keys: 20000, workload: "50i-50d", stall: null },
    ...{ seconds: 1, status: "ok", opsPerSecond: 1e6, retired: 100000, freed: 99000, peakGarbage: 2000 },
    ...{ garbageBound: 2048, peakBytes: 2 ** 20, signals: 100, restarts: 50 },
  };
  assert.deepEqual(parse(JSON.stringify(resultsOf([required]))).trials, [
    trial({ seed: 0, bagSize: 0, maxMemory: 0 }),
  ]);
});

test("names ignore letter case and spaces around them", () => {
  const typed = trial({ structure: " DGT", reclaimer: "NBR+ ", workload: "50I-50D" });
  assert.deepEqual(reopen(resultsOf([typed])).trials, [trial()]);
});

test("unknown fields survive reading, merging and writing", () => {
  const first = { ...resultsOf([trial({ watts: 5 })], { ...NODE, os: "plan9" }), note: "a" };
  const second = { ...resultsOf([]), note: "b" };
  const merged = reopen(mergeResults([reopen(first), reopen(second)]));
  assert.deepEqual(merged, { ...first, "note-2": "b" });
  assert.deepEqual(mergeResults([merged, first, second]), merged);
});

test("merged results keep their environments, and open again", () => {
  const other = resultsOf(repeats([1, 2]), FIREFOX);
  assert.deepEqual(byEnvironment([reopen(mergeResults([results, other]))]), [results, other]);
  const twice = mergeResults([other, mergeResults([results, other])]);
  assert.deepEqual(byEnvironment([reopen(twice)]), [other, results]);
});

test("merging drops a trial that an earlier file holds, but no twin within one file", () => {
  const twins = resultsOf([trial(), trial()]);
  assert.deepEqual(mergeResults([twins, twins]), twins);
});
