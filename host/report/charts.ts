// Decides which charts a set of results calls for, and their data. draw.ts turns one into SVG.
import { groups, max, range, rollups, sort } from "d3-array";
import { RECLAIMERS, STRUCTURES } from "../catalog.ts";
import type { Environment, Trial } from "../harness/trial.ts";
import {
  contrastPhrases,
  describeEnvironment,
  formatBytes,
  formatCount,
  formatFigure,
  formatKeys,
  formatNanoseconds,
  plural,
  printable,
  settingPhrases,
} from "./format.ts";
import { byEnvironment } from "./merge.ts";
import type { Results } from "./results.ts";
import {
  groupBySettings,
  type Measure,
  perRetired,
  rivalSettings,
  SETTINGS,
  type Setting,
  type Spread,
  spreadOf,
  throughputOf,
} from "./summary.ts";

export interface Axis {
  label: string;
  log: boolean;
  /** The size of the label's unit, such as a million for "million operations per second". */
  unit: number;
  format(value: number): string;
}

export interface Point {
  reclaimer: string;
  /** What else sets the point's series apart, such as its engine. Empty if nothing does. */
  variant: string;
  x: number;
  /** Null if no trial gave a figure. */
  value: Spread | null;
  outOfMemory: boolean;
}

export type ChartKind = keyof typeof KINDS;

export interface Chart {
  /** Unique, and safe as a file name: `throughput-dgt-2M-50i-50d`. */
  name: string;
  kind: ChartKind;
  experiment: string | null;
  title: string;
  subtitle: string;
  /** Null for a chart of bars. */
  x: "threads" | "bagSize" | "time" | null;
  y: Axis;
  points: Point[];
  /** The core counts of the machines. */
  cores: number[];
  /** The garbage that NBR+ or NBR guarantees, on a chart of garbage against time. */
  bound: { reclaimer: string; records: number } | null;
}

interface Run extends Trial {
  environment: Environment;
  /** Tells the environment from the others. */
  machine: string;
}

interface Kind {
  title: string;
  y: Axis;
  /** Several measures make several panels, which their keys name. */
  measures: Record<string, Measure>;
  /** Bars stand in where `threads` has a single value. */
  x: Chart["x"];
  /** Settings whose values share the chart. */
  overlaid?: Setting[];
  /** The trials that have something to show. */
  shows?(trial: Trial): boolean;
  /** Whether the trials that would share a chart call for one. */
  needs?(trials: readonly Trial[]): boolean;
}

const SPEED: Axis = {
  label: "million operations per second",
  log: false,
  unit: 1e6,
  format: (speed) => formatFigure(speed / 1e6),
};
const RECORDS: Axis = { label: "records retired, not yet freed", log: true, unit: 1, format: formatCount };
const rate = (label: string, log: boolean): Axis => ({ label, log, unit: 1, format: formatFigure });
/** A user's own reclaimer is not in the catalog, and shows it by its counts. */
const usesMail = (trial: Trial): boolean =>
  trial.signals > 0 || RECLAIMERS.some(({ name, guard }) => name === trial.reclaimer && guard === "mailbox");

function comparesOwnSet(trials: readonly Trial[]): boolean {
  const names = new Set(trials.map((trial) => trial.structure));
  return names.size > 1 && [...names].some((used) => !STRUCTURES.some(({ name }) => name === used));
}

const KINDS = {
  sets: {
    title: "Throughput",
    y: SPEED,
    measures: { "": throughputOf },
    x: "threads",
    overlaid: ["structure"],
    needs: comparesOwnSet,
  },
  throughput: { title: "Throughput", y: SPEED, measures: { "": throughputOf }, x: "threads" },
  memory: {
    title: "Peak memory",
    y: { label: "MiB", log: false, unit: 2 ** 20, format: formatBytes },
    measures: { "": (trial) => trial.peakBytes },
    x: "threads",
    overlaid: ["stall"],
  },
  garbage: {
    title: "Garbage",
    y: RECORDS,
    measures: {},
    x: "time",
    shows: (trial) => trial.garbageOverTime.length > 0,
  },
  posts: {
    title: "Mail",
    y: rate("mailbox posts per retired record", true),
    measures: { "": perRetired("signals") },
    x: "threads",
    shows: usesMail,
  },
  restarts: {
    title: "Restarts",
    y: rate("restarts per retired record", false),
    measures: { "": perRetired("restarts") },
    x: "threads",
    shows: usesMail,
  },
  "bags-throughput": {
    title: "Throughput by bag size",
    y: SPEED,
    measures: { "": throughputOf },
    x: "bagSize",
  },
  "bags-garbage": {
    title: "Peak garbage by bag size",
    y: RECORDS,
    measures: { "": (trial) => trial.peakGarbage },
    x: "bagSize",
  },
  latency: {
    title: "Latency",
    y: { label: "nanoseconds per operation", log: true, unit: 1, format: formatNanoseconds },
    measures: {
      p50: (trial) => trial.latency?.p50 ?? null,
      p99: (trial) => trial.latency?.p99 ?? null,
      "p99.9": (trial) => trial.latency?.p999 ?? null,
    },
    x: null,
    shows: (trial) => trial.latency !== null,
  },
} satisfies Record<string, Kind>;

