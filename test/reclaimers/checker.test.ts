// Wrong programs, each of which the checked build must stop, beside the right ones that they differ from.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Fault } from "../../assembly/memory/faults.ts";
import { buildProbes, ProbeHeap } from "../support/probe.ts";

const [nbr, hp] = await buildProbes(["nbr+", "checked"], ["hp", "checked"]);

/** root -> node -> tail, with `reader` in a read phase that has reached the node. */
function scene(module = nbr) {
  const heap = new ProbeHeap(module);
  const [reader, remover] = [heap.thread(), heap.thread()];
  const tail = remover.create(0);
  const node = remover.create(tail);
  const root = remover.create(node);
  reader.begin();
  assert.equal(reader.follow(root), node);
  assert.ok(!reader.neutralized());
  const removeNode = () => {
    remover.begin();
    remover.follow(root);
    assert.ok(remover.reserve(root, node) && remover.relink(root, node, tail));
    remover.retire(node);
    remover.reserve(0, 0);
    remover.end();
    remover.flush();
  };
  return { heap, reader, remover, root, node, tail, removeNode };
}

function assertFault(fault, step) {
  assert.throws(step, { name: "SafetyFault", fault, message: /^[a-z].{20,} \(at 0x[0-9a-f]+\)$/ });
}

for (const bytes of [8, 100, 100_000]) {
  test(`freeing a block of ${bytes} bytes twice`, () => {
    const { reader, remover } = scene();
    const block = reader.allocate(bytes);
    reader.free(block);
    assertFault(Fault.DoubleFree, () => remover.free(block));
  });
}

test("a block whose data looks like poison is not taken for a freed one", () => {
  const { heap, reader } = scene();
  const block = reader.allocate(64);
  heap.bytes(block, 64).fill(0xde);
  reader.free(block);
  assert.equal(reader.allocate(64), block);
});

test("freeing a record twice", () => {
  const { reader } = scene();
  const record = reader.create(0);
  reader.discard(record);
  assertFault(Fault.DoubleFree, () => reader.discard(record));
});

test("retiring a record twice", () => {
  const { reader, remover, node } = scene();
  remover.retire(node);
  assertFault(Fault.DoubleRetire, () => reader.retire(node));
});

test("a freed block is poisoned, and a raw write to it is found when it is next allocated", () => {
  const { heap, reader } = scene();
  const block = reader.allocate(64);
  reader.free(block);
  assert.deepEqual([...heap.bytes(block + 24, 40)], Array(40).fill(0xde));
  heap.bytes(block, 64)[63] = 1;
  assertFault(Fault.WriteToFreed, () => reader.allocate(64));
});

test("writing to a freed record", () => {
  const { reader, node, removeNode } = scene();
  removeNode();
  assertFault(Fault.WriteToFreed, () => reader.write(node, 1));
});

test("writing to a freed record whose block is in use again", () => {
  const { reader, remover, node, removeNode } = scene();
  removeNode();
  assert.equal(remover.create(0), node);
  assertFault(Fault.WriteToFreed, () => reader.write(node, 1));
});

test("writing in a read phase", () => {
  const { reader, node } = scene();
  assertFault(Fault.WriteToUnreserved, () => reader.write(node, 1));
});

test("writing to a record other than the reserved one", () => {
  const { reader, root, node } = scene();
  assert.ok(reader.reserve(root, 0));
  reader.write(root, 1);
  assertFault(Fault.WriteToUnreserved, () => reader.write(node, 1));
});

test("a reserved record may be used after its removal", () => {
  const { reader, node, removeNode } = scene();
  assert.ok(reader.reserve(node, 0));
  removeNode();
  reader.write(node, 7);
  assert.equal(reader.read(node), 7);
  reader.end();
});

test("a load from a freed record is allowed if a check follows it", () => {
  const { reader, node, removeNode } = scene();
  removeNode();
  reader.read(node);
  assert.ok(reader.neutralized());
  reader.end();
});

test("returning a value from a freed record with no check after the load", () => {
  const { reader, node, removeNode } = scene();
  removeNode();
  reader.read(node);
  assertFault(Fault.UncheckedValueUsed, () => reader.end());
});

test("keeping a pointer across a restart", () => {
  const { reader, node, removeNode } = scene();
  removeNode();
  assert.ok(reader.neutralized());
  reader.beginRead();
  reader.read(node);
  assertFault(Fault.UncheckedValueUsed, () => reader.neutralized());
});

test("going on after a failed check", () => {
  const { reader, node, removeNode } = scene();
  removeNode();
  assert.ok(reader.neutralized());
  assertFault(Fault.MailIgnored, () => reader.follow(node));
});

test("following a pointer from a freed record before the check", () => {
  const { reader, node, removeNode } = scene();
  removeNode();
  const next = reader.follow(node);
  assertFault(Fault.UncheckedPointerFollowed, () => reader.read(next));
});

test("reading an unreserved, freed record in a write phase", () => {
  const { reader, root, node, removeNode } = scene();
  assert.ok(reader.reserve(root, 0));
  removeNode();
  assertFault(Fault.ReadOfFreed, () => reader.read(node));
});

test("a CAS whose expected value was freed and came back", () => {
  const { reader, remover, root, node, tail, removeNode } = scene();
  assert.ok(reader.reserve(root, 0));
  removeNode();
  assert.equal(remover.create(tail), node);
  assert.ok(remover.reserve(root, tail) && remover.relink(root, tail, node));
  assertFault(Fault.ExpectedValueReused, () => reader.relink(root, node, tail));
});

test("reading a freed record after its hazard pointer has moved on", () => {
  const { reader, remover, node, removeNode } = scene(hp);
  remover.follow(node);
  removeNode();
  assert.equal(reader.read(node), 0);
  reader.follow(node);
  remover.follow(node);
  remover.flush();
  assertFault(Fault.ReadOfFreed, () => reader.read(node));
});
