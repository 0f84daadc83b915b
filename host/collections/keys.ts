// Keys in the form that `KeyType` in layout.ts describes. A string is ASCII if it can be, and otherwise its UTF-16
// code units. Unlike UTF-8, those keep a lone surrogate and sort as JavaScript does.

import { MAX_KEY_LENGTH } from "../../assembly/collections/layout.ts";
import { readLatin1, readUtf16 } from "./codec/strings.ts";
import type { CollectionsModule } from "./module.ts";
import type { Views } from "./views.ts";

const SHAPE_BYTES = 2;

export function badKey(key: unknown): TypeError {
  return new TypeError(`A key is a string or a number, not ${key === null ? "null" : typeof key}.`);
}

/** Pads with zeros to a whole pair of words, because keys are hashed and compared eight bytes at a time. */
function endKey(words: Int32Array, at: number, last: number, isPartial: boolean): number {
  const end = (at + Number(isPartial) + 1) & ~1;
  words[at] = last;
  words[at + 1] = 0;
  return end;
}

function writeWideKey(words: Int32Array, at: number, key: string): number {
  const { length } = key;
  if (length > MAX_KEY_LENGTH)
    throw new RangeError(
      `A key has at most ${MAX_KEY_LENGTH} UTF-16 code units, and this one has ${length}.`,
    );
  let low = (length << 1) | 1;
  for (let index = 0; index < length; index += 2) {
    words[at++] = low | (key.charCodeAt(index) << 16);
    low = index + 1 < length ? key.charCodeAt(index + 1) : 0;
  }
  return endKey(words, at, low, length % 2 === 0);
}

/** Writes from `words[start]` on, and returns the index after the key. */
export function writeStringKey(words: Int32Array, start: number, key: string): number {
  const { length } = key;
  if (length > MAX_KEY_LENGTH) return writeWideKey(words, start, key);
  let at = start;
  // The two bytes that are left over from the last word, which at first are the shape.
  let low = length << 1;
  let all = 0;
  let index = 0;
  for (; index + 4 <= length; index += 4) {
    const a = key.charCodeAt(index);
    const b = key.charCodeAt(index + 1);
    const c = key.charCodeAt(index + 2);
    const d = key.charCodeAt(index + 3);
    all |= a | b | c | d;
    words[at++] = low | (a << 16) | (b << 24);
    low = c | (d << 8);
  }
  const a = index < length ? key.charCodeAt(index) : 0;
  const b = index + 1 < length ? key.charCodeAt(index + 1) : 0;
  const c = index + 2 < length ? key.charCodeAt(index + 2) : 0;
  if ((all | a | b | c) >= 0x80) return writeWideKey(words, start, key);
  words[at] = low | (a << 16) | (b << 24);
  return endKey(words, at + 1, c, index + 2 < length);
}

/** Asks a map for a string key. One of up to 14 ASCII characters goes as arguments, and spares the buffer. */
// biome-ignore format: a table
export function getByString(wasm: CollectionsModule, words: Int32Array, map: number, key: string): void {
  const { length } = key;
  if (length <= 14) {
    const a = length > 0 ? key.charCodeAt(0) : 0, b = length > 1 ? key.charCodeAt(1) : 0;
    const c = length > 2 ? key.charCodeAt(2) : 0, d = length > 3 ? key.charCodeAt(3) : 0;
    const e = length > 4 ? key.charCodeAt(4) : 0, f = length > 5 ? key.charCodeAt(5) : 0;
    const g = length > 6 ? key.charCodeAt(6) : 0, h = length > 7 ? key.charCodeAt(7) : 0;
    const i = length > 8 ? key.charCodeAt(8) : 0, j = length > 9 ? key.charCodeAt(9) : 0;
    const k = length > 10 ? key.charCodeAt(10) : 0, l = length > 11 ? key.charCodeAt(11) : 0;
    const m = length > 12 ? key.charCodeAt(12) : 0, n = length > 13 ? key.charCodeAt(13) : 0;
    if ((a | b | c | d | e | f | g | h | i | j | k | l | m | n) < 0x80) {
      wasm.getByWords(map,
        (length << 1) | (a << 16) | (b << 24), c | (d << 8) | (e << 16) | (f << 24),
        g | (h << 8) | (i << 16) | (j << 24), k | (l << 8) | (m << 16) | (n << 24));
      return;
    }
  }
  writeStringKey(words, 0, key);
  wasm.getByString(map);
}

/** The padded size of the string key at the address `at`. */
export function stringKeyBytes(views: Views, at: number): number {
  const shape = views.units[at >>> 1] as number;
  return (((shape >> 1) << (shape & 1)) + SHAPE_BYTES + 7) & ~7;
}

export function readStringKey(views: Views, at: number): string {
  const shape = views.units[at >>> 1] as number;
  return shape & 1
    ? readUtf16(views, at + SHAPE_BYTES, shape - 1)
    : readLatin1(views, at + SHAPE_BYTES, shape >> 1);
}
