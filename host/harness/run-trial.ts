// One trial, as its coordinator runs it: warm up, prefill, start everyone at once, stop, validate.

import { OUT_OF_MEMORY, RUNNING } from "../../assembly/bench/control.ts";
import { PAGE_BYTES } from "../../assembly/memory/layout.ts";
import { findPair } from "../catalog.ts";
import type { Platform } from "../platform/platform.ts";
import { moduleFile } from "../runtime/bench-module.ts";
import { Arena, type ThreadCounters } from "./arena.ts";
import { Crew, WorkerFailure } from "./crew.ts";
import { percentiles } from "./latency.ts";
import type { Trial, TrialSpec } from "./trial.ts";
import { findProblem, garbageBound } from "./validate.ts";

export interface TrialHooks {
  signal?: AbortSignal;
  /** Asked until it is true, once every thread is at the starting line. It lets two trials start together. */
  mayStart?(): boolean;
  /** Called as the clock starts. The function freezes or thaws the stalled thread, if the trial has one. */
  onStart?(setStalling: (stalling: boolean) => void): void;
  /** Called ten times a second or more. The stalled thread is the last. */
  onSample?(seconds: number, threads: ThreadCounters[]): void;
  /** How long the workers may make no progress. */
  patienceSeconds?: number;
}

/** A short trial on a heap of its own, which brings the module into the optimising tier. */
const WARM_UP = { keys: 1000, seconds: 0.1 };
const SAMPLES_PER_TRIAL = 50;
const SAMPLE_MILLISECONDS = { least: 20, most: 100 };

function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** A trial that has no figures yet. */
export function blankTrial(spec: TrialSpec, status: Trial["status"], problem: string | null = null): Trial {
  return {
    ...spec,
    status,
    problem,
    elapsedSeconds: 0,
    opsPerSecond: 0,
    retired: 0,
    freed: 0,
    peakGarbage: 0,
    garbageBound: garbageBound(spec),
    peakBytes: 0,
    signals: 0,
    restarts: 0,
    latency: null,
    garbageOverTime: [],
  };
}

class Coordinator {
  readonly #spec: TrialSpec;
  readonly #crew: Crew;
  readonly #arena: Arena;

  constructor(spec: TrialSpec, crew: Crew, arena: Arena) {
    this.#spec = spec;
    this.#crew = crew;
    this.#arena = arena;
  }

