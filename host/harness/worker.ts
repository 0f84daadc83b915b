// A trial's worker thread: the steps that the coordinator asks of it, in run-trial.ts.

import { PHASE, WAITING } from "../../assembly/bench/control.ts";
import type { Fault } from "../../assembly/memory/faults.ts";
import type { Port } from "../platform/platform.ts";
import { type BenchModule, instantiateBench } from "../runtime/bench-module.ts";
import { LatencySampler } from "./latency.ts";
import type { TrialSpec } from "./trial.ts";
import { type Mix, parseWorkload } from "./workload.ts";

/** Keys by their count and their sum. */
export interface Tally {
  keys: bigint;
  sum: bigint;
}

export interface Findings extends Tally {
  fault: Fault;
  unreachedBytes: number;
}

export class TrialWorker {
  #wasm!: BenchModule;
  #words!: Int32Array;
  #index = 0;
  readonly #sampler = new LatencySampler();

  load(module: WebAssembly.Module, memory: WebAssembly.Memory, index: number): void {
    const { startTimer, stopTimer } = this.#sampler;
    this.#wasm = instantiateBench(module, memory, { workload: { startTimer, stopTimer } });
    this.#words = new Int32Array(memory.buffer, 0, PHASE / 4 + 1);
    this.#index = index;
  }

  /** Returns the slot's index, which is negative if memory has run out. */
  attach(): number {
    return this.#wasm.attach(this.#index + 1);
  }

  detach(): void {
    this.#wasm.detach();
  }

  sweep(): void {
    this.#wasm.sweep(this.#index + 1);
  }

  createSet(): boolean {
    return this.#wasm.createSet() !== 0;
  }

  /** Adds `count` keys. False if memory ran out first. */
  prefill({ seed, keys, workload, zipf }: TrialSpec, count: number): boolean {
    const { inserts, deletes } = parseWorkload(workload) as Mix;
    this.#wasm.openSet();
    this.#wasm.configure(seed, this.#index, keys, inserts, deletes, zipf !== null);
    for (let left = count; left > 0 && Atomics.load(this.#words, PHASE / 4) === WAITING; ) {
      const added = this.#wasm.prefillBatch(left);
      if (added < 0) return false;
      left -= added;
    }
    return true;
  }

  /** Runs from the common start until the trial stops. Returns the sampled latencies. */
  run({ sampleLatency, seconds }: TrialSpec): Float32Array {
    const { awaitStart, runBatch } = this.#wasm;
    awaitStart();
    if (sampleLatency) this.#sampler.reset(seconds);
    while (runBatch(sampleLatency ? this.#sampler.nextRate() : 0));
    return this.#sampler.samples();
  }

  stall(parked: boolean): void {
    this.#wasm.stall(parked);
  }

  tally(): Tally {
    return { keys: this.#wasm.talliedKeys(), sum: this.#wasm.talliedSum() };
  }

  /** Every other thread must have detached. This one leaves too, so that what is still allocated can be counted. */
  survey(): Findings {
    const wasm = this.#wasm;
    const fault = wasm.survey();
    this.detach();
    this.sweep();
    return {
      fault,
      keys: wasm.surveyedKeys(),
      sum: wasm.surveyedSum(),
      unreachedBytes: wasm.unreachedBytes(),
    };
  }
}

export type Step = keyof TrialWorker;
export type Request = { step: Step; parameters: unknown[] };
export type Reply = { result: unknown } | { error: string };

export function serveTrials(port: Port): void {
  const worker = new TrialWorker();
  port.onMessage((message) => {
    const { step, parameters } = message as Request;
    try {
      port.post({ result: Reflect.apply(worker[step], worker, parameters) } satisfies Reply);
    } catch (error) {
      port.post({ error: error instanceof Error ? error.message : String(error) } satisfies Reply);
    }
  });
}
