import assert from "node:assert/strict";
import { test } from "node:test";
import { MAX_SLOTS, PAGE_BYTES, SLOT_TIMESTAMP } from "../../assembly/memory/layout.ts";
import { hasMail } from "../../host/runtime/mail.ts";
import { buildProbes, MIB, ProbeHeap, retireMany } from "../support/probe.ts";

const NO_FREE_SLOT = -1;
const NO_MEMORY = -2;
const [module] = await buildProbes(["nbr+", "checked"]);

test("all 288 slots can be taken, one more is refused, and a freed one is taken again", () => {
  const heap = new ProbeHeap(module);
  const threads = Array.from({ length: MAX_SLOTS }, () => heap.thread());
  assert.deepEqual(
    threads.map(({ slot }) => slot),
    [...Array(288).keys()],
  );
  assert.equal(heap.outsider.attach(999), NO_FREE_SLOT);
  retireMany(threads[0], 16);
  assert.ok(threads.slice(1).every(({ slot }) => hasMail(heap.words, slot)));
  threads[100].detach();
  assert.equal(heap.thread().slot, 100);
});

test("a thousand threads, three at a time, reuse slots and memory", () => {
  const heap = new ProbeHeap(module);
  const pool = [];
  let highWater = 0;
  for (let started = 0; started < 1000; started++) {
    if (pool.length === 3) pool.shift().detach();
    pool.push(heap.thread());
    assert.ok(pool.at(-1).slot < 3);
    retireMany(pool.at(-1), 20);
    if (started === 10) highWater = heap.highWater;
  }
  assert.equal(heap.highWater, highWater);
  for (const thread of pool) thread.detach();
  assert.equal(heap.outsider.bytesInUse(), 0);
});

test("attaching to a full heap fails and holds no slot", () => {
  const heap = new ProbeHeap(module, { maxBytes: 2 * MIB });
  const first = heap.thread();
  heap.thread();
  const spare = first.allocate(PAGE_BYTES);
  while (first.allocate(PAGE_BYTES));
  assert.equal(heap.outsider.attach(99), NO_MEMORY);
  first.free(spare);
  assert.equal(heap.thread().slot, 2);
});

test("a slot's timestamp rises from owner to owner", () => {
  const heap = new ProbeHeap(module);
  let last = 0;
  for (let owners = 0; owners < 5; owners++) {
    const thread = heap.thread();
    assert.equal(heap.words[heap.field(0, SLOT_TIMESTAMP)], last);
    retireMany(thread, 40);
    if (owners % 2) thread.detach();
    else heap.outsider.recover(thread.owner, 99);
    const timestamp = heap.words[heap.field(0, SLOT_TIMESTAMP)];
    assert.ok(timestamp > last && timestamp % 2 === 0);
    last = timestamp;
  }
});

test("recovery finishes the broadcast that a dead thread began", () => {
  const heap = new ProbeHeap(module);
  const [dead, reader] = [heap.thread(), heap.thread()];
  heap.words[heap.field(dead.slot, SLOT_TIMESTAMP)] = 1;
  assert.equal(heap.outsider.recover(dead.owner, 99), 1);
  assert.equal(heap.words[heap.field(dead.slot, SLOT_TIMESTAMP)], 2);
  assert.ok(hasMail(heap.words, reader.slot));
});

test("garbage that is reserved when its thread leaves is freed by a later sweep", () => {
  const heap = new ProbeHeap(module);
  const [leaver, holder] = [heap.thread(), heap.thread()];
  const record = leaver.create(0);
  assert.ok(holder.reserve(record, 0));
  leaver.retire(record);
  leaver.detach();
  assert.equal(holder.garbageOf(leaver.slot), 1);
  holder.detach();
  heap.outsider.sweep(99);
  assert.equal(heap.outsider.bytesInUse(), 0);
});
