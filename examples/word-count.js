// Counts the words of some files. Workers take lines from a shared queue, and count in one shared map.
//   node examples/word-count.js FILE...
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { SharedHeap } from "nbr-wasm";

const WORKERS = 4;

async function main(files) {
  const heap = await SharedHeap.create();
  const lines = heap.queue("lines");
  for (const file of files) {
    for (const line of readFileSync(file, "utf8").split("\n")) lines.push(line);
  }
  const start = () => new Worker(new URL(import.meta.url), { workerData: heap.handle });
  await Promise.all(Array.from({ length: WORKERS }, () => once(start(), "exit")));

  const counts = [...heap.map("counts")].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1));
  for (const [word, count] of counts.slice(0, 10)) console.log(`${count}\t${word}`);
  console.log(`${counts.length} different words`);
}

async function work(handle) {
  const heap = await SharedHeap.attach(handle);
  const lines = heap.queue("lines");
  const counts = heap.map("counts");
  for (let line = lines.shift(); line !== undefined; line = lines.shift()) {
    for (const word of line.toLowerCase().match(/\p{L}+/gu) ?? []) counts.update(word, (n = 0) => n + 1);
  }
  heap.detach();
}

if (!isMainThread) {
  await work(workerData);
} else if (process.argv.length > 2) {
  await main(process.argv.slice(2));
} else {
  console.error("Usage: node examples/word-count.js FILE...");
  process.exitCode = 2;
}
