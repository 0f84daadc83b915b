import type { Statistic, Sweep } from "../../assembly/collections/cache/layout.ts";
import type { Kind, Seek, Status } from "../../assembly/collections/layout.ts";
import type { Push } from "../../assembly/collections/queue/layout.ts";
import type { Fault } from "../../assembly/memory/faults.ts";
import { SafetyFault } from "../runtime/faults.ts";
import { SharedMemoryError } from "./errors.ts";
import { textToBinary } from "./wasm-text.ts";

/** The build defines these. */
declare const WASM_TEXT: string;
declare const IS_CHECKED: boolean;
declare const BUILD_NUMBER: number;

/** Differs between any two builds that must not share a heap. */
export const THIS_BUILD: number = BUILD_NUMBER;

/** The exports of assembly/collections, where each is described. An address above 2 GiB comes back negative. */
export interface CollectionsModule {
  format(pageLimit: number, bagSize: number, batchBytes: number, seed: bigint): void;
  attach(owner: number): number;
  slotIndex(): number;
  detach(): void;
  recover(owner: number, heir: number): void;
  tidy(): number;
  slotsInUse(): number;
  ownerOf(slot: number): number;
  threads(): number;
  garbageBytes(): number;
  dataBytes(): number;

  create(kind: Kind, first: number, second: number, third: number): number;
  open(kind: Kind, first: number, second: number, third: number): number;
  size(collection: number): number;
  stage(collection: number): Status;
  unstage(): void;
  release(): void;

  get(map: number): number;
  getUnheld(map: number): number;
  getEnd(map: number, end: Seek): number;
  put(map: number, expectedLow: number, expectedHigh: number): Status;
  increment(map: number, by: number): number;
  remove(map: number, expectedLow: number, expectedHigh: number, onlyIfFirst: number): number;
  getMany(map: number, count: number): number;
  readIntegers(map: number, count: number): number;
  beginIteration(collection: number): number;
  endIteration(collection: number): void;
  scanHashes(index: number, cursor: number, window: number, began: number, withValues: number): number;
  scanSorted(map: number, seek: Seek, limit: number, began: number, withValues: number): number;
  takeKey(index: number, hash: number, stampLow: number, stampHigh: number): number;
  revisit(map: number, began: number): number;
  revisitKey(map: number, began: number): number;

  getByNumber(map: number, key: number): number;
  getByString(map: number): void;
  getByWords(map: number, a: number, b: number, c: number, d: number): void;
  getByInteger(map: number, key: number): number;
  setByNumber(map: number, key: number, value: number): Status;
  setByString(map: number, value: number): Status;
  incrementByNumber(map: number, key: number, by: number): number;
  incrementByString(map: number, by: number): number;
  addPacked(map: number, key: number, packed: number): Status;
  replacePacked(map: number, key: number, packed: number): Status;
  incrementPacked(map: number, key: number, by: number): number;
  removeInteger(map: number, key: number): number;

  push(queue: number, capacity: number): Push;
  pushNumber(queue: number, capacity: number, value: number): Push;
  pushShort(queue: number, capacity: number, tag: number, length: number): Push;
  mayPush(queue: number, capacity: number): Push;
  shift(queue: number): number;
  lease(queue: number): number;
  putBack(queue: number): void;
  finishLease(queue: number, cell: number): void;
  releaseLease(queue: number, cell: number): void;
  closeQueue(queue: number): void;
  isDrained(queue: number): number;
  lastPosition(queue: number): number;
  peek(queue: number): number;

  cacheJoin(cache: number): number;
  cachePeek(cache: number, number: number): number;
  cacheGet(cache: number): number;
  cacheRevisit(cache: number, began: number): number;
  cacheRevisitKey(cache: number, began: number): number;
  cachePut(cache: number, expectedLow: number, expectedHigh: number, ttl: number, from: number): Status;
  cacheIncrement(cache: number, by: number, ttl: number): number;
  cacheRemove(cache: number, expectedLow: number, expectedHigh: number): number;
  cacheClaim(cache: number, isLock: number): number;
  cacheUnclaim(cache: number): void;
  cacheClear(cache: number): void;
  cacheSweep(cache: number): Sweep;
  cacheStatistic(cache: number, statistic: Statistic): number;
}

let compiled: WebAssembly.Module | undefined;

function fail(fault: Fault, address: number): never {
  throw new SafetyFault(fault, address);
}

/** Makes this thread's instance. That writes nothing to the memory, so other threads may be running. */
export function instantiateCollections(memory: WebAssembly.Memory): CollectionsModule {
  const imports = {
    env: { memory },
    clock: { now: () => Date.now() },
    ...(IS_CHECKED && { imports: { fail } }),
  };
  try {
    // Not `WebAssembly.compile`: an idle WebKit worker can miss the news that it is done, and sleep for ever.
    compiled ??= new WebAssembly.Module(textToBinary(WASM_TEXT));
    return new WebAssembly.Instance(compiled, imports).exports as unknown as CollectionsModule;
  } catch (cause) {
    if (!(cause instanceof WebAssembly.CompileError || cause instanceof EvalError)) throw cause;
    // A policy forbids compiling, but not validating.
    throw new SharedMemoryError(
      WebAssembly.validate(textToBinary(WASM_TEXT))
        ? "The Content-Security-Policy forbids WebAssembly. Add 'wasm-unsafe-eval' to its script-src."
        : "This engine lacks WebAssembly's threads or SIMD. Use a newer one.",
      { cause },
    );
  }
}
