// A module's globals are its thread-local state, and would carry over from one schedule to the next. A fresh
// instance for each schedule is too slow, so they are exported and set back.

const HEADER_BYTES = 8;
const GLOBAL_SECTION = 6;
const EXPORT_SECTION = 7;
const GLOBAL_EXPORT = 3;
const PREFIX = "global#";

function readLeb(bytes: Uint8Array, start: number): { value: number; end: number } {
  let value = 0;
  for (let end = start, scale = 1; ; scale *= 128) {
    const byte = bytes[end++] ?? 0;
    value += (byte & 127) * scale;
    if (byte < 128) return { value, end };
  }
}

function leb(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...leb(value >>> 7)];
}

function exportEntry(index: number): number[] {
  const name = new TextEncoder().encode(PREFIX + index);
  return [name.length, ...name, GLOBAL_EXPORT, ...leb(index)];
}

/** The same module with every global exported. It must import none. */
export function exportGlobals(binary: Uint8Array): Uint8Array<ArrayBuffer> {
  let globals = 0;
  for (let start = HEADER_BYTES; start < binary.length; ) {
    const size = readLeb(binary, start + 1);
    const count = readLeb(binary, size.end);
    const end = size.end + size.value;
    if (binary[start] === GLOBAL_SECTION) globals = count.value;
    if (binary[start] === EXPORT_SECTION) {
      const added = Array.from({ length: globals }, (_, index) => exportEntry(index)).flat();
      const body = [...leb(count.value + globals), ...binary.subarray(count.end, end), ...added];
      return new Uint8Array([
        ...binary.subarray(0, start + 1),
        ...leb(body.length),
        ...body,
        ...binary.subarray(end),
      ]);
    }
    start = end;
  }
  throw new Error("The module exports nothing.");
}

/** Returns a function that gives the instance's globals the values that they have now. */
export function rememberGlobals(exports: object): () => void {
  const saved: [WebAssembly.Global, unknown][] = [];
  for (const [name, global] of Object.entries(exports) as [string, WebAssembly.Global][]) {
    if (!name.startsWith(PREFIX)) continue;
    const { value } = global;
    try {
      global.value = value;
      saved.push([global, value]);
    } catch {
      // A constant. Only trying to set it tells.
    }
  }
  return () => {
    for (const [global, value] of saved) global.value = value;
  };
}
