// Threads allocate blocks, free each other's, trim, run out of memory, grow it, and die.
import assert from "node:assert/strict";
import { FIRST_HEAP_PAGE, PAGE_BYTES } from "../../assembly/memory/layout.ts";
import { Random } from "../../host/check/random.ts";
import type { ScheduledScenario } from "../../host/check/scenario.ts";
import { call, Scheduler, type Steps, type Thread } from "../../host/check/scheduler.ts";
import type { HostFunctions } from "../../host/runtime/instantiate.ts";
import { hasMail } from "../../host/runtime/mail.ts";

interface Allocator {
  format(pageLimit: number, batchBytes: number): void;
  join(): void;
  allocate(bytes: number): number;
  free(block: number): void;
  trim(): void;
  roundUp(bytes: number): number;
  bytesInUse(): number;
}

const THREADS = 3;
const FIRST_PAGES = 16;
const PAGES = 160;
/** Fills the heap to just below page 64, so that the next runs of pages cross a word of the bitmap. */
const BALLAST = 54 * PAGE_BYTES;
const SIZES = [
  [24],
  [24],
  [24, 40],
  [24, 20_000],
  [32_768, 65_536],
  [24, 70_000, 200_000],
  [65_536, 900_000],
];

function schedule(scheduler: Scheduler<Allocator>, memory: WebAssembly.Memory, seed: number): void {
  const random = new Random(seed);
  const bystander = scheduler.instances[THREADS];
  const firstBytes = memory.buffer.byteLength;
  const fullGrown = firstBytes === PAGES * PAGE_BYTES;
  const sizes = random.pick(SIZES);
  const tight = random.oneIn(4);
  const pages = tight ? random.between(10, 24) : PAGES;
  const live: { block: number; end: number; stamp: number }[] = [];
  let stamps = 0;
  let died = false;

  const ends = (block: number, end: number) => {
    const words = new Uint32Array(memory.buffer, block, (end - block) / 4);
    return { words, places: [0, 1, 2, 3, words.length - 1] };
  };

  function adopt(block: number, bytes: number): void {
    if (!block) {
      assert.ok(tight || bytes > 65_536, "an allocation failed in a heap with room");
      return;
    }
    const end = block + bystander.roundUp(bytes);
    assert.ok(!live.some((other) => other.block < end && block < other.end), "two blocks overlap");
    assert.ok(end <= pages * PAGE_BYTES, "a block lies past the limit");
    const announced = end <= firstBytes || hasMail(new Int32Array(scheduler.words.buffer), 0);
    assert.ok(announced, "a new page was used before its mail was posted");
    const { words, places } = ends(block, end);
    live.push({ block, end, stamp: ++stamps });
    for (const place of places) words[place] = stamps;
  }

  function release(): number {
    const [{ block, end, stamp }] = live.splice(random.below(live.length), 1);
    const { words, places } = ends(block, end);
    for (const place of places) assert.ok(words[place] === stamp, "an allocated block was overwritten");
    return block;
  }

  function* work(wasm: Allocator): Steps {
    yield* call(wasm.join);
    for (let left = random.between(4, 24); left > 0; left--) {
      if (random.oneIn(20)) {
        yield* call(wasm.trim);
      } else if (live.length > 0 && random.oneIn(2)) {
        const block = release();
        yield* call(() => wasm.free(block));
      } else {
        const bytes = random.pick(sizes);
        adopt(yield* call(() => wasm.allocate(bytes)), bytes);
      }
      yield;
    }
  }

  function mortal(): Thread["watch"] {
    let stepsLeft = random.between(1, 100);
    return () => {
      if (--stepsLeft > 0) return undefined;
      died = true;
      return "die";
    };
  }

  scheduler.reset();
  bystander.format(pages, random.pick([1, 1, 64]));
  bystander.join();
  // Leaves blocks to free, and others in the pool. It stays in the first pages, so only the others post mail.
  for (let left = sizes[0] > 100 ? 0 : random.below(24); left > 0; left--) adopt(bystander.allocate(24), 24);
  for (let left = random.below(live.length); left > 0; left--) bystander.free(release());

  if (sizes.at(-1) > PAGE_BYTES && !tight && fullGrown && random.oneIn(2)) {
    adopt(bystander.allocate(BALLAST), BALLAST);
  }

  const threads = scheduler.instances.slice(0, THREADS);
  scheduler.run(
    random,
    threads.map((wasm) => ({ steps: work(wasm), watch: random.oneIn(12) ? mortal() : undefined })),
  );

  // A block that is wrongly in the pool does its harm when it is handed out.
  for (let left = fullGrown ? 24 : 0; left > 0; left--) adopt(bystander.allocate(24), 24);
  const held = live.reduce((total, { block, end }) => total + end - block, 0);
  if (died) assert.ok(bystander.bytesInUse() >= held, "a death made allocated bytes count as free");
  else assert.equal(bystander.bytesInUse(), held, "the bytes in use are not those of the allocated blocks");
  while (live.length > 0) bystander.free(release());
  if (died) return;
  for (const wasm of scheduler.instances) wasm.trim();
  const heapBytes = (pages - scheduler.words[FIRST_HEAP_PAGE / 4]) * PAGE_BYTES;
  assert.ok(bystander.allocate(heapBytes), "a page stayed in use after every block was freed");
}

/** A memory cannot shrink, so a scenario that `grows` makes one for each schedule, and is slower. */
export function allocatorScenario(
  module: WebAssembly.Module,
  grows: boolean,
  functions?: HostFunctions,
): ScheduledScenario<Allocator> {
  const create = () => {
    const memory = new WebAssembly.Memory({
      initial: grows ? FIRST_PAGES : PAGES,
      maximum: PAGES,
      shared: true,
    });
    return {
      memory,
      scheduler: new Scheduler<Allocator>(module, { threads: THREADS + 1, memory, functions }),
    };
  };
  let current = create();
  const scenario = (seed: number) => {
    if (grows) current = create();
    scenario.scheduler = current.scheduler;
    schedule(current.scheduler, current.memory, seed);
  };
  scenario.scheduler = current.scheduler;
  return scenario;
}
