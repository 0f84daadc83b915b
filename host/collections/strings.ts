// A string is stored as ASCII if it is that, and otherwise as its UTF-16 code units. Unlike UTF-8, those keep a
// lone surrogate and sort as JavaScript does. TextEncoder and TextDecoder only ever get unshared bytes.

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

export function readAscii(bytes: Uint8Array, at: number, length: number): string {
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
