import {
  ARRIVED,
  PEAK_GARBAGE,
  PHASE,
  RUNNING,
  STALLING,
  STOPPED,
  ZIPF_TABLE,
} from "../../assembly/bench/control.ts";
import {
  HIGH_WATER_PAGE,
  PAGE_BITMAP,
  PAGE_BYTES,
  SLOT_BAG,
  SLOT_BYTES,
  SLOTS,
  SLOTS_IN_USE,
} from "../../assembly/memory/layout.ts";
import { type BenchModule, instantiateBench } from "../runtime/bench-module.ts";
import { hasMail, postMail } from "../runtime/mail.ts";
import type { TrialSpec } from "./trial.ts";
import { zipfTable } from "./workload.ts";

export interface ThreadCounters {
  operations: number;
  garbage: number;
  /** The part of the garbage that is not yet safe to free. */
  inLimbo: number;
  freed: number;
  signals: number;
  restarts: number;
  hasMail: boolean;
}

/** Where two fields of the Bag in assembly/reclaimers/bag.ts lie. */
const BAG = { safe: 8, tail: 16 };
export const BATCH_BYTES = 4096;
/** Batches of a block or two, so that a checked trial goes through the pools all the time. */
const CHECKED_BATCH_BYTES = 64;

/** The coordinator's view of a trial's memory. Nothing here waits, so a page's main thread may use it. */
export class Arena {
  readonly #wasm: BenchModule;
  readonly #memory: WebAssembly.Memory;
  readonly #words: Int32Array;

  constructor(module: WebAssembly.Module, memory: WebAssembly.Memory) {
    this.#wasm = instantiateBench(module, memory);
    this.#memory = memory;
    this.#words = new Int32Array(memory.buffer, 0, PAGE_BITMAP / 4);
  }

  format({ maxMemory, bagSize, checked, keys, zipf }: TrialSpec): void {
    this.#wasm.format(maxMemory / PAGE_BYTES, bagSize, checked ? CHECKED_BATCH_BYTES : BATCH_BYTES);
    if (zipf === null) return;
    const table = zipfTable(keys, zipf);
    new Float64Array(this.#memory.buffer, ZIPF_TABLE, table.length).set(table);
  }

  get phase(): number {
    return this.#load(PHASE);
  }

  get arrived(): number {
    return this.#load(ARRIVED);
  }

  get peakBytes(): number {
    return this.#load(HIGH_WATER_PAGE) * PAGE_BYTES;
  }

  get peakGarbage(): number {
    return Math.max(this.#load(PEAK_GARBAGE), this.total("garbage"));
  }

  resetCounters(): void {
    this.#wasm.resetCounters();
  }

  start(): void {
    this.#publish(PHASE, RUNNING);
  }

  stop(): void {
    this.#publish(PHASE, STOPPED);
  }

  /** Keeps the stalled thread inside its operation, or lets it go on. */
  setStalling(stalling: boolean, slot: number): void {
    this.#publish(STALLING, Number(stalling));
    if (!stalling) postMail(this.#words, slot);
  }

  threads(): ThreadCounters[] {
    const wasm = this.#wasm;
    return Array.from({ length: this.#load(SLOTS_IN_USE) }, (_, slot) => ({
      operations: wasm.operationsBy(slot),
      garbage: wasm.garbageOf(slot),
      inLimbo: this.#inLimbo(slot),
      freed: wasm.freedBy(slot),
      signals: wasm.signalsBy(slot),
      restarts: wasm.restartsBy(slot),
      hasMail: hasMail(this.#words, slot),
    }));
  }

  total(counter: Exclude<keyof ThreadCounters, "hasMail">): number {
    return this.threads().reduce((sum, thread) => sum + thread[counter], 0);
  }

  #inLimbo(slot: number): number {
    const bag = SLOTS + slot * SLOT_BYTES + SLOT_BAG;
    // The safe mark first: read the other way round, it could have passed the tail.
    const safe = this.#load(bag + BAG.safe);
    return (this.#load(bag + BAG.tail) - safe) >>> 0;
  }

  #load(address: number): number {
    return Atomics.load(this.#words, address / 4);
  }

  #publish(address: number, value: number): void {
    Atomics.store(this.#words, address / 4, value);
    Atomics.notify(this.#words, address / 4);
  }
}
