import { test } from "node:test";
import { explore } from "../../host/check/explore.ts";
import { buildCases, CORE_CASES } from "./cases.ts";

const SCHEDULES_PER_SHARE = 500;
const modules = await buildCases(CORE_CASES);

for (const [index, { name, share, scenario }] of CORE_CASES.entries()) {
  const count = share * SCHEDULES_PER_SHARE;
  test(`${name}: ${count} schedules`, () => explore(scenario(modules[index]), count));
}
