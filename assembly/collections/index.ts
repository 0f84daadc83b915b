// The exports of the collections' module, which host/collections/module.ts types. Each is one whole operation.

import { Call } from "./call";
import { Garbage } from "./garbage";
import { Header } from "./header";
import { Kind, REPLY_HELD } from "./layout";
import { Queue } from "./queue/queue";

export * from "./cache/fast-get";
export * from "./cache/operations";
export * from "./fast-paths";
export { readIntegers } from "./hash/many";
export * from "./lifecycle";
export {
  beginIteration,
  endIteration,
  get,
  getEnd,
  getMany,
  getUnheld,
  increment,
  put,
  remove,
  revisit,
  revisitKey,
  scanHashes,
  scanSorted,
  takeKey,
} from "./maps";
export * from "./packed-writes";
export * from "./queue/fast-paths";
export {
  closeQueue,
  finishLease,
  isDrained,
  lastPosition,
  lease,
  mayPush,
  peek,
  push,
  putBack,
  releaseLease,
} from "./queue/queue";
export * from "./registry";
export { stage, unstage } from "./room";

export function size(collection: usize): u32 {
  Call.begin();
  return Call.endWith(
    Header.kind(collection) == Kind.Queue ? Queue.size(collection) : Header.size(collection),
  );
}

/** Lets go of the entry that the last call held. That call's probe of the stack covers this one. */
export function release(): void {
  store<usize>(Call.buffer + REPLY_HELD, 0);
  Garbage.release(0);
}
