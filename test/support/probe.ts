// A heap whose threads are instances of assembly/probe.ts. A test may drive several from one real thread.
import assert from "node:assert/strict";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { HIGH_WATER_PAGE, PAGE_BYTES, SLOT_BYTES, SLOTS } from "../../assembly/memory/layout.ts";
import { RECLAIMERS } from "../../host/catalog.ts";
import { instantiate } from "../../host/runtime/instantiate.ts";
import { buildModules } from "../../scripts/wasm.ts";

export const MIB = 2 ** 20;

/** Compiles the probe for each `[reclaimer, target]`. */
export async function buildProbes(...variants) {
  const jobs = variants.map(([reclaimer, target]) => ({
    entry: "test/support/assembly/probe.ts",
    target,
    chosen: { ChosenReclaimer: RECLAIMERS.find(({ name }) => name === reclaimer).source },
  }));
  return (await buildModules(jobs)).map((binary) => new WebAssembly.Module(binary));
}

// Plain JavaScript, which starts without the TypeScript loader.
const REMOTE_THREAD = `
  const { parentPort, workerData: { module, memory } } = require("node:worker_threads");
  const fail = (fault) => { throw new Error("fault " + fault); };
  const { exports } = new WebAssembly.Instance(module, { env: { memory }, imports: { fail } });
  parentPort.on("message", ([name, ...values]) => parentPort.postMessage(exports[name](...values)));
`;

export class ProbeHeap {
  #module;
  #owners = 0;

  /** Starts at 1 MiB and grows to `maxBytes`. */
  constructor(module, { maxBytes = 16 * MIB, bagSize = 16, batchBytes = 4096 } = {}) {
    this.#module = module;
    this.memory = new WebAssembly.Memory({ initial: 16, maximum: maxBytes / PAGE_BYTES, shared: true });
    /** An instance with no slot. */
    this.outsider = this.instance();
    this.outsider.format(maxBytes / PAGE_BYTES, bagSize, batchBytes);
  }

  instance() {
    return instantiate(this.#module, this.memory);
  }

  /** An attached instance, with its `owner` and `slot`. */
  thread() {
    const exports = this.instance();
    const owner = ++this.#owners;
    const slot = exports.attach(owner);
    assert.ok(slot >= 0, `attach gave ${slot}`);
    return { ...exports, owner, slot };
  }

  /** An attached instance on a real thread, which ends with the test. */
  async worker(context) {
    const workerData = { module: this.#module, memory: this.memory };
    const worker = new Worker(REMOTE_THREAD, { eval: true, execArgv: [], workerData });
    context.after(() => worker.terminate());
    const call = async (...request) => {
      worker.postMessage(request);
      return (await once(worker, "message"))[0];
    };
    const owner = ++this.#owners;
    return { call, owner, slot: await call("attach", owner), terminate: () => worker.terminate() };
  }

  get words() {
    return new Int32Array(this.memory.buffer);
  }

  /** The index in `words` of a field of a slot. */
  field(slot, offset) {
    return (SLOTS + slot * SLOT_BYTES + offset) / 4;
  }

  bytes(block, length) {
    return new Uint8Array(this.memory.buffer, block, length);
  }

  get highWater() {
    return this.words[HIGH_WATER_PAGE / 4] * PAGE_BYTES;
  }
}

/** Retires `count` fresh records, each in an operation of its own. */
export function retireMany(thread, count) {
  for (let done = 0; done < count; done++) {
    thread.begin();
    thread.retire(thread.create(0));
    thread.end();
  }
}
