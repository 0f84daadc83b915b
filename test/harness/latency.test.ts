import assert from "node:assert/strict";
import { test } from "node:test";
import { BATCH } from "../../assembly/bench/control.ts";
import { LatencySampler, percentiles } from "../../host/harness/latency.ts";

test("percentiles are taken by rank over the samples of all threads", () => {
  const odd = Float32Array.from({ length: 1000 }, (_, index) => 1999 - 2 * index);
  const even = odd.map((sample) => sample + 1);
  assert.deepEqual(percentiles([odd, new Float32Array(), even]), {
    p50: 1000,
    p99: 1980,
    p999: 1998,
    samples: 2000,
  });
});

test("one sample is every percentile, and none gives no latency", () => {
  assert.deepEqual(percentiles([Float32Array.of(7)]), { p50: 7, p99: 7, p999: 7, samples: 1 });
  assert.equal(percentiles([new Float32Array()]), null);
});

test("the sampler times in nanoseconds, about once in 20 microseconds", (context) => {
  let now = 0;
  context.mock.method(performance, "now", () => now);
  const rateAt = (nanosecondsPerOperation, seconds) => {
    const sampler = new LatencySampler();
    sampler.reset(seconds);
    sampler.nextRate();
    now += (BATCH * nanosecondsPerOperation) / 1e6;
    return sampler.nextRate();
  };
  assert.deepEqual([rateAt(100, 1), rateAt(1e5, 1)], [200, 1]);
  assert.ok(3600e9 / (100 * rateAt(100, 3600)) < 2 ** 20, "an hour's samples fit");

  const sampler = new LatencySampler();
  sampler.reset(1);
  sampler.startTimer();
  now += 0.25;
  sampler.stopTimer();
  assert.deepEqual([...sampler.samples()], [250_000]);
});
