// The exports for a cache: a hash index whose entries expire, and count against a budget. The host has put the key,
// and the value if there is one, in the thread's buffer.

import { Field } from "../../reclaimers/field";
import { Records } from "../../reclaimers/records";
import { Smr } from "../../reclaimers/smr";
import { Call } from "../call";
import { Compaction } from "../compaction";
import { Draft } from "../draft";
import { ANYTHING, DELETED, Entry, State } from "../entry";
import { Garbage } from "../garbage";
import { Found, HashIndex, Match } from "../hash/hash-index";
import { HASHES } from "../hash/trie";
import { Key } from "../key";
import { META, REPLY_CURSOR, STATE, Status, Tag } from "../layout";
import { joined } from "../maps";
import { Reply } from "../reply";
import { makeRoom } from "../room";
import { Budget } from "./budget";
import { Claim } from "./claims";
import { Clock } from "./clock";
import { Expiry } from "./expiry";
import { Counters, MAX_BYTES, USAGE, Usage } from "./header";
import { History } from "./history";
import { EXPECT_CLAIM, EXPIRES, Statistic, Sweep, USES } from "./layout";
import { Policy } from "./policy";
import { Extra, removeFound, Survey, usageOfFound } from "./survey";

// Two more states that a write can expect. No entry has them.
const CLAIMED: u64 = u64(EXPECT_CLAIM) << 32;
/** A number or nothing, to which `addend` is added. */
const ANY_NUMBER: u64 = CLAIMED + 1;

/** Entries, for one turn of the idle sweep: about a quarter of a millisecond. */
const VISITS_PER_TURN: i32 = SCHEDULED ? 4 : 8192;

let addend: f64 = 0;

/** The entry with the call's key and this hash, or 0, as a read phase. It reads the entry's `Extra`. */
function find(cache: usize, hash: u32): usize {
  while (HashIndex.find(cache, hash, Match.Key, 0)) {
    Extra.readAt(Found.entry, Draft.extraOffset());
    if (!Smr.neutralized()) return Found.entry;
  }
  return 0;
}

/** The same for an entry that has a value. One that has expired is removed. */
function findLive(cache: usize): usize {
  while (find(cache, Key.hash()) && !Claim.is(Extra.expires)) {
    if (!Clock.isPast(Extra.expires)) return Found.entry;
    if (removeFound(cache)) break;
  }
  return 0;
}

/** Notes a use of the found entry, which is reserved. Two threads that race here lose only a hint. */
function recordUse(cache: usize): void {
  Field.store<u64>(Found.entry, USES + Draft.extraOffset(), Policy.use(cache, Extra.uses));
}

/** The key's value, as reply.ts describes, with its expiry in REPLY_CURSOR. */
function read(cache: usize, began: f64, mayHold: bool, isUse: bool): f64 {
  Call.begin();
  Key.read();
  while (findLive(cache)) {
    const born = Entry.born(Field.load<u64>(Found.entry, META));
    const isNoticed = isUse && Policy.notices(cache, Extra.uses);
    if (isNoticed ? !Garbage.reserve(Found.entry) : Smr.neutralized()) continue;
    if (f64(born) > began) break;
    if (isNoticed) recordUse(cache);
    if (!Reply.read(Found.entry, Found.state, Draft.valueOffset(cache), mayHold)) continue;
    store<f64>(Call.buffer + REPLY_CURSOR, Extra.expires);
    if (isUse) Counters.count(cache, Statistic.Hits);
    return Call.endWith(Reply.result(Found.state));
  }
  if (isUse) Counters.count(cache, Statistic.Misses);
  return Call.endWith(Reply.absent());
}

/** Counts as a use, and as a hit or a miss. It may hold the entry. */
export function cacheGet(cache: usize): f64 {
  return read(cache, Infinity, true, true);
}

/** Counts as nothing. A key that was added since the iteration `began` is absent. */
export function cacheRevisit(cache: usize, began: f64): f64 {
  return read(cache, began, true, false);
}

/** The same, but it holds nothing, and so leaves a long value unread. */
export function cacheRevisitKey(cache: usize, began: f64): f64 {
  return read(cache, began, false, false);
}

