// `npm run test:mutants`. Each mutant must compile, and then fail under the schedules that the real code passes.
import assert from "node:assert/strict";
import { test } from "node:test";
import { findCase } from "../interleavings/cases.ts";
import { buildVariants } from "../interleavings/variants.ts";
import { COLLECTION_MUTANTS } from "./collections.ts";
import { CORE_MUTANTS } from "./core.ts";

const MUTANTS = [...CORE_MUTANTS, ...COLLECTION_MUTANTS];
const MOST_SCHEDULES = 200_000;
/** A hang, a trap or a leak does not count. */
const UNSAFE = /freed record|double free|not linearizable|overlap|overwritten|before its mail/;

function faultOf(scenario, seed: number): string {
  try {
    scenario(seed);
    return "";
  } catch (error) {
    return error.message;
  }
}

const modules = await buildVariants(MUTANTS);

for (const [index, { name, on }] of MUTANTS.entries()) {
  test(`${name} (${on})`, (t) => {
    const create = () => findCase(on).scenario(modules[index]);
    const scenario = create();
    for (let seed = 1; seed <= MOST_SCHEDULES; seed++) {
      const fault = faultOf(scenario, seed);
      if (!UNSAFE.test(fault)) continue;
      t.diagnostic(`schedule ${seed}: ${fault.split(/:| \(|\n/)[0]}`);
      return assert.equal(faultOf(create(), seed), fault, "the seed does not replay alone");
    }
    assert.fail(`It survived ${MOST_SCHEDULES} schedules.`);
  });
}
