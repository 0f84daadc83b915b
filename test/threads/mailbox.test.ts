import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { PARKED, SLOT_MAILBOX } from "../../assembly/memory/layout.ts";
import { hasMail, postMail } from "../../host/runtime/mail.ts";
import { buildProbes, ProbeHeap, retireMany } from "../support/probe.ts";

const [module] = await buildProbes(["nbr+", "release"]);

test("mail from the host neutralizes its thread once, and no other", () => {
  const heap = new ProbeHeap(module);
  const [bystander, target] = [heap.thread(), heap.thread()];
  postMail(heap.words, target.slot);
  postMail(heap.words, target.slot);
  assert.ok(hasMail(heap.words, target.slot));
  assert.deepEqual([target.neutralized(), target.neutralized(), bystander.neutralized()], [1, 1, 0]);
  target.beginRead();
  assert.equal(target.neutralized(), 0);
  assert.equal(target.restartsBy(target.slot), 1);
});

test("mail from before an operation restarts nothing", () => {
  const heap = new ProbeHeap(module);
  const target = heap.thread();
  postMail(heap.words, target.slot);
  target.begin();
  target.beginRead();
  assert.deepEqual([target.neutralized(), target.restartsBy(target.slot)], [0, 0]);
});

const POSTERS = {
  "the host": (heap, slot) => postMail(heap.words, slot),
  "a full bag": (heap) => retireMany(heap.thread(), 16),
};

for (const [poster, post] of Object.entries(POSTERS)) {
  test(`mail from ${poster} wakes a parked thread`, { timeout: 60_000 }, async (context) => {
    const heap = new ProbeHeap(module);
    const { call, slot } = await heap.worker(context);
    const parked = call("park");
    while (Atomics.load(heap.words, heap.field(slot, SLOT_MAILBOX)) !== PARKED) await sleep(1);
    assert.equal(await Promise.race([parked, sleep(50, "asleep")]), "asleep");
    post(heap, slot);
    await parked;
    assert.equal(await call("neutralized"), 1);
  });
}

test("a thread that has mail does not park", { timeout: 60_000 }, async (context) => {
  const heap = new ProbeHeap(module);
  const { call, slot } = await heap.worker(context);
  postMail(heap.words, slot);
  await call("park");
  assert.equal(await call("neutralized"), 1);
});
