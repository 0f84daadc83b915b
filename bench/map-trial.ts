// Workers read and overwrite random keys of one map.

import { once } from "node:events";
import { MessagePort, parentPort, Worker } from "node:worker_threads";
import type { Key } from "../host/collections/index.ts";
import { CONTENDERS, type Contender, type Store } from "./contenders.ts";

export interface MapOrder {
  kind: "map";
  contender: string;
  keyType: "string" | "number";
  writePercent: number;
  threads: number;
  seconds: number;
}

export interface MapResult {
  opsPerSecond: number;
  bytesPerEntry: number;
  /** Keys that ended with a value that nobody had written to them. */
  wrongValues: number;
}

const KEYS = 20_000;
const BATCH = 1000;
const WARM_UP_SECONDS = 0.25;

/** A key has two values, so that a write changes something. Joined, because a concatenation need not be flat. */
function entriesOf({ keyType }: MapOrder, turn = 0): [Key, Key][] {
  return Array.from({ length: KEYS }, (_, index) =>
    keyType === "number"
      ? [index + 1, 2 * index + turn + 1]
      : [["key:", index].join(""), [turn ? "new:" : "old:", index].join("")],
  );
}

/** Runs batches for about this long, and returns the operations per second. */
async function timeBatches(runBatch: () => unknown, store: Store, seconds: number): Promise<number> {
  const started = performance.now();
  let operations = 0;
  for (; performance.now() - started < seconds * 1000; operations += BATCH) {
    await runBatch();
    await store.flush?.();
  }
  return (operations * 1000) / (performance.now() - started);
}

export async function mapWorker(order: MapOrder, ticket: unknown, seed: number): Promise<void> {
  const port = parentPort as MessagePort;
  const contender = CONTENDERS[order.contender] as Contender;
  const entries = entriesOf(order);
  const keys = entries.map(([key]) => key);
  const values = [...entries, ...entriesOf(order, 1)].map(([, value]) => value);
  const store = await contender.open(ticket, () => entries);
  const writeBelow = Math.round(order.writePercent * 10.24);
  const state = Int32Array.of(seed * 0x9e3779b1);

  function operate(): unknown {
    let bits = state[0] as number;
    bits ^= bits << 13;
    bits ^= bits >>> 17;
    bits ^= bits << 5;
    state[0] = bits;
    const index = (bits >>> 11) % KEYS;
    if ((bits & 1023) >= writeBelow) return store.get(keys[index] as Key);
    return store.set(keys[index] as Key, values[bits & 1024 ? KEYS + index : index] as Key);
  }

  // Counted, so that no engine can drop a read whose result is unused.
  let misses = 0;
  function batch(): void {
    for (let done = 0; done < BATCH; done++) if (operate() === undefined) misses++;
  }
  async function awaitedBatch(): Promise<void> {
    for (let done = 0; done < BATCH; done++) if ((await operate()) === undefined) misses++;
  }

  const runBatch = contender.awaited ? awaitedBatch : batch;
  for (const seconds of [WARM_UP_SECONDS, order.seconds]) {
    port.postMessage([await timeBatches(runBatch, store, seconds), misses]);
    await once(port, "message");
  }
  let wrong = 0;
  for (let index = seed - 1; index < KEYS; index += order.threads) {
    // As text, because one peer keeps numbers as strings.
    const value = String(await store.get(keys[index] as Key));
    if (value !== String(values[index]) && value !== String(values[KEYS + index])) wrong++;
  }
  port.postMessage([wrong]);
}

export async function runMapTrial(order: MapOrder, script: URL): Promise<MapResult> {
  const owner = await (CONTENDERS[order.contender] as Contender).create(() => entriesOf(order));
  const bytesPerEntry = owner.bytes() / KEYS;
  try {
    const workers = Array.from({ length: order.threads }, (_, index) => {
      const ticket = owner.ticket();
      const transferList = ticket instanceof MessagePort ? [ticket] : [];
      return new Worker(script, {
        workerData: { order, ticket, seed: index + 1 },
        transferList,
        execArgv: [],
      });
    });
    const sumOfReplies = async (): Promise<number> =>
      (await Promise.all(workers.map((worker) => once(worker, "message")))).reduce(
        (sum, [[figure]]) => sum + figure,
        0,
      );
    const nextStep = (): Promise<number> => {
      for (const worker of workers) worker.postMessage(0);
      return sumOfReplies();
    };
    await sumOfReplies();
    return { opsPerSecond: await nextStep(), bytesPerEntry, wrongValues: await nextStep() };
  } finally {
    owner.close?.();
  }
}
