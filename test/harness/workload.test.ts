import assert from "node:assert/strict";
import { test } from "node:test";
import { ZIPF_STEPS, ZIPF_TABLE } from "../../assembly/bench/control.ts";
import { zipfTable } from "../../host/harness/workload.ts";
import { buildProbes, ProbeHeap } from "../support/probe.ts";

const DRAWS = 400_000;
const [module] = await buildProbes(["nbr+", "release"]);

/** How often each key comes up; the first entry is key 1. */
function shares(keys, exponent) {
  const heap = new ProbeHeap(module);
  if (exponent) new Float64Array(heap.memory.buffer, ZIPF_TABLE).set(zipfTable(keys, exponent));
  const counts = new Float64Array(keys);
  for (let draw = 0; draw < DRAWS; draw++) {
    const key = heap.outsider.nextKey(keys, exponent > 0);
    assert.ok(key >= 1 && key <= keys);
    counts[key - 1] += 1 / DRAWS;
  }
  return counts;
}

test("uniform keys cover the range evenly", () => {
  for (const share of shares(100, 0)) assert.ok(Math.abs(share - 0.01) < 0.001);
});

for (const [keys, exponent] of [
  [1, 0.99],
  [200, 0.5],
  [20000, 0.99],
  [2_000_000, 0.99],
  [20000, 2],
]) {
  test(`${keys} keys follow a Zipfian distribution with exponent ${exponent}`, () => {
    const drawn = shares(keys, exponent);
    let total = 0;
    for (let rank = 1; rank <= keys; rank++) total += rank ** -exponent;
    // The largest gap between the two cumulative distributions, with the ranks unscattered.
    const stride = 2654435761 % keys;
    let gap = 0;
    let worst = 0;
    for (let rank = 1; rank <= keys; rank++) {
      gap += drawn[(rank * stride) % keys] - rank ** -exponent / total;
      worst = Math.max(worst, Math.abs(gap));
    }
    assert.ok(worst < 1 / ZIPF_STEPS + 2 / Math.sqrt(DRAWS), `a gap of ${worst}`);
  });
}
