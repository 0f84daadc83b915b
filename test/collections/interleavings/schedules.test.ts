import assert from "node:assert/strict";
import { test } from "node:test";
import { explore } from "../../../host/check/explore.ts";
import { compileScheduled } from "../../../host/check/scheduler.ts";
import { buildModules } from "../../../scripts/wasm.ts";
import { COLLECTION_CASES, JOB } from "./cases.ts";

const SCHEDULES_PER_SHARE = 600;
const module = compileScheduled((await buildModules([JOB]))[0]);

for (const { name, share, events, scenario } of COLLECTION_CASES) {
  const count = share * SCHEDULES_PER_SHARE;
  test(`${name}: ${count} schedules`, () => {
    const schedules = scenario(module);
    explore(schedules, count);
    for (const event of events) assert.ok(schedules.seen[event] >= 10, `too few schedules reach "${event}"`);
  });
}
