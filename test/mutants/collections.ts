import { type Mutant, mutant } from "./mutant.ts";

const MAP = "map/small-values";
const PACKED = "map/packed";
const SORTED_MAP = "sorted-map/small-values";
const INDEX = "collections/hash/hash-index.ts";
const REBUILD = "collections/hash/rebuild.ts";
const TRIE = "collections/hash/trie.ts";
const HASH_MAP = "collections/hash/hash-map.ts";
const SORTED = "collections/sorted/sorted-map.ts";
const RESHAPE = "collections/sorted/reshape.ts";

export const COLLECTION_MUTANTS: Mutant[] = [
  mutant("a hash map's write does not reserve its table", MAP, [
    INDEX,
    "Garbage.reserve(Leaf.holder, Leaf.table(), Found.entry)",
    "Garbage.reserve(Leaf.holder, 0, Found.entry)",
  ]),
  mutant("a write in place does not reserve its entry", MAP, [
    HASH_MAP,
    "!Garbage.reserveSmall(entry)",
    "Smr.neutralized()",
  ]),
  mutant("a write in place overwrites a state that has changed", MAP, [
    HASH_MAP,
    "Field.compareExchange<u64>(entry, STATE, state, changed)",
    "(Field.swap<u64>(entry, STATE, changed) & 0) | state",
  ]),
  mutant("a short value is copied with no check after it", "map/one-key", [
    "collections/reply.ts",
    "return !Smr.neutralized();",
    "return true;",
  ]),
  mutant("a tiny value is copied with no check after it", "map/one-key", [
    "collections/reply.ts",
    "header >> 32 > 16 || check.neutralized()",
    "header >> 32 > 16",
  ]),
  mutant("a packed write does not reserve its table", PACKED, [
    HASH_MAP,
    "Smr.reserve(table) &&",
    "!Smr.neutralized() &&",
  ]),
  mutant("a packed write goes into a frozen slot", PACKED, [
    HASH_MAP,
    "slot & ~FROZEN, changed",
    "slot, changed | (slot & FROZEN)",
  ]),
  mutant("a packed increment goes into a frozen slot", PACKED, [HASH_MAP, "slot & FROZEN || ", ""]),
  mutant("a packed increment that lost a race adds to a tombstone", PACKED, [
    HASH_MAP,
    "isReserved && Slot.hash(slot) &&",
    "isReserved &&",
  ]),
  mutant("a packed key is deleted whatever has become of its slot", PACKED, [
    INDEX,
    "Field.compareExchange<u64>(Leaf.table(), Found.offset, slot, TOMBSTONE)",
    "(Field.swap<u64>(Leaf.table(), Found.offset, TOMBSTONE) & 0) | slot",
  ]),
  mutant("a key is packed during an iteration", PACKED, [
    HASH_MAP,
    "return !Header.isIterated(map);",
    "return true;",
  ]),
  mutant("a batch of integers is read with no check after it", PACKED, [
    "collections/hash/many.ts",
    "if (check.neutralized()) return false;",
    "",
  ]),
  mutant("a read lets go of the entry that the host will read", MAP, [
    "collections/garbage.ts",
    "Reservations.publish(0, kept, 0);",
    "Reservations.publish(0, 0, 0);",
  ]),
  mutant("a rebuild does not seal the empty slots before it chooses", MAP, [
    REBUILD,
    "fits(successor, count(true, Trie.isDirectory(successor)))",
    "true",
  ]),
  mutant("a rebuild does not freeze the slots that it copies", MAP, [REBUILD, "    freeze();\n", ""]),
  mutant("a late helper copies into a table that is in use", MAP, [
    REBUILD,
    "if (!Leaf.isLinked()) return false;",
    "",
  ]),
  mutant("a helper does not reserve the table that it copies into", MAP, [
    REBUILD,
    "Garbage.reserve(Leaf.holder, Leaf.table(), usize(target))",
    "Garbage.reserve(Leaf.holder, Leaf.table())",
  ]),
  mutant("a table is planted in a directory that is closed", "map/ebb-and-flow", [
    TRIE,
    "return !Leaf.shift || addOccupant(Leaf.holder, 1);",
    "return !Leaf.shift || addOccupant(Leaf.holder, 1) || true;",
  ]),
  mutant(
    "compaction copies an entry without the state that it replaces",
    MAP,
    [
      "collections/hash/evacuate.ts",
      "HashIndex.retarget(index, State.movedTo(copy), 0, 0)",
      "(Found.state = Field.load<u64>(Found.entry, STATE)) < DELETED && HashIndex.retarget(index, State.movedTo(copy), 0, 0)",
    ],
    ["collections/hash/evacuate.ts", "{ Entry, State }", "{ DELETED, Entry, State }"],
  ),
  mutant("compaction does not reserve the node that it copies", SORTED_MAP, [
    "collections/sorted/evacuate.ts",
    "Garbage.reserve(step.handle, node, record)",
    "Garbage.reserve(step.handle, 0, record)",
  ]),
  mutant("a sorted map's write does not reserve the leaf that its CAS expects", SORTED_MAP, [
    SORTED,
    "Garbage.reserve(leaf.handle, node, old)",
    "Garbage.reserve(leaf.handle, 0, old)",
  ]),
  mutant("a sorted map's search compares with deleted items", SORTED_MAP, [
    "collections/sorted/search.ts",
    "isLeaf ? live : live & (live - 1)",
    "isLeaf ? Node.before(count) : live & (live - 1)",
  ]),
  mutant("a split does not reserve the entry whose key it copies", "sorted-map/ebb-and-flow", [
    RESHAPE,
    "Garbage.reserve(step.handle, node, record)",
    "Garbage.reserve(step.handle, node)",
  ]),
  mutant("a write goes into an emptied leaf that is still in its parent", SORTED_MAP, [
    SORTED,
    "if (repaired != Status.Done) return repaired;",
    "if (repaired == Status.Full) return repaired;",
  ]),
  mutant("popFirst removes a key that is no longer the first", SORTED_MAP, [
    "collections/maps.ts",
    "onlyIfFirst ? SortedMap.findIfFirst(map) != 0 : AnyMap.has(map)",
    "AnyMap.has(map)",
  ]),
];
