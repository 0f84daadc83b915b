// Reads an entry in place. It stays reserved until the thread's next call, and reading runs no user code.

import {
  AS_DEVALUE,
  AS_JSON,
  BORN,
  KEY,
  KEY_BYTES_MASK,
  KEY_TAG_SHIFT,
  SHAPE,
  Tag,
  VALUE_BYTES,
  VALUE_TAG_SHIFT,
  VERSION,
} from "../../assembly/collections/layout.ts";
import { readAscii, readUtf16 } from "./strings.ts";
import { asNodeBuffer, deserialize } from "./structured.ts";
import type { Key } from "./types.ts";
import type { Views } from "./views.ts";

const TEXT_FLAGS: number = AS_JSON | AS_DEVALUE;

function word(views: Views, address: number): number {
  return views.words[address >>> 2] as number;
}

export function paddedKeyBytes(shape: number): number {
  return ((shape & KEY_BYTES_MASK) + 7) & ~7;
}

function read(views: Views, tag: number, at: number, length: number): unknown {
  views.cover(at + length);
  switch (tag) {
    case Tag.Number:
      return views.doubles[at >>> 3];
    case Tag.Ascii:
      return readAscii(views, at, length);
    case Tag.Utf16:
      return readUtf16(views.units, at, length);
    case Tag.Undefined:
      return undefined;
    case Tag.Bytes:
      return views.bytes.slice(at, at + length);
    case Tag.NodeBuffer:
      return asNodeBuffer(views.bytes.slice(at, at + length));
    default:
      return deserialize(read(views, tag & ~TEXT_FLAGS, at, length) as string, tag);
  }
}

export function valueBytesOf(views: Views, entry: number): number {
  return word(views, entry + VALUE_BYTES);
}

export function keyOf(views: Views, entry: number): Key {
  const shape = word(views, entry + SHAPE);
  return read(views, (shape >>> KEY_TAG_SHIFT) & 0xff, entry + KEY, shape & KEY_BYTES_MASK) as Key;
}

export function valueIn(views: Views, entry: number): unknown {
  const shape = word(views, entry + SHAPE);
  return read(
    views,
    shape >>> VALUE_TAG_SHIFT,
    entry + KEY + paddedKeyBytes(shape),
    valueBytesOf(views, entry),
  );
}

export function versionOf(views: Views, entry: number): number {
  return views.doubles[(entry + VERSION) >>> 3] as number;
}

export function birthOf(views: Views, entry: number): number {
  return (word(views, entry + BORN) >>> 0) + word(views, entry + BORN + 4) * 2 ** 32;
}
