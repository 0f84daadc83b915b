// Kills busy workers, and prints what became of their slots.
import { setTimeout as sleep } from "node:timers/promises";
import { SharedHeap } from "nbr-wasm";
import { startWorker } from "./start.js";

/** Filling the long counter is one step that cannot be interrupted, so an early `exit` falls inside it. */
const COUNTER_LENGTHS = [1, 1, 1, 1, 2 ** 23, 2 ** 23];
const PATIENCE_MILLISECONDS = Number(process.argv[3]);

const outcome = { killed: COUNTER_LENGTHS.length, recovered: 0, recoveredWhileRunning: 0 };

async function round(length) {
  const heap = await SharedHeap.create({ maxBytes: 2 ** 24 });
  const steps = new Int32Array(new SharedArrayBuffer(4 * length));
  const worker = startWorker("killed-worker.js");
  heap.watch(worker);
  worker.postMessage({ handle: heap.handle, counter: steps.buffer });
  while (steps.at(-1) < 3) await sleep(5);

  // The library's listener came first, so this one sees the very moment of a recovery.
  let stepsAtRecovery;
  const look = () => {
    if (heap.stats().threads === 1) stepsAtRecovery ??= steps.at(-1);
  };
  worker.once?.("exit", look);
  worker.terminate();
  const deadline = Date.now() + PATIENCE_MILLISECONDS;
  for (look(); stepsAtRecovery === undefined && Date.now() < deadline; look()) await sleep(1);
  await sleep(200);
  if (stepsAtRecovery !== undefined) {
    outcome.recovered++;
    if (steps.at(-1) !== stepsAtRecovery) outcome.recoveredWhileRunning++;
  }
  if (heap.map("busy").update("after", () => 1) !== 1) throw new Error("The heap no longer works.");
  heap.detach();
}

await Promise.all(COUNTER_LENGTHS.map(round));
console.log(JSON.stringify(outcome));
process.exit();
