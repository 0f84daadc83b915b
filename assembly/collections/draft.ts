import { Field } from "../reclaimers/field";
import { Smr } from "../reclaimers/smr";
import { Slots, Thread } from "../threads/slots";
import { Key } from "./key";
import {
  ABSENT,
  ANYTHING,
  KEY,
  SHAPE,
  SLOT_STAGED,
  SLOT_WRITES,
  VALUE_BYTES,
  VERSION,
  VERSION_STEP,
} from "./layout";

function setStaged(entry: usize): void {
  store<usize>(Thread.slot + SLOT_STAGED, entry);
}

/**
 * The entry that the call in progress wants to write. The slot points to it until the moment before the CAS
 * that may publish it, so a thread that dies while it fills a large value leaks nothing.
 */
export class Draft {
  static valueBytes: u32 = 0;

  @inline static staged(): usize {
    return load<usize>(Thread.slot + SLOT_STAGED);
  }

  @inline static bytes(): u32 {
    return u32(KEY) + Key.paddedBytes(Key.shape) + Draft.valueBytes;
  }

  /** Allocates the entry, and fills it with the key and `bufferedBytes` of the value. Returns 0 if the heap is full. */
  static stage(bufferedBytes: u32): usize {
    const entry = Smr.allocate(Draft.bytes());
    if (!entry) return 0;
    setStaged(entry);
    const writes = load<f64>(Thread.slot + SLOT_WRITES) + 1;
    store<f64>(Thread.slot + SLOT_WRITES, writes);
    store<f64>(entry + VERSION, writes * VERSION_STEP + Slots.indexOf(Thread.slot));
    store<u32>(entry + SHAPE, Key.shape);
    store<u32>(entry + VALUE_BYTES, Draft.valueBytes);
    Key.copy(entry + KEY, Key.paddedBytes(Key.shape) + bufferedBytes);
    return entry;
  }

  /** The staged entry, made from the buffer if there is none yet; 0 if the heap is full. */
  @inline static entry(): usize {
    return Draft.staged() || Draft.stage(Draft.valueBytes);
  }

  /** Stages a block that is no entry, but may be as large as one. Nothing else may be staged. */
  static stageZeroed(bytes: u32): usize {
    const block = Smr.allocate(bytes);
    setStaged(block);
    if (block) memory.fill(block, 0, bytes);
    return block;
  }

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

  /** Whether a write that expects `expected` may replace `current`, which is reserved or 0. */
  @inline static mayReplace(current: usize, expected: f64): bool {
    return (
      expected == ANYTHING ||
      expected == (current ? reinterpret<f64>(Field.load<u64>(current, VERSION)) : ABSENT)
    );
  }
}