  async run(hooks: TrialHooks): Promise<Trial> {
    this.#arena.format(this.#spec);
    if (!(await this.#prefill()) || !(await this.#attachAll())) {
      return { ...blankTrial(this.#spec, "out-of-memory"), peakBytes: this.#arena.peakBytes };
    }
    const trial = await this.#measure(hooks);
    const tallies = await this.#each((worker) => this.#crew.call(worker, "tally"));
    await this.#each(async (worker) => worker > 0 && this.#crew.call(worker, "detach"));
    const problem = findProblem(trial, tallies, await this.#crew.call(0, "survey"));
    return problem ? { ...trial, status: "invalid", problem } : trial;
  }

  #each<T>(step: (worker: number) => Promise<T>): Promise<T[]> {
    return Promise.all(Array.from({ length: this.#spec.threads }, (_, worker) => step(worker)));
  }

  async #attachWorkers(): Promise<boolean> {
    return (await this.#each((worker) => this.#crew.call(worker, "attach"))).every((slot) => slot >= 0);
  }

  /** The stalled thread attaches last, so its slot has its own number. */
  async #attachAll(): Promise<boolean> {
    const { stall, threads } = this.#spec;
    return (await this.#attachWorkers()) && (!stall || (await this.#crew.call(threads, "attach")) >= 0);
  }

  /** Leaves the set half full, with no thread attached and no garbage counted. */
  async #prefill(): Promise<boolean> {
    const crew = this.#crew;
    const { keys, threads } = this.#spec;
    if (!(await this.#attachWorkers()) || !(await crew.call(0, "createSet"))) return false;
    const share = (worker: number): number => Math.floor((Math.floor(keys / 2) + worker) / threads);
    const filled = await this.#each(async (worker) => {
      const done = await crew.call(worker, "prefill", this.#spec, share(worker));
      await crew.call(worker, "detach");
      return done;
    });
    await crew.call(0, "sweep");
    this.#arena.resetCounters();
    return filled.every(Boolean);
  }

  async #measure(hooks: TrialHooks): Promise<Trial> {
    const arena = this.#arena;
    const crew = this.#crew;
    const { stall, threads } = this.#spec;
    const setStalling = (stalling: boolean): void => {
      if (stall) arena.setStalling(stalling, threads);
    };
    setStalling(true);
    const stalled = stall && crew.call(threads, "stall", stall === "parked");
    const running = this.#each((worker) => crew.call(worker, "run", this.#spec));
    // Their failures surface through the crew's signal until they are awaited.
    Promise.allSettled([stalled, running]);
    while (arena.arrived < threads + (stall ? 1 : 0) || hooks.mayStart?.() === false) await this.#pause(1);

    const started = performance.now();
    arena.start();
    hooks.onStart?.(setStalling);
    const garbageOverTime = await this.#sampleUntilOver(started, hooks);
    const status = arena.phase === OUT_OF_MEMORY ? "out-of-memory" : "ok";
    arena.stop();
    const elapsedSeconds = (performance.now() - started) / 1000;
    const latency = percentiles(await running);
    const trial: Trial = {
      ...blankTrial(this.#spec, status),
      elapsedSeconds,
      opsPerSecond: Math.round(arena.total("operations") / elapsedSeconds),
      retired: arena.total("freed") + arena.total("garbage"),
      freed: arena.total("freed"),
      peakGarbage: arena.peakGarbage,
      peakBytes: arena.peakBytes,
      signals: arena.total("signals"),
      restarts: arena.total("restarts"),
      latency,
      garbageOverTime,
    };
    setStalling(false);
    await stalled;
    if (stall) await crew.call(threads, "detach");
    return trial;
  }

  async #sampleUntilOver(started: number, hooks: TrialHooks): Promise<[number, number][]> {
    const duration = this.#spec.seconds * 1000;
    const spacing = Math.max(SAMPLE_MILLISECONDS.least, duration / SAMPLES_PER_TRIAL);
    const points: [number, number][] = [[0, 0]];
    for (let elapsed = 0, kept = 0; elapsed < duration && this.#arena.phase === RUNNING; ) {
      await this.#pause(Math.min(spacing, SAMPLE_MILLISECONDS.most, duration - elapsed));
      elapsed = performance.now() - started;
      hooks.onSample?.(elapsed / 1000, this.#arena.threads());
      if (elapsed - kept < spacing - 1 && elapsed < duration && this.#arena.phase === RUNNING) continue;
      points.push([Math.round(elapsed) / 1000, this.#arena.total("garbage")]);
      kept = elapsed;
    }
    return points;
  }

  async #pause(milliseconds: number): Promise<void> {
    await sleep(milliseconds);
    this.#crew.signal.throwIfAborted();
  }
}

/** A worker that hangs, crashes or meets a fault makes the trial invalid. Aborting rejects with the signal's reason. */
export async function runTrial(spec: TrialSpec, platform: Platform, hooks: TrialHooks = {}): Promise<Trial> {
  const module = await platform.loadModule(moduleFile(findPair(spec), spec.checked));
  hooks.signal?.throwIfAborted();
  // Grown in full beforehand: growth is then not timed, and reclaimers without mail need not hear of it.
  const memory = platform.memory(spec.maxMemory / PAGE_BYTES);
  const arena = new Arena(module, memory);
  const ports = Array.from({ length: spec.threads + (spec.stall ? 1 : 0) }, () => platform.spawn());
  // Validation reports no progress, and takes longer the more memory there is to walk.
  const patience = hooks.patienceSeconds ?? 10 + Math.ceil(spec.maxMemory / 2 ** 25);
  const crew = new Crew(ports, () => arena.total("operations"), patience);
  const abort = (): void => crew.fail(hooks.signal?.reason);
  hooks.signal?.addEventListener("abort", abort);
  try {
    await Promise.all(ports.map((_, worker) => crew.call(worker, "load", module, memory, worker)));
    const warmUp = {
      ...spec,
      stall: null,
      keys: Math.min(spec.keys, WARM_UP.keys),
      seconds: WARM_UP.seconds,
    };
    const { problem } = await new Coordinator(warmUp, crew, arena).run({});
    return problem
      ? blankTrial(spec, "invalid", problem)
      : await new Coordinator(spec, crew, arena).run(hooks);
  } catch (error) {
    if (error instanceof WorkerFailure) return blankTrial(spec, "invalid", error.message);
    throw error;
  } finally {
    hooks.signal?.removeEventListener("abort", abort);
    arena.stop();
    arena.setStalling(false, spec.threads);
    await crew.dismiss();
  }
}
