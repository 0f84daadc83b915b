// Every safe pair on one thread, against JavaScript's Set.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import fc from "fast-check";
import { Fault } from "../../assembly/memory/faults.ts";
import { SAFE_PAIRS } from "../../host/catalog.ts";
import { nodePlatform } from "../../host/platform/node.ts";
import { instantiateBench, moduleFile } from "../../host/runtime/bench-module.ts";

const PAGES = 256;
const TINY_BAG = 8;
const OUT_OF_MEMORY = -1;
const memory = nodePlatform.memory(PAGES);

class ModelledSet {
  model = new Set();

  constructor(pair, module, pages = PAGES) {
    this.leaks = pair.reclaimer.guard === "nothing";
    this.wasm = instantiateBench(module, memory);
    this.wasm.format(pages, TINY_BAG, 64);
    assert.equal(this.wasm.attach(1), 0);
    assert.ok(this.wasm.createSet());
    this.wasm.openSet();
  }

  insert(key) {
    assert.equal(this.wasm.insert(key), Number(!this.model.has(key)), `insert ${key}`);
    this.model.add(key);
  }

  remove(key) {
    assert.equal(this.wasm.remove(key), Number(this.model.delete(key)), `remove ${key}`);
  }

  contains(key) {
    assert.equal(this.wasm.contains(key), Number(this.model.has(key)), `contains ${key}`);
  }

  survey() {
    assert.equal(Fault[this.wasm.survey()], "None");
    assert.equal(Number(this.wasm.surveyedKeys()), this.model.size);
    assert.equal(
      Number(this.wasm.surveyedSum()),
      [...this.model].reduce((sum, key) => sum + key, 0),
    );
  }

  finish() {
    this.survey();
    this.wasm.detach();
    if (!this.leaks) assert.equal(this.wasm.unreachedBytes(), 0);
  }
}

const LEAST_KEY = -(2 ** 31) + 1;
const GREATEST_KEY = 2 ** 31 - 2;
const anyKey = fc.oneof(
  { arbitrary: fc.integer({ min: -60, max: 60 }), weight: 20 },
  fc.constantFrom(LEAST_KEY, GREATEST_KEY),
);
const anyStep = fc.tuple(fc.constantFrom("insert", "insert", "remove", "remove", "contains"), anyKey);

const rising = (count) => Array.from({ length: count }, (_, key) => key);

for (const pair of SAFE_PAIRS) {
  for (const checked of [false, true]) {
    const module = await nodePlatform.loadModule(moduleFile(pair, checked));

    describe(`${pair.structure.name} on ${pair.reclaimer.name}${checked ? ", checked" : ""}`, () => {
      it("answers as a Set does, keeps its shape and leaks nothing", () => {
        const steps = fc.array(anyStep, { maxLength: 500, size: "max" });
        const property = fc.property(steps, (steps) => {
          const set = new ModelledSet(pair, module);
          for (const [operation, key] of steps) set[operation](key);
          set.finish();
        });
        fc.assert(property, { seed: 1, numRuns: 12 });
      });

      it("fills and empties in sorted and in reverse order", () => {
        // Enough for four levels of the (a,b)-tree. The others take quadratic time on sorted keys.
        const up = rising(pair.structure.name === "abtree" ? 2500 : 100);
        const down = up.toReversed();
        const set = new ModelledSet(pair, module);
        for (const filling of [up, down]) {
          for (const emptying of [up, down]) {
            for (const key of filling) set.insert(key);
            set.survey();
            for (const [done, key] of emptying.entries()) {
              set.remove(key);
              if (done % 250 === 50) set.survey();
            }
          }
        }
        set.finish();
      });

      if (checked || pair.reclaimer.guard === "nothing") return;

      it("is unchanged by an insert that finds no memory", () => {
        const set = new ModelledSet(pair, module, 12);
        let key = 1e6;
        // Falling keys go in at the head of a list. In a tree they are scattered, to keep it shallow.
        const next = () => (pair.structure.name === "dgt" ? (key * 48271) % 1000003 : key - 1);
        for (; set.wasm.insert(key) !== OUT_OF_MEMORY; key = next()) set.model.add(key);
        assert.ok(set.model.size > 1000);
        set.contains(key);
        assert.ok([Fault.None, Fault.Unbalanced].includes(set.wasm.survey()));
        assert.equal(Number(set.wasm.surveyedKeys()), set.model.size);
        set.wasm.detach();
        assert.equal(set.wasm.unreachedBytes(), 0);
      });
    });
  }
}
