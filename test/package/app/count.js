// Three threads count on one key, wherever they run.
import { SharedHeap } from "nbr-wasm";

function count(heap) {
  const counts = heap.map("counts");
  for (let step = 0; step < 1000; step++) counts.update("steps", (steps) => (steps ?? 0) + 1);
}

export async function help(handle) {
  const heap = await SharedHeap.attach(handle);
  count(heap);
  heap.queue("news").push("done");
  heap.detach();
}

export async function lead(startWorker) {
  const heap = await SharedHeap.create();
  const workers = [startWorker(), startWorker()];
  // A web worker that does not load says so only here.
  const failure = new Promise((_, fail) => {
    for (const worker of workers)
      worker.onerror = ({ message }) => fail(new Error(`A worker failed: ${message}`));
  });
  const taking = workers.map(() => heap.queue("news").take());
  for (const worker of workers) worker.postMessage(heap.handle);
  count(heap);
  const taken = await Promise.race([Promise.all(taking), failure]);
  while (heap.stats().threads > 1) await new Promise((resolve) => setTimeout(resolve, 5));
  const outcome = { count: heap.map("counts").get("steps"), taken };
  for (const worker of workers) worker.terminate();
  heap.detach();
  return outcome;
}
