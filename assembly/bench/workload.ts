// The loops of a trial. Each call runs one batch, because engines switch to optimised code only on a call.

import { Shared } from "../memory/shared";
import { Bag } from "../reclaimers/bag";
import { Smr } from "../reclaimers/smr";
import { Outcome } from "../structures/set";
import { Mailbox } from "../threads/mailbox";
import { ANCHOR, ARRIVED, BATCH, OUT_OF_MEMORY, PHASE, RUNNING, STALLING, WAITING } from "./control";
import { countBatch, startCounting } from "./counters";
import { Keys, Random } from "./keys";
import { contains, insert, remove } from "./operations";

declare function startTimer(): void;
declare function stopTimer(): void;

const THAWED_NAP_NANOSECONDS: i64 = 20_000;

let range: u32 = 0;
let insertPercent: u32 = 0;
let updatePercent: u32 = 0;
let zipfian = false;

export function configure(seed: u32, stream: u32, keys: u32, inserts: u32, deletes: u32, zipf: bool): void {
  Random.seed(seed, stream);
  range = keys;
  insertPercent = inserts;
  updatePercent = inserts + deletes;
  zipfian = zipf;
}

/** Adds up to `wanted` uniform keys, and returns how many; -1 once memory has run out. */
export function prefillBatch(wanted: u32): i32 {
  let added: u32 = 0;
  for (let attempts: u32 = 0; attempts < BATCH && added < wanted; attempts++) {
    const outcome = insert(Keys.uniform(u32(Random.next()), range));
    if (outcome == Outcome.OutOfMemory) return -1;
    added += outcome;
  }
  countBatch(added);
  return added;
}

export function awaitStart(): void {
  startCounting();
  Shared.add<u32>(ARRIVED, 1);
  while (Shared.load<u32>(PHASE) == WAITING) Shared.wait(PHASE, WAITING);
}

/** Runs a batch, timing about one operation in `sampleOneIn` unless that is 0. False once the trial is over. */
export function runBatch(sampleOneIn: u32): bool {
  // Out of 65536, to compare with 16 random bits. At random, so as not to fall in step with the bag.
  const sampled: u32 = sampleOneIn ? 65536 / sampleOneIn : 0;
  let outOfMemory = false;
  let done: u32 = 0;
  for (; done < BATCH && !outOfMemory && Shared.load<u32>(PHASE) == RUNNING; done++) {
    const bits = Random.next();
    const key = zipfian ? Keys.zipfian(u32(bits >> 32), range) : Keys.uniform(u32(bits >> 32), range);
    const percent = Random.below(u32(bits), 100);
    const timed = (u32(bits) & 0xffff) < sampled;
    if (timed) startTimer();
    if (percent >= updatePercent) contains(key);
    else outOfMemory = (percent < insertPercent ? insert(key) : remove(key)) == Outcome.OutOfMemory;
    if (timed) stopTimer();
  }
  countBatch(done);
  // A reclaimer that frees strands a record only when its bag cannot grow.
  const bag = Bag.mine();
  if (outOfMemory || (bag.stranded && bag.tail)) Shared.cas<u32>(PHASE, RUNNING, OUT_OF_MEMORY);
  return Shared.load<u32>(PHASE) == RUNNING;
}

/** Sleeps while STALLING is set. True if mail has neutralized a parked thread. */
function sleepInReadPhase(parked: bool): bool {
  while (Shared.load<u32>(STALLING)) {
    if (!parked) {
      Shared.wait(STALLING, 1);
    } else {
      Mailbox.park();
      if (Smr.neutralized()) return true;
      // The host's wake-up call, which a reclaimer without mail leaves lying.
      Mailbox.take();
    }
  }
  return false;
}

/** Begins an operation, loads a link and stops there, for as long as STALLING is set. */
export function stall(parked: bool): void {
  let arrived = false;
  do {
    Smr.begin();
    do {
      Smr.beginRead();
      Smr.follow(0, load<usize>(ANCHOR), 0);
      if (!arrived) Shared.add<u32>(ARRIVED, 1);
      arrived = true;
    } while (sleepInReadPhase(parked));
    Smr.end();
    Shared.wait(STALLING, 0, THAWED_NAP_NANOSECONDS);
  } while (Shared.load<u32>(PHASE) <= RUNNING);
}