const KINDS_BY_EXPERIMENT = new Map<string | null, ChartKind[]>([
  ["e1", ["throughput"]],
  ["e2", ["memory", "garbage"]],
  ["e3", ["throughput"]],
  ["e4", ["throughput"]],
  ["mail", ["posts", "restarts"]],
  ["bags", ["bags-throughput", "bags-garbage"]],
  ["zipf", ["throughput"]],
  ["latency", ["latency"]],
]);
const KINDS_OTHERWISE: ChartKind[] = ["sets", "throughput", "memory", "garbage", "latency"];

/** These may follow the thread count, so they split a series only where it would have two values at one x. */
const INCIDENTAL: readonly Setting[] = ["bagSize", "seconds", "maxMemory"];
const TIME_STEPS = 40;

/** Results from several environments are overlaid. */
export function chartsOf(list: readonly Results[]): Chart[] {
  const names = new Set<string>();
  return groups(runsOf(list), (run) => run.experiment)
    .flatMap(([experiment, runs]) =>
      (KINDS_BY_EXPERIMENT.get(experiment) ?? KINDS_OTHERWISE).flatMap((kind) => chartsOfKind(kind, runs)),
    )
    .map((chart) => {
      let name: string = chart.name;
      for (let n = 2; names.has(name.toLowerCase()); n++) name = `${chart.name}-${n}`;
      names.add(name.toLowerCase());
      return { ...chart, name };
    });
}

function runsOf(list: readonly Results[]): Run[] {
  const parts: Results[] = byEnvironment(list);
  return parts.flatMap(({ environment, trials }, i) => {
    const isUnique: boolean =
      parts.filter((part) => part.environment.engine === environment.engine).length === 1;
    const machine: string = isUnique ? environment.engine : `${environment.engine} #${i + 1}`;
    return trials.map((trial) => ({ ...trial, environment, machine }));
  });
}

const LIST = new Intl.ListFormat("en-GB");

function chartsOfKind(name: ChartKind, all: readonly Run[]): Chart[] {
  const kind: Kind = KINDS[name];
  const overlaid: Setting[] = [...rivalSettings(all[0]?.experiment ?? null), ...(kind.overlaid ?? [])];
  const along: Setting[] = kind.x === "threads" || kind.x === "bagSize" ? [kind.x] : [];
  const shown: Run[] = all.filter((run) => kind.shows?.(run) ?? true);
  const groupings = groupBySettings(shown, [...along, ...overlaid, ...INCIDENTAL]);
  return groupings
    .filter((runs) => kind.needs?.(runs) ?? true)
    .map((runs): Chart => {
      const [first] = runs;
      const varies = (setting: Setting): boolean => runs.some((run) => run[setting] !== first[setting]);
      const x: Chart["x"] = kind.x === "threads" && !varies("threads") ? null : kind.x;
      const clashes = (setting: Setting): boolean =>
        groups(runs, (run) => JSON.stringify([run.machine, run.reclaimer, ...along.map((s) => run[s])])).some(
          ([, same]) => same.some((run) => run[setting] !== same[0]?.[setting]),
        );
      const contrasted: Setting[] = [...overlaid.filter(varies), ...INCIDENTAL.filter(clashes)];
      const shared: Setting[] = SETTINGS.filter((setting) => !varies(setting));
      const sharedOf = (...named: Setting[]): string[] =>
        settingPhrases(
          first,
          named.filter((setting) => shared.includes(setting)),
        );
      const structures: string = printable(LIST.format(new Set(runs.map((run) => run.structure))));
      return {
        name: fileNameOf(name, first, shared),
        kind: name,
        experiment: first.experiment,
        title: `${kind.title}: ${[structures, ...sharedOf("keys", "workload", "zipf", "stall")].join(", ")}`,
        subtitle: subtitleOf(runs, sharedOf("threads", "bagSize", "seconds", "checked")),
        x,
        y: kind.y,
        points: pointsOf(kind, runs, contrasted),
        cores: [...new Set(runs.map((run) => run.environment.cores))],
        bound: x === "time" ? boundOf(runs) : null,
      };
    });
}

