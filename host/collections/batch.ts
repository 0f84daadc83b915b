// Reads the batches that assembly/collections/batch.ts writes.

import { KeyType, Tag, VALUE_AREA } from "../../assembly/collections/layout.ts";
import { readStringKey, stringKeyBytes } from "./keys.ts";
import { immediateOf, type Session } from "./session.ts";
import type { Key } from "./types.ts";

/** In place of a value that must be read with a call of its own. */
export const UNREAD: unique symbol = Symbol("unread");
/** In place of the value of a key that is not there, or that an iteration must pass over. */
export const ABSENT: unique symbol = Symbol("absent");

/** A long key as the arguments of `takeKey`. */
export type Stamp = [hash: number, low: number, high: number];

/** An integer that stays a double takes an allocation when it is put in an array of anything. */
function compact(number: number): number {
  const integer = number | 0;
  return integer === number && (integer !== 0 || 1 / number > 0) ? integer : number;
}

/** Fills the two arrays from their start. */
export function readBatch(session: Session, length: number, keys: (Key | Stamp)[], values: unknown[]): void {
  const header = session.words[VALUE_AREA / 4];
  if (header === KeyType.AllIntegers) readIntegers(session.words, length, keys, values);
  else if (header === KeyType.AllNumbers) readPairs(session.doubles, length, keys, values);
  else readItems(session, length, keys, values);
}

function readIntegers(words: Int32Array, length: number, keys: (Key | Stamp)[], values: unknown[]): void {
  for (let index = 0; index < length; index++) {
    const at = (VALUE_AREA / 4 + 2 + 2 * index) | 0;
    const key = words[at] as number;
    const value = words[at + 1];
    keys[index] = key;
    values[index] = value;
  }
}

function readPairs(doubles: Float64Array, length: number, keys: (Key | Stamp)[], values: unknown[]): void {
  for (let index = 0; index < length; index++) {
    const key = doubles[VALUE_AREA / 8 + 1 + 2 * index] as number;
    const value = doubles[VALUE_AREA / 8 + 2 + 2 * index] as number;
    keys[index] = key;
    values[index] = value;
  }
}

function readItems(session: Session, length: number, keys: (Key | Stamp)[], values: unknown[]): void {
  const { words, doubles, buffer, views, codec } = session;
  // In units of 8 bytes.
  let at = VALUE_AREA / 8;
  for (let index = 0; index < length; index++) {
    const header = at++ * 2;
    const keyType = (words[header] as number) & 0xff;
    const tag = (words[header] as number) >> 8;
    if (keyType === KeyType.Number) {
      keys[index] = compact(doubles[at++] as number);
    } else if (keyType === KeyType.String) {
      keys[index] = readStringKey(views, buffer + at * 8);
      at += stringKeyBytes(views, buffer + at * 8) >> 3;
    } else if (keyType === KeyType.Stamp) {
      keys[index] = [words[header + 4], words[header + 2], words[header + 3]] as Stamp;
      at += 2;
    } else if (keyType === KeyType.InKeyArea) {
      keys[index] = session.repliedKey();
    }
    if (tag === Tag.Number) {
      values[index] = compact(doubles[at++] as number);
    } else if (tag >= Tag.Undefined || tag === Tag.Absent) {
      values[index] = tag === Tag.Absent ? ABSENT : tag === Tag.Unread ? UNREAD : immediateOf(tag);
    } else {
      const bytes = words[header + 1] as number;
      values[index] = codec.decode(tag, buffer + at * 8, bytes);
      at += (bytes + 7) >> 3;
    }
  }
}