/** The found entry's state, as a write that expects `expected` sees it. */
function stateFor(expected: u64): u64 {
  if (!Found.entry) return DELETED;
  if (!Claim.is(Extra.expires))
    return expected == ANYTHING || !Clock.isPast(Extra.expires) ? Found.state : DELETED;
  return (Claim.isLock(Extra.uses) ? !Claim.isAbandoned(Extra.uses) : expected == CLAIMED)
    ? CLAIMED
    : DELETED;
}

/** One search, and a write of the draft over what it found. */
function tryWrite(cache: usize, hash: u32, expected: u64, ttl: f64, from: f64): Status {
  const old = find(cache, hash);
  const state = stateFor(expected);
  const isLive = !State.isFinal(state);
  if (expected == ANY_NUMBER) {
    if (isLive && !State.isNumber(state)) return Status.NotANumber;
    // An earlier try may have staged another sum.
    Draft.discard();
    Draft.state = State.ofNumber((isLive ? reinterpret<f64>(state) : 0) + addend);
  } else if (!State.matches(state, expected)) {
    return Status.Mismatch;
  }
  const keepsExpiry = isLive && expected != ANYTHING;
  const needsNow = !keepsExpiry && Number.isFinite(ttl) && Number.isNaN(from);
  if (Number.isNaN(Clock.now) && (needsNow || Expiry.isPending(cache))) Clock.read();
  const expires = keepsExpiry
    ? Extra.expires
    : needsNow
      ? Clock.now + ttl
      : Number.isFinite(ttl)
        ? from + ttl
        : ttl;

  if (isLive && expires == Extra.expires && State.isValue(state) && State.isValue(Draft.state)) {
    if (!Garbage.reserve(old) || !Field.cas<u64>(old, STATE, state, Draft.state)) return Status.Retry;
    if (Policy.notices(cache, Extra.uses)) recordUse(cache);
    return Status.Done;
  }

  if (!HashIndex.reserve()) return Status.Retry;
  const entry = Draft.entry(cache);
  if (!entry) return Status.Full;
  const isClaim = Claim.is(expires);
  const bytes = Records.sizeOf(entry);
  if (!isClaim && f64(bytes) > load<f64>(cache + MAX_BYTES)) return Status.TooLarge;
  let uses: u64;
  if (isLive) {
    Draft.succeed(old);
    uses = Policy.use(cache, Extra.uses);
  } else if (isClaim) {
    // Born after every iteration, so that none meets it.
    store<u64>(entry + META, ~u64(3) | u64(Key.type));
    uses = Claim.owner(hash != Key.hash());
  } else {
    Draft.beNew(cache);
    uses = Policy.admit(cache, hash);
  }
  store<f64>(entry + Draft.extraOffset() + EXPIRES, expires);
  store<u64>(entry + Draft.extraOffset() + USES, uses);
  if (expires != Infinity) Expiry.expect(cache);

  const change = (isClaim ? 0 : Usage.ofEntry(bytes)) - usageOfFound();
  if (!old) {
    const status = HashIndex.insert(cache, u32(Draft.staged()), cache + USAGE, change);
    if (status != Status.Done) return status;
  } else if (!HashIndex.replace(cache, cache + USAGE, change)) {
    return Status.Retry;
  }
  if (old && Claim.is(Extra.expires)) Claim.wakeWaiters(hash);
  Expiry.note(cache, expires);
  if (!isClaim) Budget.enforce(cache, entry);
  return Status.Done;
}

/**
 * Writes the draft, which must be set, if the key's state is as expected. The entry expires `ttl` after `from`, or
 * after now if that is NaN. But a live entry keeps its expiry, unless the write expects anything.
 */
function write(cache: usize, hash: u32, expected: u64, ttl: f64, from: f64): Status {
  for (let attempt: u32 = 0; ; attempt++) {
    Call.begin();
    Clock.now = NaN;
    let status = Status.Retry;
    while (status == Status.Retry) status = tryWrite(cache, hash, expected, ttl, from);
    Call.end();
    if (status == Status.Full && makeRoom(cache, attempt)) continue;
    Draft.discard();
    Compaction.packIfGrown(cache);
    return status;
  }
}

