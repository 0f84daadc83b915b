// A string is stored as ASCII if it is that, and otherwise as its UTF-16 code units. Unlike UTF-8, those keep a
// lone surrogate and sort as JavaScript does. TextEncoder and TextDecoder only ever get unshared bytes.

import type { Views } from "./views.ts";

const TINY_STRING = 16;
/** Up to this length a loop beats a call into the engine's encoder. */
export const SHORT_STRING = 96;
/** Engines limit the number of arguments. */
const UNITS_PER_CALL = 8192;

const encoder = new TextEncoder();
const decoder = new TextDecoder();
const { fromCharCode } = String;
/** An array of each short length, reused as arguments. */
const argumentLists: number[][] = Array.from({ length: SHORT_STRING + 1 }, (_, length) =>
  Array.from({ length }, () => 0),
);

export function isAscii(text: string): boolean {
  return !/[\u0080-\uffff]/.test(text);
}

/** Writes a byte for each code unit, and says whether that kept them all. */
export function tryWriteAscii(text: string, bytes: Uint8Array, at: number): boolean {
  let all = 0;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    all |= unit;
    bytes[at + index] = unit;
  }
  return all < 0x80;
}

export function writeAscii(text: string, bytes: Uint8Array, at: number): void {
  bytes.set(encoder.encode(text), at);
}

export function writeUtf16(text: string, units: Uint16Array, at: number): void {
  const first = at / 2;
  for (let index = 0; index < text.length; index++) units[first + index] = text.charCodeAt(index);
}

/** Engines make a call with its arguments written out much faster than one that spreads an array. */
// biome-ignore format: a table
function readTinyAscii(words: Int32Array, first: number, length: number): string {
  const word0 = words[first] as number, word1 = words[first + 1] as number;
  const word2 = words[first + 2] as number, word3 = words[first + 3] as number;
  const a = word0 & 0xff, b = (word0 >> 8) & 0xff, c = (word0 >> 16) & 0xff, d = word0 >>> 24;
  const e = word1 & 0xff, f = (word1 >> 8) & 0xff, g = (word1 >> 16) & 0xff, h = word1 >>> 24;
  const i = word2 & 0xff, j = (word2 >> 8) & 0xff, k = (word2 >> 16) & 0xff, l = word2 >>> 24;
  const m = word3 & 0xff, n = (word3 >> 8) & 0xff, o = (word3 >> 16) & 0xff, p = word3 >>> 24;
  switch (length) {
    case 0: return "";
    case 1: return fromCharCode(a);
    case 2: return fromCharCode(a, b);
    case 3: return fromCharCode(a, b, c);
    case 4: return fromCharCode(a, b, c, d);
    case 5: return fromCharCode(a, b, c, d, e);
    case 6: return fromCharCode(a, b, c, d, e, f);
    case 7: return fromCharCode(a, b, c, d, e, f, g);
    case 8: return fromCharCode(a, b, c, d, e, f, g, h);
    case 9: return fromCharCode(a, b, c, d, e, f, g, h, i);
    case 10: return fromCharCode(a, b, c, d, e, f, g, h, i, j);
    case 11: return fromCharCode(a, b, c, d, e, f, g, h, i, j, k);
    case 12: return fromCharCode(a, b, c, d, e, f, g, h, i, j, k, l);
    case 13: return fromCharCode(a, b, c, d, e, f, g, h, i, j, k, l, m);
    case 14: return fromCharCode(a, b, c, d, e, f, g, h, i, j, k, l, m, n);
    case 15: return fromCharCode(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o);
    default: return fromCharCode(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p);
  }
}

/** `at` is a multiple of 4. */
export function readAscii({ bytes, words }: Views, at: number, length: number): string {
  if (length <= TINY_STRING) return readTinyAscii(words, at >>> 2, length);
  if (length > SHORT_STRING) return decoder.decode(bytes.slice(at, at + length));
  const units = argumentLists[length] as number[];
  for (let index = 0; index < length; index++) units[index] = bytes[at + index] as number;
  return fromCharCode(...units);
}

export function readUtf16(units: Uint16Array, at: number, byteLength: number): string {
  const end = (at + byteLength) / 2;
  let text = "";
  for (let start = at / 2; start < end; start += UNITS_PER_CALL) {
    text += Reflect.apply(fromCharCode, null, units.subarray(start, Math.min(end, start + UNITS_PER_CALL)));
  }
  return text;
}
