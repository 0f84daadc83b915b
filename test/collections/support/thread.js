// The body of a test's worker. It is plain JavaScript, so that a worker starts without a TypeScript loader.
import assert from "node:assert/strict";
import { parentPort, Worker, workerData } from "node:worker_threads";

const { library, handle, source, input } = workerData;
const { SharedHeap } = await import(library);
const heap = await SharedHeap.attach(handle);
// tsx wraps named functions in calls to `__name`.
const job = new Function("__name", `return ${source}`)((named) => named);
const ready = () => parentPort.postMessage("ready");
const startChild = (childJob, childInput) =>
  new Worker(new URL(import.meta.url), {
    workerData: { ...workerData, source: String(childJob), input: childInput },
  });
parentPort.postMessage({ result: await job({ heap, assert, ready, startChild }, input) });