export function cachePut(cache: usize, expectedLow: u32, expectedHigh: u32, ttl: f64, from: f64): Status {
  Key.read();
  Draft.read();
  return write(cache, Key.hash(), joined(expectedLow, expectedHigh), ttl, from);
}

/** The key's new number. If that is NaN, REPLY_TAG has a `Status`. */
export function cacheIncrement(cache: usize, by: f64, ttl: f64): f64 {
  Key.read();
  addend = by;
  const status = write(cache, Key.hash(), ANY_NUMBER, ttl, NaN);
  Reply.tag(status);
  return status == Status.Done ? reinterpret<f64>(Draft.state) : NaN;
}

/** Says whether the key had a value in the expected state. It removes a load's marker as it does an expired entry. */
export function cacheRemove(cache: usize, expectedLow: u32, expectedHigh: u32): bool {
  Call.begin();
  Key.read();
  while (find(cache, Key.hash())) {
    const state = stateFor(DELETED);
    if (!State.matches(state, joined(expectedLow, expectedHigh))) break;
    if (removeFound(cache)) return Call.endWith(state != DELETED);
  }
  return Call.endWith(false);
}

/**
 * Takes the key's lock, or places its marker. It returns a `Status`, but in place of `Mismatch` the address of the
 * key's doorbell: another load has the lock, or the key has a value.
 */
export function cacheClaim(cache: usize, isLock: bool): usize {
  Key.read();
  Draft.discard();
  Draft.state = State.ofImmediate(Tag.Undefined);
  const hash = Key.hash();
  const status = write(cache, isLock ? Claim.lockHash(hash) : hash, DELETED, Claim.EXPIRES, 0);
  return status == Status.Mismatch ? Claim.doorbell(hash) : status;
}

function removeClaim(cache: usize, hash: u32): void {
  while (find(cache, hash) && Claim.is(Extra.expires) && !removeFound(cache));
}

/** For the holder of the key's lock. The marker goes first, while the lock still shows whose it is. */
export function cacheUnclaim(cache: usize): void {
  Call.begin();
  Key.read();
  const hash = Key.hash();
  removeClaim(cache, hash);
  removeClaim(cache, Claim.lockHash(hash));
  Claim.wakeWaiters(hash);
  Call.end();
}

export function cacheClear(cache: usize): void {
  for (let cursor: u64 = 0; cursor < HASHES; cursor = Survey.end) {
    Call.begin();
    Expiry.removeFrom(cache, u32(cursor), true);
    History.holdIfSuited(cache, Usage.entries(Usage.of(cache)));
    Call.end();
  }
}

/** One turn of the sweep, for a thread that has nothing else to do. */
export function cacheSweep(cache: usize): Sweep {
  Call.begin();
  Expiry.noticeDepartures(cache);
  Clock.now = Expiry.isPending(cache) ? Clock.read() : NaN;
  let visited = 0;
  let removed = 0;
  while (visited < VISITS_PER_TURN && Expiry.sweep(cache)) {
    visited += Expiry.visited + 1;
    removed += Expiry.removed;
  }
  History.holdIfSuited(cache, Usage.entries(Usage.of(cache)));
  History.release();
  Reply.tag(removed);
  return Call.endWith(
    visited < VISITS_PER_TURN ? Sweep.Done : removed * 16 < visited ? Sweep.FoundFew : Sweep.FoundMany,
  );
}

/** Call it before this thread first uses the cache. False if the heap is full. */
export function cacheJoin(cache: usize): bool {
  Call.begin();
  return Call.endWith(Counters.provide(cache));
}

export function cacheStatistic(cache: usize, statistic: Statistic): f64 {
  if (statistic == Statistic.Entries) return Usage.entries(Usage.of(cache));
  if (statistic == Statistic.Bytes) return f64(max(Usage.bytes(Usage.of(cache)), 0));
  return f64(Counters.total(cache, statistic));
}
