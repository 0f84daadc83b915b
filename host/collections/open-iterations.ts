// A map packs no new key while an iteration is under way, so each must be ended, even one whose iterator is dropped.

import type { CollectionsModule } from "./module.ts";

/** Finalizers run only in the event loop. A thread that never returns to it must not pile them up. */
const MOST_WATCHED = 1024;

let watched = 0;
const dropped = new FinalizationRegistry<() => void>((end) => end());

/** For an iteration that has just begun. Returns the function that ends it, which is to be called once at most. */
export function endWith(iterator: object, wasm: CollectionsModule, collection: number): () => void {
  const isWatched = watched < MOST_WATCHED;
  const end = (): void => {
    if (isWatched) {
      watched--;
      dropped.unregister(end);
    }
    wasm.endIteration(collection);
  };
  if (isWatched) {
    watched++;
    dropped.register(iterator, end, end);
  }
  return end;
}
