// The keys and values that assembly/collections/hash/packed.ts keeps in a slot alone.

import { PACKED_IMMEDIATE, PACKED_INTEGER, Tag } from "../../assembly/collections/layout.ts";
import { tagOfImmediate } from "./session.ts";

/** It takes -0 for 0, which is right for a key. */
export function isSmallInteger(value: unknown): value is number {
  return typeof value === "number" && (value << 2) >> 2 === value;
}

/** The low word of a slot with this value, or 0 if it does not fit. */
export function pack(value: unknown): number {
  if (typeof value === "number")
    return (value << 2) >> 2 === value && !Object.is(value, -0) ? (value << 2) | PACKED_INTEGER : 0;
  const tag = tagOfImmediate(value);
  return tag === Tag.Absent ? 0 : (tag << 3) | PACKED_IMMEDIATE;
}
