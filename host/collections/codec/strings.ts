// Text is stored as Latin-1, UTF-8 or UTF-16, whichever is exact, small and quick. Node's `Buffer` does the work
// where there is one. TextEncoder and TextDecoder stand in elsewhere, and refuse shared memory.

import { LATIN1, UTF8, UTF16 } from "./format.ts";
import { latin1Slice, latin1Write, type Memory, malformed, type Output } from "./memory.ts";

/** Up to these lengths a loop beats a call into the engine. */
export const SHORT_WRITE = 24;
export const TINY_READ = 16;
const SHORT_READ = 64;
const SHORT_SCAN = 512;
/** Engines limit the number of arguments. */
const UNITS_PER_CALL = 8192;
/** From this many bytes of UTF-8 for each code unit, UTF-16 is at most a quarter larger, and much faster to read. */
const DENSE_UTF8 = 1.6;

const WIDE = /[^\0-\xff]/;
const LONE_SURROGATE = /\p{Surrogate}/u;
const SURROGATE = /[\ud800-\udfff]/;
const { fromCharCode } = String;
let encoder: TextEncoder | undefined;
let decoder: TextDecoder | undefined;
/** An array of each short length, reused as arguments. */
const argumentLists: number[][] = [];

/** V8 answers without a scan for a string that it keeps in one byte for each character. */
export function isLatin1(text: string): boolean {
  return !WIDE.test(text);
}

/** Writes a byte for each code unit, and says whether that kept them all. */
export function tryWriteLatin1(text: string, bytes: Uint8Array, at: number): boolean {
  let all = 0;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    all |= unit;
    bytes[at + index] = unit;
  }
  return all <= 0xff;
}

/** UTF-8 has U+FFFD for a lone surrogate. In Node, to search a long text's bytes for that is faster than a scan. */
function lostSurrogate(text: string, { node, bytes, at }: Output, length: number): boolean {
  if (node && length > SHORT_SCAN && !Buffer.from(bytes.buffer, at, length).includes("\ufffd")) return false;
  return SURROGATE.test(text) && LONE_SURROGATE.test(text);
}

/** Returns the encoding that it chose. */
export function appendText(output: Output, text: string): number {
  const { length } = text;
  const narrow = output.node && isLatin1(text);
  output.reserve(narrow ? length : 3 * length);
  const { node, bytes, data, at } = output;
  if (node && narrow) {
    output.at += latin1Write.call(node, text, at, length);
    return LATIN1;
  }
  if (!node) encoder ??= new TextEncoder();
  const written = node
    ? node.utf8Write(text, at, 3 * length)
    : (encoder as TextEncoder).encodeInto(text, bytes.subarray(at)).written;
  if (written === length || (written < DENSE_UTF8 * length && !lostSurrogate(text, output, written))) {
    output.at += written;
    return written === length ? LATIN1 : UTF8;
  }
  if (node) node.ucs2Write(text, at, 2 * length);
  else
    for (let index = 0; index < length; index++) data.setUint16(at + 2 * index, text.charCodeAt(index), true);
  output.at += 2 * length;
  return UTF16;
}

/** Latin-1 text from little-endian words. Engines make a call with its arguments written out much faster than one that spreads an array. */
// biome-ignore format: a table
export function tinyText(word0: number, word1: number, word2: number, word3: number, length: number): string {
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

function readTiny(data: DataView, at: number, length: number): string {
  return tinyText(
    data.getInt32(at, true),
    data.getInt32(at + 4, true),
    data.getInt32(at + 8, true),
    data.getInt32(at + 12, true),
    length,
  );
}

function fromUnits(units: Uint8Array | Uint16Array): string {
  let text = "";
  for (let start = 0; start < units.length; start += UNITS_PER_CALL) {
    text += Reflect.apply(fromCharCode, null, units.subarray(start, start + UNITS_PER_CALL));
  }
  return text;
}

function readUtf8({ node, bytes }: Memory, at: number, length: number): string {
  if (node) return node.utf8Slice(at, at + length);
  decoder ??= new TextDecoder("utf-8", { ignoreBOM: true });
  return decoder.decode(bytes.slice(at, at + length));
}

function readLatin1WithoutNode(memory: Memory, at: number, length: number): string {
  const { bytes } = memory;
  if (length <= SHORT_READ) {
    argumentLists[length] ??= Array.from({ length }, () => 0);
    const units = argumentLists[length];
    for (let index = 0; index < length; index++) units[index] = bytes[at + index] as number;
    return fromCharCode(...units);
  }
  // TextDecoder's "latin1" is another encoding. A byte over 127 would shorten this text, or become U+FFFD.
  const ascii = readUtf8(memory, at, length);
  return ascii.length === length && isLatin1(ascii) ? ascii : fromUnits(bytes.subarray(at, at + length));
}

export function readLatin1(memory: Memory, at: number, length: number): string {
  if (length <= TINY_READ && at + TINY_READ <= memory.bytes.length) return readTiny(memory.data, at, length);
  return memory.node
    ? latin1Slice.call(memory.node, at, at + length)
    : readLatin1WithoutNode(memory, at, length);
}

export function readUtf16({ node, bytes }: Memory, at: number, byteLength: number): string {
  if (byteLength & 1) malformed();
  if (node) return node.ucs2Slice(at, at + byteLength);
  return fromUnits(new Uint16Array(bytes.slice(at, at + byteLength).buffer));
}

/** A text with four bytes before it, which hold its length and its encoding. */
export function appendFramedText(output: Output, text: string): void {
  output.reserve(4);
  const header = output.at;
  output.at += 4;
  const encoding = appendText(output, text);
  output.data.setUint32(header, 4 * (output.at - header - 4) + encoding, true);
}

export function readText(memory: Memory, encoding: number, at: number, length: number): string {
  if (encoding === LATIN1) return readLatin1(memory, at, length);
  if (encoding === UTF8) return readUtf8(memory, at, length);
  return encoding === UTF16 ? readUtf16(memory, at, length) : malformed();
}
