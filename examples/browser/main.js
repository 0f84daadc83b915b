// With a bundler, import from "nbr-wasm". Here serve.js gives the library this name.
import { SharedHeap } from "./nbr-wasm.js";

const RANGE = 20_000;
const element = (id) => document.getElementById(id);

const heap = await SharedHeap.create({ maxBytes: 16 * 2 ** 20 }).catch((error) => {
  element("status").textContent = error.message;
  throw error;
});
const ranges = heap.queue("ranges");
const totals = heap.map("totals");
const gaps = heap.sortedMap("gaps");
const workers = [];
let next = 0;

function addWorker() {
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker.postMessage(heap.handle);
  workers.push(worker);
}

function rowOf(numbers) {
  const row = document.createElement("tr");
  for (const number of numbers) row.insertCell().textContent = number.toLocaleString("en");
  return row;
}

element("add").onclick = addWorker;
// Its slot is recovered by itself. The range that it had taken stays unfinished.
element("kill").onclick = () => workers.pop()?.terminate();
addWorker();
addWorker();

setInterval(() => {
  for (; ranges.size < workers.length; next += RANGE) ranges.push({ from: next, to: next + RANGE });
  element("primes").textContent = (totals.get("primes") ?? 0).toLocaleString("en");
  element("threads").textContent = heap.stats().threads;
  element("gaps").replaceChildren(...Array.from(gaps, rowOf));
}, 100);
