// The first screen: the same trial under DEBRA and under NBR+, side by side, with a thread to freeze in each.
import { parseBenchOptions } from "../../host/harness/options.ts";
import { planBench } from "../../host/harness/plan.ts";
import { runAlone, stopActivity } from "../activity.ts";
import { byId, messageOf, say } from "../dom.ts";
import { drawGarbage, type Freeze } from "./chart.ts";
import { formatRecords, Lane } from "./lane.ts";

const SECONDS = 20;
const FREEZE_AT_SECONDS = 1.5;

const RETIRES_PER_SECOND = 1500;

/** A long list, whose operations are slow enough to watch. */
const FLAGS = {
  structure: "lazylist",
  reclaimer: "debra,nbr+",
  threads: "2",
  keys: "20k",
  stall: "frozen",
  "bag-size": "512",
  seconds: String(SECONDS),
  trials: "1",
  "max-memory": "32MiB",
};

/** The share of updates at which a writer fills its bag about three times a second, on a phone as on a workstation. */
function workloadFor(opsPerSecond: number): string {
  // Half of the deletes find their key.
  const percent = Math.min(50, Math.ceil((200 * RETIRES_PER_SECOND) / opsPerSecond));
  return `${percent}i-${percent}d`;
}

export class Demo {
  readonly #lanes: Lane[] = planBench(parseBenchOptions(FLAGS)).specs.map((spec) => new Lane(spec));
  readonly #startButton = byId<HTMLButtonElement>("demo-start");
  readonly #freezeButton = byId<HTMLButtonElement>("demo-freeze");
  #freezes: Freeze[] = [];
  /** When the lanes began, by `performance.now`. */
  #started: number | undefined;
  #seconds = 0;
  #isRunning = false;
  #frame = 0;

  constructor() {
    byId("lanes").prepend(...this.#lanes.map((lane) => lane.view));
    this.#startButton.onclick = () =>
      this.#isRunning ? stopActivity() : runAlone((stop) => this.#run(stop));
    this.#freezeButton.onclick = () => this.#setFrozen(!this.#isFrozen);
    new ResizeObserver(() => this.#drawSoon()).observe(byId("demo-chart"));
  }

  /** Call it once memory can be shared. */
  allow(): void {
    this.#startButton.disabled = false;
  }

  get #isFrozen(): boolean {
    const last = this.#freezes.at(-1);
    return last !== undefined && last.to === undefined;
  }

  async #run(signal: AbortSignal): Promise<void> {
    this.#freezes = [];
    this.#started = undefined;
    this.#seconds = 0;
    this.#setRunning(true);
    say("demo-story", "Starting the threads…");
    for (const lane of this.#lanes) lane.clear();
    this.#drawSoon();
    try {
      const paces = await this.#inEachLane(signal, (lane) => lane.measurePace(signal));
      const workload = workloadFor(Math.min(...paces));
      const ready = new Set<Lane>();
      const trials = await this.#inEachLane(signal, (lane) =>
        lane.run(workload, {
          signal,
          mayStart: () => ready.add(lane).size === this.#lanes.length,
          clock: () => this.#tick(),
        }),
      );
      const failed = trials.find((trial) => trial.status !== "ok");
      if (failed)
        throw new Error(`The trial of ${failed.reclaimer} failed: ${failed.problem ?? failed.status}.`);
      say("demo-story", `${this.#peaks()} Both lists passed validation.`);
    } catch (error) {
      say("demo-story", error === signal.reason ? `Stopped. ${this.#peaks()}` : messageOf(error));
    }
    this.#setRunning(false);
  }

  /** If one lane fails, the other is stopped too. Either way, both have ended when this does. */
  async #inEachLane<T>(signal: AbortSignal, step: (lane: Lane) => Promise<T>): Promise<T[]> {
    const steps = this.#lanes.map(step);
    try {
      return await Promise.all(steps);
    } catch (error) {
      if (!signal.aborted) stopActivity();
      await Promise.allSettled(steps);
      throw error;
    }
  }

  /** Called with each sample of either lane. Returns the time on the chart. */
  #tick(): number {
    if (this.#started === undefined) {
      this.#started = performance.now();
      this.#freezeButton.disabled = false;
      say("demo-story", "Every thread is running, and both schemes free their garbage as they go.");
    }
    this.#seconds = Math.min(SECONDS, (performance.now() - this.#started) / 1000);
    if (this.#freezes.length === 0 && this.#seconds >= FREEZE_AT_SECONDS) this.#setFrozen(true);
    this.#drawSoon();
    return this.#seconds;
  }

  #setFrozen(isFrozen: boolean): void {
    const last = this.#freezes.at(-1);
    if (isFrozen) this.#freezes.push({ from: this.#seconds });
    else if (last) last.to = this.#seconds;
    for (const lane of this.#lanes) lane.setFrozen(isFrozen);
    this.#freezeButton.textContent = isFrozen ? "Thaw the thread" : "Freeze a thread";
    say(
      "demo-story",
      isFrozen
        ? "A reader is frozen in mid-operation. DEBRA must wait for it; NBR+ leaves it mail and goes on freeing."
        : "The reader has left its operation, so DEBRA can catch up. For NBR+ nothing changes.",
    );
  }

  #setRunning(isRunning: boolean): void {
    this.#isRunning = isRunning;
    if (document.activeElement === this.#freezeButton) this.#startButton.focus({ preventScroll: true });
    this.#startButton.textContent = isRunning ? "End the demo" : "Watch it again";
    this.#freezeButton.textContent = "Freeze a thread";
    this.#freezeButton.disabled = true;
  }

  #peaks(): string {
    const peaks = this.#lanes.map(({ title, peak }) => `${formatRecords(peak)} under ${title}`);
    return `The most records that waited to be freed: ${peaks.join(", ")}.`;
  }

  #drawSoon(): void {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => {
      const place = byId("demo-chart");
      const size = { width: place.clientWidth, height: place.clientHeight };
      place.replaceChildren(drawGarbage(this.#lanes, this.#freezes, this.#seconds, size));
    });
  }
}
