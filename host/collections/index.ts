export {
  CollectionMismatchError,
  HeapDetachedError,
  HeapFullError,
  InvalidHandleError,
  SharedMemoryError,
  TooManyThreadsError,
} from "./errors.ts";
export { SharedHeap } from "./heap.ts";
export type * from "./types.ts";
