import { Field } from "../reclaimers/field";
import { Smr } from "../reclaimers/smr";
import { Slots, Thread } from "../threads/slots";
import { Call } from "./call";
import { Entry, SHORT_KEY_BYTES, State, VALUE_HEADER_BYTES } from "./entry";
import { Header } from "./header";
import { Key } from "./key";
import {
  CALL_LENGTH,
  CALL_STAGED,
  CALL_TAG,
  KEY,
  KeyType,
  META,
  SLOT_STAGED,
  SLOT_WRITES,
  STATE,
  Tag,
  VALUE_AREA,
} from "./layout";

const SLOT_BITS: u64 = 9;

function setStaged(entry: usize): void {
  store<usize>(Thread.slot + SLOT_STAGED, entry);
}

/** A number that no other call in any thread gets. */
function nextVersion(): u64 {
  const writes = load<u64>(Thread.slot + SLOT_WRITES) + 1;
  store<u64>(Thread.slot + SLOT_WRITES, writes);
  return (writes << SLOT_BITS) | Slots.indexOf(Thread.slot);
}

/**
 * The entry that the call in progress wants to write. The slot points to it until the moment before the CAS
 * that may publish it, so a thread that dies while it fills a large value leaks nothing.
 */
export class Draft {
  /** The value itself, or a new version. */
  static state: u64 = 0;

  /** Takes the value that the host has written. */
  static read(): void {
    const tag = load<u32>(Call.buffer + CALL_TAG);
    // The host may have staged an entry for a call that it then failed to make.
    if (!load<u32>(Call.buffer + CALL_STAGED)) Draft.discard();
    if (Draft.staged()) Draft.state = load<u64>(Draft.staged() + STATE);
    else if (tag == Tag.Number) Draft.state = State.ofNumber(load<f64>(Call.buffer + VALUE_AREA));
    else Draft.state = tag >= u32(Tag.Undefined) ? State.ofImmediate(tag) : State.ofVersion(nextVersion());
  }

  @inline static staged(): usize {
    return load<usize>(Thread.slot + SLOT_STAGED);
  }

  @inline static valueBytes(): u32 {
    return State.isValue(Draft.state) ? 0 : load<u32>(Call.buffer + CALL_LENGTH);
  }

  /** Where the extra bytes begin, in any entry with the call's key. */
  @inline static extraOffset(): u32 {
    return u32(KEY) + Entry.withStamp(Key.bytes);
  }

  @inline static valueOffset(collection: usize): u32 {
    return Draft.extraOffset() + Header.extraBytes(collection);
  }

  @inline static bytes(collection: usize): u32 {
    const valueBytes = State.isValue(Draft.state) ? 0 : VALUE_HEADER_BYTES + Draft.valueBytes();
    return Draft.valueOffset(collection) + valueBytes;
  }

  /** Allocates the entry, and fills in all but its META, its extra bytes and the value's bytes. 0 if the heap is full. */
  @inline static stage(collection: usize): usize {
    const entry = Smr.allocate(Draft.bytes(collection));
    if (!entry) return 0;
    setStaged(entry);
    store<u64>(entry + STATE, Draft.state);
    Entry.copy(entry + KEY, Key.at, Key.bytes);
    if (Key.bytes > SHORT_KEY_BYTES) store<u64>(entry + KEY + Key.bytes, nextVersion());
    if (!State.isValue(Draft.state)) {
      const header = entry + Draft.valueOffset(collection);
      store<u32>(header, load<u32>(Call.buffer + CALL_TAG));
      store<u32>(header, Draft.valueBytes(), 4);
    }
    return entry;
  }

  /** The staged entry, made from the buffer if there is none yet; 0 if the heap is full. */
  static entry(collection: usize): usize {
    if (Draft.staged()) return Draft.staged();
    const entry = Draft.stage(collection);
    const value = entry + Draft.valueOffset(collection) + VALUE_HEADER_BYTES;
    if (entry) Entry.copy(value, Call.buffer + VALUE_AREA, Draft.valueBytes());
    return entry;
  }

  /** Makes the staged entry that of a key which is added now. */
  @inline static beNew(collection: usize): void {
    store<u64>(Draft.staged() + META, (Header.iterations(collection) << 2) | u64(Key.type));
  }

  /** Makes the staged entry the successor of `old`, which is reserved. */
  @inline static succeed(old: usize): void {
    const entry = Draft.staged();
    store<u64>(entry + META, Field.reservedConstant<u64>(old, META));
    if (Key.bytes > SHORT_KEY_BYTES)
      store<u64>(entry + KEY + Key.bytes, Field.reservedConstant<u64>(old, KEY + Key.bytes));
  }

  /** Makes the staged entry the successor of a packed value, whose key is older than any iteration under way. */
  @inline static succeedPacked(): void {
    store<u64>(Draft.staged() + META, KeyType.Number);
  }

  /** Takes the entry out of the slot, so that a death after the CAS does not free what it published. */
  @inline static beforeCas(): void {
    setStaged(0);
  }

  @inline static afterFailedCas(entry: usize): void {
    setStaged(entry);
  }

  @inline static discard(): void {
    const entry = Draft.staged();
    if (!entry) return;
    setStaged(0);
    Smr.discard(entry);
  }
}
