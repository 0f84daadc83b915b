// What must be true of the compiled modules, which no test of their behaviour would notice.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { findPair, SAFE_PAIRS } from "../../host/catalog.ts";
import { nodePlatform } from "../../host/platform/node.ts";
import { instantiateBench, moduleFile } from "../../host/runtime/bench-module.ts";
import { buildModules } from "../../scripts/wasm.ts";
import { sandbox } from "../cli/sandbox.ts";
import { disassemble, named, nodesOf } from "./disassemble.ts";

const builds = SAFE_PAIRS.flatMap((pair) =>
  [false, true].map((checked) => ({ checked, file: moduleFile(pair, checked) })),
);
const modules = disassemble(builds.map(({ file }) => file));
const sections = (kind, module) => module.filter((section) => section[0] === kind);

test("no module has a data segment, which every instance would write again", () => {
  for (const [file, module] of modules) assert.deepEqual(sections("data", module), [], file);
});

test("no module has a shadow stack or a heap of AssemblyScript's own", () => {
  // Either needs a global that starts as an address, or that the start function makes one.
  for (const [file, module] of modules) {
    const variables = sections("global", module).filter(([, , type]) => type[0] === "mut");
    const start = sections("func", module).filter(([, name]) => name === sections("start", module)[0]?.[1]);
    const values = [...variables, ...start.flatMap((body) => named("global.set", body))].map((node) =>
      node.at(-1),
    );
    assert.ok(values.length > 0);
    for (const value of values) assert.match(value.join(" "), /^\w+\.const 0$/, file);
  }
});

test("instantiating a module writes nothing to the memory", async () => {
  const memory = nodePlatform.memory(16);
  const pattern = Buffer.alloc(memory.buffer.byteLength, 0xa5);
  new Uint8Array(memory.buffer).set(pattern);
  for (const { file } of builds) {
    instantiateBench(await nodePlatform.loadModule(file), memory);
    assert.ok(pattern.equals(new Uint8Array(memory.buffer)), file);
  }
});

test("a release module imports the memory and the timer, and a checked one adds only `fail`", () => {
  for (const { file, checked } of builds) {
    const imports = sections("import", modules.get(file)).map(([, , name]) => JSON.parse(name));
    assert.deepEqual(
      imports.sort(),
      [...(checked ? ["fail"] : []), "memory", "startTimer", "stopTimer"],
      file,
    );
  }
});

test("a function that waits has no local for Node 20's baseline compiler to overwrite", () => {
  let waiters = 0;
  for (const [file, module] of modules) {
    for (const body of sections("func", module)) {
      if (named("memory.atomic.wait32", body).length === 0) continue;
      waiters++;
      assert.equal(
        named("local.get", body).length,
        named("local.get", named("memory.atomic.wait32", body)[0]).length,
        file,
      );
    }
  }
  assert.ok(waiters > 0);
});

/** The exported function and all that it can call. */
function reachedFrom(module, exported) {
  const bodies = new Map(sections("func", module).map((body) => [body[1], body]));
  const names = new Set([sections("export", module).find(([, name]) => name === `"${exported}"`)[2][1]]);
  for (const name of names) {
    for (const [, callee] of named("call", bodies.get(name) ?? [])) names.add(callee);
  }
  return [...names].map((name) => bodies.get(name)).filter(Boolean);
}

/** The mailbox is the one address that a traversal loads from without moving it. */
function checksMail(loop) {
  const moved = ["local.set", "local.tee"].flatMap((write) => named(write, loop)).map(([, local]) => local);
  const isFixed = ([kind, name]) => kind === "global.get" || (kind === "local.get" && !moved.includes(name));
  return ["if", "br_if"]
    .flatMap((branch) => named(branch, loop))
    .flatMap((branch) => named("i32.atomic.load", branch))
    .some(([, address]) => isFixed(address));
}

const comparesKeys = (loop) => nodesOf(loop).some(([head]) => /^i32\.[lg][et]_s$/.test(head));

/** Innermost loops that compare keys: those that visit one node in each turn. */
function traversals(module, exported) {
  const loops = reachedFrom(module, exported).flatMap((body) => named("loop", body));
  return loops.filter((loop) => named("loop", loop).length === 1 && comparesKeys(loop));
}

function leadsToReturn(steps) {
  return (
    steps.at(-1)[0] === "return" && !nodesOf(["steps", ...steps]).some(([head]) => head.startsWith("br"))
  );
}

/** Leaves out the last steps of a search. */
function costlySteps(loop) {
  const isOnPath = (child, parent) => !leadsToReturn(parent.slice(parent.indexOf(child)));
  return nodesOf(loop, isOnPath)
    .map(([head]) => head)
    .filter((head) => /call|store|fence|rmw|notify|wait|^memory\.|global\.set/.test(head));
}

const moduleOf = (structure, reclaimer) => modules.get(moduleFile(findPair({ structure, reclaimer }), false));

for (const structure of ["lazylist", "harris", "hm-restart", "dgt"]) {
  test(`${structure} on NBR+ visits a node with no call, store or fence`, () => {
    for (const operation of ["contains", "insert", "remove", "runBatch"]) {
      const loops = traversals(moduleOf(structure, "nbr+"), operation);
      assert.ok(loops.length > 0, `${operation} has a traversal loop`);
      for (const loop of loops) {
        assert.ok(checksMail(loop), `${operation} checks the mailbox at each node`);
        assert.deepEqual(costlySteps(loop), [], operation);
      }
    }
  });

  test(`the same reading finds no look at a mailbox in ${structure} under DEBRA`, () => {
    const loops = traversals(moduleOf(structure, "debra"), "contains");
    assert.ok(loops.length > 0);
    assert.ok(!loops.some(checksMail));
  });
}

for (const structure of ["lazylist", "dgt"]) {
  test(`the same reading finds the store that ${structure} makes for each node under hazard pointers`, () => {
    const loops = reachedFrom(moduleOf(structure, "hp"), "contains").flatMap((body) => named("loop", body));
    assert.ok(loops.filter(comparesKeys).flatMap(costlySteps).includes("i32.atomic.store"));
  });
}

test("the optimizer adds no second load of a word that is loaded atomically", async (t) => {
  const [binary] = await buildModules([
    { entry: "test/runtime/reinterpreted-load.ts", target: "release", chosen: {} },
  ]);
  const file = sandbox(t).path("module.wasm");
  writeFileSync(file, binary);
  const loads = nodesOf(disassemble([file]).get(file))
    .map(([head]) => head)
    .filter((head) => /\.load/.test(head));
  assert.deepEqual(loads, ["i64.atomic.load"]);
});
