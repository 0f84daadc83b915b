import type { Kind, Seek, Status } from "../../assembly/collections/layout.ts";

/** The build defines these. */
declare const WASM_BASE64: string;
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

  create(kind: Kind, budget: number): number;
  destroy(collection: number): void;
  get(collection: number, shape: number, use: number): number;
  seek(collection: number, shape: number, target: Seek): number;
  stage(shape: number, valueBytes: number): number;
  put(collection: number, shape: number, valueBytes: number, staged: number, condition: number): Status;
  remove(collection: number, shape: number): number;
  shift(queue: number): number;
  size(collection: number): number;
  beginIteration(collection: number): number;
  release(): void;
}

let compiled: WebAssembly.Module | undefined;

/** Not `WebAssembly.compile`: an idle WebKit worker can miss the news that it is done, and sleep for ever. */
export function collectionsModule(): WebAssembly.Module {
  compiled ??= new WebAssembly.Module(
    Uint8Array.from(atob(WASM_BASE64), (character) => character.charCodeAt(0)),
  );
  return compiled;
}
