// Runs program.wasm on four workers, which insert and remove the same keys.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { isMainThread, Worker, workerData } from "node:worker_threads";

const PAGES = 64;
const KEYS = 1000;

const instantiate = (module, memory) => new WebAssembly.Instance(module, { env: { memory } }).exports;

if (isMainThread) {
  const module = new WebAssembly.Module(readFileSync("program.wasm"));
  const memory = new WebAssembly.Memory({ initial: 16, maximum: PAGES, shared: true });
  const wasm = instantiate(module, memory);
  wasm.format(PAGES);
  if (!wasm.attach(1)) throw new Error("Could not attach.");
  const set = wasm.create();
  const start = (owner) =>
    new Worker(new URL(import.meta.url), { workerData: { module, memory, set, owner } });
  await Promise.all([2, 3, 4, 5].map((owner) => once(start(owner), "exit")));
  let left = 0;
  for (let key = 0; key < KEYS; key++) left += wasm.remove(set, key);
  console.log(`${left} keys are left`);
} else {
  const { module, memory, set, owner } = workerData;
  const wasm = instantiate(module, memory);
  if (!wasm.attach(owner)) throw new Error("Could not attach.");
  // Each worker allocates more than the whole memory holds.
  for (let step = 0; step < 500 * KEYS; step++) {
    wasm.remove(set, step % KEYS);
    if (wasm.insert(set, step % KEYS) < 0) throw new Error("Out of memory.");
  }
  wasm.detach();
}
