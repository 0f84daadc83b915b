import fc from "fast-check";
import { HEAVY } from "./heaps.ts";

export const RUNS = { seed: 6, numRuns: HEAVY ? 1500 : 150 };

const ODD_STRINGS = [
  "",
  "\0",
  "a\0",
  "\ufeff",
  "\ufeffa",
  "\ud800",
  "\udc00\ud800",
  "\uffff",
  "😀",
  "é",
  "\x7f",
];
const ODD_NAMES = ["__proto__", "constructor", "toJSON", "then", "length", "0", "1", "NaN"];
const ODD_NUMBERS = [0, -0, 1, NaN, Infinity, -Infinity, Number.MIN_VALUE, -Number.MIN_VALUE, 2 ** 53];
/** A NaN with a sign and a payload. */
const OTHER_NAN = new Float64Array(new BigUint64Array([0xfff8000000000123n]).buffer)[0];

const unit = fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code));
const text = fc.oneof(
  fc.constantFrom(...ODD_STRINGS, ...ODD_NAMES),
  fc.string({ unit: fc.constantFrom("a", "b", "\0", "Ā"), maxLength: 18, size: "max" }),
  fc.string({ unit: "binary-ascii", maxLength: 130, size: "max" }),
  fc.string({ unit }),
  fc.tuple(fc.constantFrom("k", "ключ"), fc.nat(4000), unit).map(([part, n, end]) => part.repeat(n) + end),
);
const number = fc.oneof(fc.constantFrom(...ODD_NUMBERS, OTHER_NAN), fc.double(), fc.integer(), fc.nat(100));
const bytes = fc.oneof(
  fc.uint8Array(),
  fc.uint8Array().map((array) => Buffer.from(array)),
  fc.uint8Array({ minLength: 3 }).map((array) => array.subarray(1, -1)),
  fc.nat(70_000).map((length) => new Uint8Array(length).fill(length)),
);

const builtin = fc.oneof(
  fc.date({ noInvalidDate: true }),
  fc.float64Array(),
  fc.int16Array(),
  fc.constantFrom(/a+/gi, Object(1n), Object("é")),
);

export const key = fc.oneof(text, number);

export const value = fc.letrec((tie) => ({
  any: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(text, number, bytes, builtin, fc.bigInt(), fc.constantFrom(undefined, null, true, false)),
    fc.array(tie("any"), { maxLength: 4 }),
    fc.sparseArray(tie("any"), { maxLength: 40, maxNumElements: 3 }),
    fc.dictionary(text, tie("any"), { maxKeys: 4 }),
    fc.array(fc.tuple(key, tie("any")), { maxLength: 3 }).map((entries) => new Map(entries)),
    fc.array(key, { maxLength: 3 }).map((keys) => new Set(keys)),
  ),
})).any;

/** Calls on a few keys, so that they meet each other's. */
export function calls(names) {
  const call = (keys) =>
    fc.record({
      name: fc.constantFrom(...names),
      key: fc.constantFrom(...keys),
      otherKey: fc.constantFrom(...keys),
      value,
    });
  return fc
    .array(key, { minLength: 1, maxLength: 16, size: "max" })
    .chain((keys) => fc.array(call(keys), { maxLength: 50, size: "max" }));
}
