// A wrong piggyback takes five or six switches in the right places, which is more than chance provides. Here
// each thread has one part, and stops only where its part matters. The order of the turns is still random.
import assert from "node:assert/strict";
import { BAG_SIZE, SLOT_BYTES, SLOT_TIMESTAMP, SLOTS } from "../../assembly/memory/layout.ts";
import { Random } from "../../host/check/random.ts";
import type { ScheduledScenario } from "../../host/check/scenario.ts";
import { call, Scheduler, type Steps } from "../../host/check/scheduler.ts";
import { type BenchModule, NO_TIMER } from "../../host/runtime/bench-module.ts";

const PAGES = 64;
const [READER, PIGGYBACKER, BROADCASTER] = [0, 1, 2];
/** The rest are heirs: each takes over the broadcaster's slot when the one before it dies. */
const THREADS = 12;
const [PIGGYBACKERS_KEY, READERS_KEY, BROADCASTERS_KEY] = [1, 2, 3];
const ROUNDS = 12;

function schedule(scheduler: Scheduler<BenchModule>, seed: number): void {
  const random = new Random(seed);
  const { instances, words } = scheduler;
  const [reader, piggybacker, broadcaster, ...heirs] = instances;
  const timestamp = (SLOTS + BROADCASTER * SLOT_BYTES + SLOT_TIMESTAMP) / 4;
  const lastBroadcaster = random.oneIn(2) ? BROADCASTER : THREADS - 1;
  const readerReluctance = random.pick([1, 4]);
  const hurriedHeirs = !random.oneIn(4);
  let diedAt = 0;
  let broadcasting = BROADCASTER;
  let finished = false;

  scheduler.reset();
  reader.format(PAGES, random.pick([2, 3, 4, 6]), 1);
  reader.attach(READER + 1);
  piggybacker.attach(PIGGYBACKER + 1);
  words[BAG_SIZE / 4] = 1;
  broadcaster.attach(BROADCASTER + 1);
  reader.createSet();
  for (const wasm of instances) wasm.openSet();
  for (const key of [PIGGYBACKERS_KEY, READERS_KEY, BROADCASTERS_KEY]) reader.insert(key);

  function* read(): Steps {
    while (!finished) assert.equal(yield* call(() => reader.contains(READERS_KEY)), 1);
  }

  function* retire(): Steps {
    for (let round = 0; round < ROUNDS; round++) {
      assert.equal(yield* call(() => piggybacker.remove(PIGGYBACKERS_KEY)), 1);
      assert.equal(yield* call(() => piggybacker.insert(PIGGYBACKERS_KEY)), 1);
      yield;
    }
    finished = true;
  }

  function* broadcast(wasm: BenchModule): Steps {
    while (!finished) {
      yield* call(() => wasm.remove(BROADCASTERS_KEY));
      yield* call(() => wasm.insert(BROADCASTERS_KEY));
      yield;
    }
  }

  function* takeOver(heir: BenchModule): Steps {
    if (finished) return;
    yield* call(() => heir.recover(BROADCASTER + 1, BROADCASTER + 1));
    yield* call(() => heir.attach(BROADCASTER + 1));
    yield* broadcast(heir);
  }

  function watch() {
    if (hurriedHeirs && words[timestamp] === diedAt) return undefined;
    if (!(words[timestamp] & 1 && random.oneIn(3))) return undefined;
    if (broadcasting === lastBroadcaster || random.oneIn(2)) return "switch";
    broadcasting++;
    diedAt = words[timestamp];
    return "die";
  }

  const threads = [
    { steps: read() },
    { steps: retire() },
    { steps: broadcast(broadcaster), watch },
    ...heirs.map((heir) => ({ steps: takeOver(heir), watch })),
  ];
  scheduler.run(random, threads, {
    choose(candidates) {
      const first = random.oneIn(readerReluctance) ? READER : PIGGYBACKER;
      const ready = candidates.filter((thread) => first <= thread && thread <= broadcasting);
      return random.pick(finished ? candidates : ready);
    },
    burst: (thread) => (thread === READER ? random.between(1, 9) : 1000),
    switchesAtBreak: () => random.oneIn(2),
    switchesBefore: () => false,
  });
}

export function piggybackScenario(module: WebAssembly.Module): ScheduledScenario<BenchModule> {
  const memory = new WebAssembly.Memory({ initial: PAGES, maximum: PAGES, shared: true });
  const scheduler = new Scheduler<BenchModule>(module, { threads: THREADS, memory, functions: NO_TIMER });
  return Object.assign((seed: number) => schedule(scheduler, seed), { scheduler });
}
