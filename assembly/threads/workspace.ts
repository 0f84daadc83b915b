import { MAX_SLOTS, SLOT_WORKSPACE } from "../memory/layout";
import { Thread } from "./slots";

// A block of private scratch space, which a thread holds while it is attached.

/** Holds every reservation of every slot at a load of under one half. */
export const RESERVED_SET: usize = 0;
export const RESERVED_SET_ENTRIES: u32 = 4096;
/** More than all reservations together, so a bag that is no larger never has to grow under NBR. */
export const FIRST_RING: usize = RESERVED_SET + RESERVED_SET_ENTRIES * 4;
export const FIRST_RING_ENTRIES: u32 = 2048;
/** Eight bytes for each slot: a reclaimer's copy of what the others announce. */
export const SNAPSHOT: usize = FIRST_RING + FIRST_RING_ENTRIES * 4;
export const CHECKER_NOTES: usize = SNAPSHOT + MAX_SLOTS * 8;
/** 1 KiB that belongs to the structure. */
export const STRUCTURE_SCRATCH: usize = CHECKER_NOTES + 512;
export const WORKSPACE_BYTES: u32 = u32(STRUCTURE_SCRATCH) + 1024;

export class Workspace {
  @inline static at(offset: usize): usize {
    return load<usize>(Thread.slot + SLOT_WORKSPACE) + offset;
  }
}
