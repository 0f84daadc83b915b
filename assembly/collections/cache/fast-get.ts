// A `get` of a short key and value in one read phase, as fast-paths.ts has for a map.

import { Field } from "../../reclaimers/field";
import { Smr } from "../../reclaimers/smr";
import { Reservations } from "../../threads/reservations";
import { Call } from "../call";
import { Entry, SHORT_KEY_BYTES, State } from "../entry";
import { Hash } from "../hash/hashes";
import { Peek, UNSURE } from "../hash/peek";
import { Slot } from "../hash/table";
import { KEY, REPLY_TAG, STATE, Tag } from "../layout";
import { Reply } from "../reply";
import { Claim } from "./claims";
import { Clock } from "./clock";
import { Counters } from "./header";
import { CACHE_EXTRA_BYTES, EXPIRES, Statistic, USES } from "./layout";
import { Policy } from "./policy";

/**
 * As `cacheGet`, for the key `number`, or if that is NaN the string in the buffer. It holds nothing, and leaves
 * whatever is unusual unread and uncounted. It makes no call while it has a reservation, so it needs no probe.
 */
export function cachePeek(cache: usize, number: f64): f64 {
  const check = Peek.begin();
  const isNumber = !isNaN(number);
  const bits = reinterpret<u64>(number + 0);
  const bytes: u32 = isNumber ? 8 : Entry.stringBytes(load<u64>(Call.buffer));
  if (bytes > SHORT_KEY_BYTES) return Reply.tag(Tag.Unread);
  const hash = isNumber ? Hash.ofNumber(bits) : Hash.ofString(Call.buffer, bytes);
  const entry = Slot.entry(Peek.key(check, cache, hash, isNumber, bits, Call.buffer, bytes));
  if (entry == UNSURE) return Reply.tag(Tag.Unread);
  if (!entry) {
    Counters.count(cache, Statistic.Misses);
    return Reply.absent();
  }
  const extra = KEY + bytes;
  const state = Field.load<u64>(entry, STATE);
  const expires = reinterpret<f64>(Field.load<u64>(entry, extra + EXPIRES));
  const uses = Field.load<u64>(entry, extra + USES);
  if (
    check.neutralized() ||
    State.isFinal(state) ||
    !Reply.read(entry, state, u32(extra) + CACHE_EXTRA_BYTES, false) ||
    load<u32>(Call.buffer + REPLY_TAG) == Tag.Unread ||
    Claim.is(expires) ||
    Clock.isPast(expires)
  )
    return Reply.tag(Tag.Unread);
  if (Policy.notices(cache, uses)) {
    const newUses = Policy.use(cache, uses);
    const isReserved = Smr.reserve(entry, 0, 0, 0, 0, 0);
    if (isReserved) Field.store<u64>(entry, extra + USES, newUses);
    Reservations.publish(0, 0, 0);
    if (!isReserved) return Reply.tag(Tag.Unread);
  }
  Counters.count(cache, Statistic.Hits);
  Smr.end();
  return Reply.result(state);
}
