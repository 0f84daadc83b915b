import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { SharedHeap } from "nbr-wasm";

export const KiB = 2 ** 10;
export const MiB = 2 ** 20;
/** NBR_HEAVY=1 runs the collections' tests at larger sizes. */
export const HEAVY = process.env.NBR_HEAVY === "1";

const RELEASE = new URL("../../../dist/index.js", import.meta.url).href;

const heapsCreated = new WeakMap();

/** The hash seed decides where entries lie, so a failure replays only with the same one. NBR_SEED changes them all. */
function seedNextHeap(context) {
  const ordinal = heapsCreated.get(context) ?? 0;
  heapsCreated.set(context, ordinal + 1);
  const digest = createHash("sha256")
    .update(`${process.env.NBR_SEED ?? 1} ${context.name} ${ordinal}`)
    .digest();
  context.mock.method(crypto, "getRandomValues", (words) => words.fill(digest.readBigUInt64LE()), {
    times: 1,
  });
}

export async function createHeap(context, maxBytes = 64 * MiB) {
  seedNextHeap(context);
  const heap = await SharedHeap.create({ maxBytes });
  context.after(() => heap.detach());
  return heap;
}

/**
 * Runs `job({ heap, assert, ready, startChild }, input)` in a worker that has attached. The job is sent as
 * source, so it can use nothing else from its file. `done` gives its result once the worker has exited.
 */
export function startThread(heap, job, input?, library = RELEASE) {
  const worker = new Worker(new URL("thread.js", import.meta.url), {
    execArgv: [],
    workerData: { library, handle: heap.handle, source: String(job), input },
  });
  let result: unknown;
  const done = new Promise((resolve, reject) => {
    worker.on("error", reject).on("exit", () => setImmediate(resolve, result));
  });
  const ready = new Promise((resolve, reject) => {
    worker.on("message", (message) => {
      if (message === "ready") resolve(undefined);
      else result = message.result;
    });
    done.then(resolve, reject);
  });
  ready.catch(() => {});
  return { worker, ready, done };
}

/** Runs the job in `count` workers, with `index` and `count` added to its input. */
export function inThreads(heap, count, job, input = {}, library = RELEASE) {
  const start = (_, index) => startThread(heap, job, { ...input, index, count }, library).done;
  return Promise.all(Array.from({ length: count }, start));
}

export function sharedWords(length = 1) {
  return new Int32Array(new SharedArrayBuffer(length * 4));
}

export function raise(flag, index = 0) {
  Atomics.store(flag, index, 1);
  Atomics.notify(flag, index);
}

export async function until(condition) {
  for (const deadline = Date.now() + 30_000; !condition(); await sleep(5)) {
    if (Date.now() > deadline) throw new Error(`This never became true: ${condition}`);
  }
}

/** Calls `write(0)`, `write(1)` and so on until the heap is full, and gives the number that fitted. */
export function fill(write) {
  for (let count = 0; ; count++) {
    try {
      write(count);
    } catch (error) {
      if (error.name === "HeapFullError") return count;
      throw error;
    }
  }
}

/** Bytes that differ with the seed and the place, and do not repeat with a page. */
export function pattern(length, seed = 0) {
  const period = Buffer.from(Array.from({ length: 251 }, (_, index) => index * 7 + seed));
  return new Uint8Array(Buffer.alloc(length, period));
}
