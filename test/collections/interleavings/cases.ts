// Each collection under the scheduler, on each kind of heap.
import { Kind } from "../../../assembly/collections/layout.ts";
import type { Job } from "../../../host/compiler/compile.ts";
import { collectionsJob } from "../../../scripts/build-library.ts";
import { cacheScript } from "./cache-script.ts";
import { leaseScript } from "./lease-script.ts";
import { mapScript } from "./map-script.ts";
import { queueScript } from "./queue-script.ts";
import { collectionScenario, type Heap, type Tools } from "./subject.ts";

export const JOB: Job = {
  ...collectionsJob("scheduled"),
  entry: "test/interleavings/assembly/collections.ts",
};

const MAP_EVENTS = ["swapped", "stale state", "incremented"];

const COLLECTIONS = [
  { name: "map", write: (tools: Tools) => mapScript(Kind.Map, tools), events: MAP_EVENTS },
  {
    name: "sorted-map",
    write: (tools: Tools) => mapScript(Kind.SortedMap, tools),
    events: [...MAP_EVENTS, "popped"],
  },
  { name: "queue", write: queueScript, events: [] },
  {
    name: "leases",
    write: leaseScript,
    events: ["leased again", "at capacity", "closed", "drained", "more cells"],
  },
  {
    name: "cache",
    write: cacheScript,
    events: ["hit", "miss", "evicted", "incremented", "loaded", "load overtaken", "waited", "took over"],
  },
];

const HEAPS: { heap: Heap; share: number; events: string[] }[] = [
  { heap: "small-values", share: 3, events: [] },
  { heap: "large-values", share: 1, events: ["staged"] },
  { heap: "nearly-full", share: 1, events: ["full"] },
];

const GENERAL_CASES = COLLECTIONS.flatMap(({ name, write, events }) =>
  HEAPS.map(({ heap, share, events: heapEvents }) => ({
    name: `${name}/${heap}`,
    job: JOB,
    share,
    /** What a run must come across, or it shows less than it seems to. */
    events: [
      "deaths",
      ...events,
      ...heapEvents,
      ...(name.endsWith("map") ? ["two levels", "emptied index"] : []),
    ],
    scenario: (module: WebAssembly.Module) => collectionScenario(module, heap, write),
  })),
);

const FOCUSED_CASES = (
  [
    ["map", Kind.Map, "one-key"],
    ["map", Kind.Map, "ebb-and-flow"],
    ["sorted-map", Kind.SortedMap, "ebb-and-flow"],
  ] as const
).map(([name, kind, focus]) => ({
  name: `${name}/${focus}`,
  job: JOB,
  share: 1,
  events: ["deaths"],
  scenario: (module: WebAssembly.Module) =>
    collectionScenario(module, "small-values", (tools) => mapScript(kind, tools, focus)),
}));

const PACKED_CASES = (["small-values", "nearly-full"] as const).map((heap) => ({
  name: heap === "small-values" ? "map/packed" : `map/packed-${heap}`,
  job: JOB,
  share: 1,
  events: ["deaths", "packed", "two levels", "emptied index", ...MAP_EVENTS],
  scenario: (module: WebAssembly.Module) =>
    collectionScenario(module, heap, (tools) => mapScript(Kind.Map, tools, "packed")),
}));

export const COLLECTION_CASES = [...GENERAL_CASES, ...FOCUSED_CASES, ...PACKED_CASES];
