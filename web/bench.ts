// Runs what the form asks for, and shows how far it has come.
import { sum } from "d3-array";
import { describeSpec, formatDuration } from "../host/cli/progress.ts";
import { environmentOf } from "../host/harness/environment.ts";
import { estimateSeconds, type Plan, runPlan } from "../host/harness/plan.ts";
import { runTrial } from "../host/harness/run-trial.ts";
import type { Trial, TrialSpec } from "../host/harness/trial.ts";
import { UsageError } from "../host/harness/values.ts";
import { BrowserPlatform } from "../host/platform/browser.ts";
import { plural } from "../host/report/format.ts";
import { runAlone, stopActivity } from "./activity.ts";
import { byId, element, messageOf, say } from "./dom.ts";
import { SettingsForm } from "./form.ts";
import { type PageTrial, ResultsView } from "./results.ts";
import { commandOf, planOf, queryOf, type Settings } from "./settings.ts";

const COARSE_CLOCK =
  "Latency: a browser's clock ticks every 5 to 20 µs or less often, so faster operations read as 0 or as one " +
  "tick. Only long pauses show; for the rest, use the command.";

export class Bench {
  readonly #platform = new BrowserPlatform();
  readonly #results = new ResultsView(environmentOf(this.#platform));
  readonly #form: SettingsForm;
  readonly #runButton = byId<HTMLButtonElement>("run");
  readonly #progress = byId<HTMLProgressElement>("progress");
  #plan: Plan | undefined;
  /** The latest run, which goes on from where it stopped if it is asked for again. */
  #latest = { command: "", trials: [] as Trial[] };
  #isAllowed = false;
  #isRunning = false;

  constructor(settings: Settings) {
    this.#form = new SettingsForm(settings, () => {
      const query = queryOf(settings);
      history.replaceState(null, "", location.pathname + (query && `?${query}`));
      say("query-problems");
      this.#review();
    });
    byId("settings").onsubmit = (event) => {
      event.preventDefault();
      this.run();
    };
    byId("stop").onclick = stopActivity;
    this.#review();
  }

  /** Call it once memory can be shared. */
  allow(): void {
    this.#isAllowed = true;
    this.#review();
  }

  async run(): Promise<void> {
    if (!this.#plan || this.#runButton.disabled) return;
    const { specs } = this.#plan;
    const command = commandOf(this.#form.settings);
    const trials = this.#finishedAlready();
    this.#latest = { command, trials };
    this.#setRunning(true);
    say("outcome");
    say("run-problems");
    try {
      await runAlone((signal) => this.#runRest(specs, trials, signal));
    } catch (error) {
      say("run-problems", messageOf(error));
    }
    const invalid = trials.filter((trial) => trial.status === "invalid").length;
    const extent = trials.length < specs.length ? `Stopped after ${trials.length} of` : "Finished";
    say("outcome", `${extent} ${plural(specs.length, "trial")}${invalid ? `, ${invalid} invalid` : ""}.`);
    this.#setRunning(false);
  }

  async #runRest(specs: TrialSpec[], trials: Trial[], signal: AbortSignal): Promise<void> {
    let showProgress = (_seconds: number): void => {};
    const runOne = (spec: TrialSpec): Promise<Trial> =>
      watchingTab(() => runTrial(spec, this.#platform, { signal, onSample: showProgress }));
    const totalSeconds = sum(specs, estimateSeconds);
    // A phone whose screen goes dark suspends the page.
    const wakeLock = navigator.wakeLock?.request("screen").catch(() => undefined);
    try {
      await runPlan(specs.slice(trials.length), runOne, {
        signal,
        onTrialStart: (spec, _index, secondsLeft) => {
          showProgress = (seconds) => {
            const left = Math.max(0, secondsLeft - seconds);
            this.#progress.value = 1 - left / totalSeconds;
            const place = `Trial ${trials.length + 1} of ${specs.length}`;
            say("status", `${place}: ${describeSpec(spec)}. About ${formatDuration(left)} left.`);
          };
          showProgress(0);
        },
        // Charts are drawn between trials, where they take no time from the workers.
        onTrial: (trial) => {
          trials.push(trial);
          this.#results.showOwn(trials);
        },
      });
    } finally {
      wakeLock?.then((lock) => lock?.release());
    }
  }

  #finishedAlready(): Trial[] {
    const { command, trials } = this.#latest;
    const isSame = this.#plan && command === commandOf(this.#form.settings);
    return isSame && trials.length < (this.#plan?.specs.length ?? 0) ? trials : [];
  }

  #setRunning(isRunning: boolean): void {
    const stopButton = byId<HTMLButtonElement>("stop");
    const [leaving, coming] = isRunning ? [this.#runButton, stopButton] : [stopButton, this.#runButton];
    const hadFocus = document.activeElement === leaving;
    this.#isRunning = isRunning;
    stopButton.disabled = this.#progress.hidden = !isRunning;
    this.#results.setBusy(isRunning);
    this.#review();
    if (hadFocus) coming.focus({ preventScroll: true });
  }

  /** Plans the settings, and shows what would run or why nothing can. */
  #review(): void {
    const { settings } = this.#form;
    try {
      this.#plan = planOf(settings, this.#platform.machine().cores);
      say("settings-problems");
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      this.#plan = undefined;
      say("settings-problems", error.message);
    }
    const { specs = [], notices = [] } = this.#plan ?? {};
    const left = specs.slice(this.#finishedAlready().length);
    say("notices", ...notices, ...(specs.some((spec) => spec.sampleLatency) ? [COARSE_CLOCK] : []));
    showCommand(this.#plan ? commandOf(settings) : "");
    this.#runButton.disabled = !this.#plan || !this.#isAllowed || this.#isRunning;
    if (this.#isRunning) return;
    this.#runButton.textContent = left.length < specs.length ? "Resume" : "Run";
    const cost = `${plural(left.length, "trial")}, about ${formatDuration(sum(left, estimateSeconds))}.`;
    say("status", ...(this.#plan ? [cost] : []));
  }
}

/** Each flag in a piece of its own, so that a line breaks between flags and not at a hyphen. */
function showCommand(command: string): void {
  const pieces = command.split(/( )(?=--)/).filter(Boolean);
  byId("command").replaceChildren(...pieces.map((text) => (text === " " ? text : element("span", {}, text))));
}

/** Marks a trial during which the tab was ever hidden. */
async function watchingTab(run: () => Promise<Trial>): Promise<PageTrial> {
  let tabHidden = document.hidden;
  const onChange = (): void => {
    tabHidden = true;
  };
  document.addEventListener("visibilitychange", onChange);
  const trial = await run().finally(() => document.removeEventListener("visibilitychange", onChange));
  return tabHidden ? { ...trial, tabHidden } : trial;
}
