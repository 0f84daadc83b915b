import { type Mutant, mutant } from "./mutant.ts";

const MAP = "map/small-values";
const SORTED_MAP = "sorted-map/small-values";
const QUEUE = "queue/small-values";

export const COLLECTION_MUTANTS: Mutant[] = [
  mutant("a hash map's write does not reserve the entry before its own", MAP, [
    "collections/hash-map.ts",
    ", Link.record(Window.left));",
    ");",
  ]),
  mutant("a hash map's write does not reserve the successor that its CAS expects", MAP, [
    "collections/hash-map.ts",
    "Link.record(Window.next), ",
    "0, ",
  ]),
  mutant("a new bucket does not reserve its predecessor", MAP, [
    "collections/hash-list.ts",
    "Garbage.reserve(Link.record(Window.left), Link.record(Window.node))",
    "Garbage.reserve(Link.record(Window.node))",
  ]),
  mutant("a hash map does not check after it compares keys", MAP, [
    "collections/hash-list.ts",
    "Key.compare(node, KEY, shape);\n          if (Smr.neutralized()) break;",
    "Key.compare(node, KEY, shape);",
  ]),
  mutant(
    "a sorted map's search ends with no check after it compares keys",
    SORTED_MAP,
    ["collections/sorted-map.ts", "shape);\n      if (Smr.neutralized()) return false;", "shape);"],
    ["collections/sorted-map.ts", "ENTRY) : 0;\n  if (Smr.neutralized()) return false;", "ENTRY) : 0;"],
  ),
  mutant("a sorted map's write does not reserve what its CAS expects", SORTED_MAP, [
    "collections/sorted-map.ts",
    "Garbage.reserve(source, target)",
    "Garbage.reserve(source)",
  ]),
  mutant("a rising tower does not reserve its left neighbour", SORTED_MAP, [
    "collections/sorted-map.ts",
    "Garbage.reserve(gap.left, gap.right, node)",
    "Garbage.reserve(0, gap.right, node)",
  ]),
  mutant("a tower is retired when it leaves its first level", SORTED_MAP, [
    "collections/sorted-map.ts",
    "if (held == levels) Garbage.retire(node);",
    "if (held == Field.load<u32>(node, HEIGHT)) Garbage.retire(node);",
  ]),
  mutant(
    "a tower is retired when it leaves the lowest level, though it may still be rising",
    SORTED_MAP,
    ["collections/sorted-map.ts", "if (held == levels) Garbage.retire(node);", ""],
    [
      "collections/sorted-map.ts",
      "if (unlinked) giveUpLevels(node, 1);",
      "if (unlinked && level == 0) Garbage.retire(node);",
    ],
  ),
  mutant("a push does not reserve the tail", QUEUE, [
    "collections/queue.ts",
    "Garbage.reserve(tail)",
    "Garbage.reserve(0)",
  ]),
  mutant("a shift does not reserve the head that its CAS expects", QUEUE, [
    "collections/queue.ts",
    "Garbage.reserve(entry, head)",
    "Garbage.reserve(entry)",
  ]),
  mutant("the head passes a tail that lags", QUEUE, [
    "collections/queue.ts",
    "advanceHead(queue, head, entry, isLast)",
    "advanceHead(queue, head, entry, false)",
  ]),
  mutant("a shift lets go of the entry that the host will read", QUEUE, [
    "collections/garbage.ts",
    "Reservations.publish(0, kept, 0);",
    "Reservations.publish(0, 0, 0);",
  ]),
  mutant(
    "an eviction does not reserve its candidate",
    "cache/small-values",
    ["collections/cache.ts", "if (!HashMap.reserveWindow()) continue;", "if (Smr.neutralized()) continue;"],
    [
      "collections/cache.ts",
      "import { Draft }",
      'import { Smr } from "../reclaimers/smr";\nimport { Draft }',
    ],
  ),
];