function fileNameOf(kind: ChartKind, run: Run, shared: readonly Setting[]): string {
  const parts = [
    ...[kind, run.structure, formatKeys(run.keys), run.workload],
    run.zipf !== null && `zipf${run.zipf}`,
    shared.includes("stall") && run.stall,
    run.checked && "checked",
  ];
  return parts
    .filter(Boolean)
    .join("-")
    .replace(/[^\w.-]+/g, "_")
    .slice(0, 100);
}

function subtitleOf(runs: readonly Run[], settings: readonly string[]): string {
  const machines: string[] = groups(runs, (run) => run.machine).flatMap(([engine, [run]]) =>
    run ? describeEnvironment({ engine, cores: run.environment.cores, version: "" }) : [],
  );
  const invalid: number = runs.filter((run) => run.status === "invalid").length;
  const warning: string[] = invalid > 0 ? [`${plural(invalid, "invalid trial")} left out`] : [];
  return [settings.join(", "), ...machines, ...warning].filter(Boolean).join(" · ");
}

function pointsOf(kind: Kind, runs: readonly Run[], contrasted: readonly Setting[]): Point[] {
  const isOverlay: boolean = runs.some((run) => run.machine !== runs[0]?.machine);
  const variantOf = (run: Run): string =>
    [...(isOverlay ? [printable(run.machine)] : []), ...contrastPhrases(run, contrasted)].join(", ");
  const xOf = (run: Run): number => (kind.x === "bagSize" ? run.bagSize : run.threads);
  const step: number = (max(runs, (run) => run.garbageOverTime.at(-1)?.[0]) || 1) / TIME_STEPS;

  const points: Point[] = groups(runs, variantOf, (run) => run.reclaimer, xOf).flatMap(([variant, series]) =>
    series.flatMap(([name, cells]) =>
      cells.flatMap(([x, trials]) => {
        const reclaimer: string = printable(name);
        const outOfMemory: boolean = trials.some((trial) => trial.status === "out-of-memory");
        if (kind.x === "time") {
          return garbageSteps(trials, step).map((point, i, { length }) => {
            return { ...point, reclaimer, variant, outOfMemory: outOfMemory && i === length - 1 };
          });
        }
        return Object.entries(kind.measures).map(([panel, measure]) => {
          const label: string = [panel, variant].filter(Boolean).join(", ");
          return { reclaimer, variant: label, x, value: spreadOf(trials, measure), outOfMemory };
        });
      }),
    ),
  );
  return sort(points, (point) => point.x);
}

/** The most garbage in each step of time, which lines up trials that sampled at different moments. */
function garbageSteps(trials: readonly Trial[], step: number): Pick<Point, "x" | "value">[] {
  const peaks = new Map<Trial, Map<number, number | undefined>>();
  for (const trial of trials) {
    const steps = rollups(
      trial.garbageOverTime,
      (samples) => max(samples, ([, records]) => records),
      ([seconds]) => Math.min(TIME_STEPS, Math.round(seconds / step)),
    );
    peaks.set(trial, new Map(steps));
  }
  return range(TIME_STEPS + 1)
    .map((i) => ({ x: i * step, value: spreadOf(trials, (trial) => peaks.get(trial)?.get(i) || null) }))
    .filter((point) => point.value);
}

function boundOf(runs: readonly Run[]): Chart["bound"] {
  for (const reclaimer of ["nbr+", "nbr"]) {
    const records = max(runs, (run) => (run.reclaimer === reclaimer ? run.garbageBound : null));
    if (records) return { reclaimer, records };
  }
  return null;
}
