// One worker sends short strings to another, as fast as it can.

import { once } from "node:events";
import { MessageChannel, MessagePort, parentPort, Worker } from "node:worker_threads";
import type { HeapHandle } from "../host/collections/index.ts";
import { library } from "./library.ts";

export interface QueueOrder {
  kind: "queue";
  via: "queue" | "postMessage";
}

export interface QueueResult {
  opsPerSecond: number;
}

/** Enough for a few tenths of a second each. */
const MESSAGES: Record<QueueOrder["via"], number> = { queue: 2_048_000, postMessage: 204_800 };
const TEXTS: string[] = Array.from({ length: 1024 }, (_, index) => ["job:", index].join(""));

function expect(text: unknown, index: number): void {
  if (text !== TEXTS[index % TEXTS.length]) throw new Error(`Message ${index} arrived as ${text}.`);
}

async function openEnds(
  ticket: unknown,
  count: number,
): Promise<{ send(text: string): void; receiveAll(): Promise<void> }> {
  if (ticket instanceof MessagePort) {
    const receiveAll = (): Promise<void> =>
      new Promise((resolve) => {
        let index = 0;
        ticket.removeAllListeners("message").on("message", (text) => {
          expect(text, index);
          if (++index === count) resolve();
        });
      });
    return { send: (text) => ticket.postMessage(text), receiveAll };
  }
  const queue = (await (await library()).SharedHeap.attach(ticket as HeapHandle)).queue<string>("queue");
  async function receiveAll(): Promise<void> {
    for (let index = 0; index < count; index++) expect(queue.shift() ?? (await queue.take()), index);
  }
  return { send: (text) => queue.push(text), receiveAll };
}

export async function queueWorker({ via }: QueueOrder, ticket: unknown, sends: boolean): Promise<void> {
  const port = parentPort as MessagePort;
  const count = MESSAGES[via];
  const { send, receiveAll } = await openEnds(ticket, count);
  port.on("message", async () => {
    if (sends) for (let index = 0; index < count; index++) send(TEXTS[index % TEXTS.length] as string);
    else await receiveAll();
    port.postMessage(0);
  });
}

export async function runQueueTrial(order: QueueOrder, script: URL): Promise<QueueResult> {
  const heap = await (await library()).SharedHeap.create();
  const { port1, port2 } = new MessageChannel();
  const workers = [port1, port2].map((port, index) => {
    const ticket = order.via === "queue" ? heap.handle : port;
    const transferList = ticket === port ? [port] : [];
    return new Worker(script, {
      workerData: { order, ticket, sends: index === 1 },
      transferList,
      execArgv: [],
    });
  });
  async function timeRound(): Promise<number> {
    const started = performance.now();
    for (const worker of workers) worker.postMessage(0);
    await Promise.all(workers.map((worker) => once(worker, "message")));
    return (MESSAGES[order.via] * 1000) / (performance.now() - started);
  }
  // The first round is the warm-up.
  await timeRound();
  return { opsPerSecond: await timeRound() };
}
