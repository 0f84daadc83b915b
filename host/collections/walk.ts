// Iteration. Each step is an operation of its own that resumes from the last key, so nothing is held while the
// loop's body runs, and mail costs one step at most.

import { Seek } from "../../assembly/collections/layout.ts";
import { birthOf, keyOf, valueIn } from "./entry.ts";
import { NO_KEY, type Session } from "./session.ts";
import type { Key } from "./types.ts";

export interface Walk {
  withValues: boolean;
  /** For a sorted map only. */
  from?: Key;
  /** Asked after the iteration has begun. Its answer ends the walk at the first key that it holds for. */
  findEnd?(): (key: Key) => boolean;
}

export function* walk(
  session: Session,
  map: number,
  { withValues, from, findEnd }: Walk,
): Generator<[Key, unknown], undefined> {
  const { views } = session;
  const began = session.wasm.beginIteration(map);
  const isPastEnd = findEnd?.();
  let entry =
    from === undefined ? session.seek(map, Seek.First, NO_KEY) : session.seek(map, Seek.AtOrAfterKey, from);
  while (entry !== 0) {
    const key = keyOf(views, entry);
    const pastEnd = isPastEnd?.(key);
    // Without this, a body that adds keys ahead of itself would never finish.
    const wanted = !pastEnd && birthOf(views, entry) <= began;
    const value = wanted && withValues ? valueIn(views, entry) : undefined;
    session.finish(entry);
    if (pastEnd) break;
    if (wanted) yield [key, value];
    entry = session.seek(map, Seek.AfterKey, key);
  }
}
