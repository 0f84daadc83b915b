// A search that calls nothing and stores nothing shared, for the commonest calls. It is a whole read phase, and
// gives up at anything unusual.

import { Checker } from "../../reclaimers/checker";
import { Field } from "../../reclaimers/field";
import { LoopCheck } from "../../reclaimers/loop-check";
import { Smr } from "../../reclaimers/smr";
import { Key } from "../key";
import { KEY, ROOT } from "../layout";
import { Found } from "./hash-index";
import { Packed } from "./packed";
import { Slot, Table } from "./table";
import { LEVEL_BITS, Leaf, Trie } from "./trie";

/** Only a full search can tell. As a slot it is not packed, and its entry is `UNSURE` too. */
export const UNSURE: usize = 8;

/** How a search knows its key. */
enum By {
  Hash = 0,
  Bits = 1,
  Text = 2,
}

/** Each search returns the key's slot, or 0 if there is none, or `UNSURE`. A check must follow unless it is packed. */
export class Peek {
  @inline static begin(): LoopCheck {
    // Mail is left for the general call to take. Only the checker has anything to begin.
    if (CHECKED) Smr.begin();
    return LoopCheck.create();
  }

  /** For the number `bits`, or else for a short string at `at`. */
  @inline static key(
    check: LoopCheck,
    index: usize,
    hash: u32,
    isNumber: bool,
    bits: u64,
    at: usize,
    bytes: u32,
  ): u64 {
    return Peek.search(check, index, hash, isNumber ? By.Bits : By.Text, bits, at, bytes, false);
  }

  /** The first slot with the hash. For a small integer in a map or a set, that is the key's. */
  @inline static hash(check: LoopCheck, map: usize, hash: u32): u64 {
    return Peek.search(check, map, hash, By.Hash, 0, 0, 0, false);
  }

  /** The same, and if it finds the key it sets `Leaf.link` and `Found.offset`. */
  @inline static locate(map: usize, hash: u32): u64 {
    return Peek.search(Peek.begin(), map, hash, By.Hash, 0, 0, 0, true);
  }

  @inline private static search(
    check: LoopCheck,
    index: usize,
    hash: u32,
    by: By,
    bits: u64,
    at: usize,
    bytes: u32,
    locates: bool,
  ): u64 {
    let link = Field.load<u64>(index, ROOT);
    let rest = hash;
    while (true) {
      if (check.neutralized()) return u64(UNSURE);
      if (CHECKED) Checker.reached(usize(link));
      if (Table.capacity(link)) break;
      if (!link) return 0;
      link = Field.load<u64>(usize(link), Trie.offsetFor(rest));
      rest <<= LEVEL_BITS;
    }
    const home = Table.home(link, rest);
    const start = locates ? home : Table.guess(link, home, hash);
    let offset = start;
    while (true) {
      const slot = Field.load<u64>(usize(link), offset);
      if (Slot.hash(slot) == hash) {
        if (check.neutralized()) return u64(UNSURE);
        if (locates) {
          Leaf.link = link;
          Found.offset = offset;
        }
        const entry = Slot.entry(slot);
        if (CHECKED && !Packed.is(slot)) Checker.reached(entry);
        if (by == By.Hash) return slot;
        if (
          by == By.Bits
            ? Packed.is(slot) || Field.load<u64>(entry, KEY) == bits
            : Key.equalsShort(check, entry, at, bytes)
        )
          return slot;
      } else if (Slot.isEmpty(slot)) {
        // Only a probe from the home shows that the key is absent.
        return check.neutralized() || start != home ? u64(UNSURE) : 0;
      }
      offset = Table.after(offset, Table.end(link));
      if (offset == start) return u64(UNSURE);
    }
  }
}
