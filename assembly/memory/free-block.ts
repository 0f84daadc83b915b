import { Fault } from "./faults";
import { fail } from "./imports";
import { LINK_BYTES } from "./size-classes";

/** A block that nobody has allocated. Linked blocks form a batch, which its first block describes. */
@unmanaged
export class FreeBlock {
  next: usize;
  nextBatch: usize;
  batchLength: u32;
  /** In a pool: the blocks in this batch and all those below it. */
  pooledBlocks: u32;

  @inline static at(address: usize): FreeBlock {
    return changetype<FreeBlock>(address);
  }
}

/** As a pointer it is unaligned, and as a record's stamp it is even, which means freed. */
const POISON_BYTE: u8 = 0xde;
const POISON_WORD: u64 = 0xdededededededede;
/** After the links of a block that was freed. Not the poison, since data may well be one byte repeated. */
const FREED_MARK: u64 = 0xf4eeb10e9d3c7a56;

/** The checked build fills free blocks, and so notices a write to one or a second free. */
export class Poison {
  static fill(block: usize, bytes: usize): void {
    memory.fill(block, POISON_BYTE, bytes);
  }

  static onFree(block: usize, bytes: u32): void {
    if (load<u64>(block + LINK_BYTES) == FREED_MARK) fail(Fault.DoubleFree, block);
    Poison.fill(block, bytes);
    store<u64>(block + LINK_BYTES, FREED_MARK);
  }

  static onAllocate(block: usize, bytes: u32): void {
    if (load<u64>(block + LINK_BYTES) == FREED_MARK) store<u64>(block + LINK_BYTES, POISON_WORD);
    for (let offset = LINK_BYTES; offset < bytes; offset += 8) {
      if (load<u64>(block + offset) != POISON_WORD) fail(Fault.WriteToFreed, block);
    }
    store<u64>(block + LINK_BYTES, 0);
  }
}
