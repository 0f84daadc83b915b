// The page's settings are the flags of `nbr bench` and `nbr experiment`: as a query, a command and a plan.
import { EXPERIMENTS, planExperiment, SCALES, type Scale } from "../host/harness/experiments.ts";
import { BENCH_FLAGS, type Flag, parseBenchOptions, type RawOptions } from "../host/harness/options.ts";
import { type Plan, planBench } from "../host/harness/plan.ts";
import { parseList, parseName, refuse } from "../host/harness/values.ts";

export const FLAGS = {
  experiment: { value: "list", help: "" },
  scale: { value: "name", fallback: "quick", help: "" },
  ...BENCH_FLAGS,
  // A phone refuses the command's default.
  "max-memory": { ...BENCH_FLAGS["max-memory"], fallback: "256MiB" },
} satisfies Record<string, Flag>;

export type Name = keyof typeof FLAGS;

/** The text of each setting that was given. With `experiment` they are those of `nbr experiment`. */
export type Settings = Partial<Record<Name, string>>;

export const NAMES = Object.keys(FLAGS) as Name[];
const OVERRIDES: readonly Name[] = ["threads", "seconds", "trials", "max-memory"];
/** Flags that say where the command's results go. */
const IGNORED: readonly string[] = ["json", "out"];

export function flagOf(name: Name): Flag {
  return FLAGS[name];
}

export function applies(name: Name, settings: Settings): boolean {
  const isExperimental = name === "experiment" || name === "scale";
  return settings.experiment === undefined ? !isExperimental : isExperimental || OVERRIDES.includes(name);
}

/** What a setting is when it is not given. Undefined where it is off, or up to the experiment. */
export function fallbackOf(name: Name, { experiment, scale }: Settings): string | undefined {
  const isPaper = scale?.trim().toLowerCase() === "paper";
  const isPages = name === "scale" || (name === "max-memory" && !isPaper);
  return experiment === undefined || isPages ? flagOf(name).fallback : undefined;
}

function given(settings: Settings): [Name, string][] {
  return NAMES.flatMap((name) => {
    const text = settings[name];
    return text !== undefined && applies(name, settings) ? [[name, text] as [Name, string]] : [];
  });
}

/** With the one default that is not the command's. */
function withMemory(settings: Settings): Settings {
  return { ...settings, "max-memory": settings["max-memory"] ?? fallbackOf("max-memory", settings) };
}

function isOn(name: string, text: string): boolean {
  if (/^(|1|true|on)$/i.test(text)) return true;
  return /^(0|false|off)$/i.test(text) ? false : refuse(name, text, "1 or 0");
}

export function readQuery(query: string): { settings: Settings; run: boolean; problems: string[] } {
  const settings: Settings = {};
  const problems: string[] = [];
  let run = false;
  // A plus is itself and not a space, so that nbr+ can be typed.
  for (const [key, text] of new URLSearchParams(query.replaceAll("+", "%2B"))) {
    const name = NAMES.find((known) => known === key);
    try {
      if (key === "run") run = isOn(key, text);
      else if (name && flagOf(name).value) settings[name] = text;
      else if (name) settings[name] = isOn(name, text) ? "1" : undefined;
      else if (!IGNORED.includes(key)) {
        problems.push(
          `The page has no parameter ${JSON.stringify(key)}. It takes ${NAMES.join(", ")} and run.`,
        );
      }
    } catch (error) {
      problems.push((error as Error).message);
    }
  }
  for (const name of NAMES.filter((name) => settings[name] !== undefined && !applies(name, settings))) {
    problems.push(`--${name} does not go ${name === "scale" ? "without" : "with"} an experiment.`);
  }
  return { settings, run, problems };
}

export function queryOf(settings: Settings): string {
  const encode = (text: string): string => encodeURIComponent(text).replaceAll("%2C", ",");
  return given(settings)
    .map(([name, text]) => `${name}=${encode(text)}`)
    .join("&");
}

/** For settings that `planOf` accepts, whose values need no quoting once their spaces are gone. */
export function commandOf(settings: Settings): string {
  const words = given(withMemory(settings)).map(([name, text]) => {
    const value = text.replace(/\s/g, "");
    if (name === "experiment") return value.replaceAll(",", " ");
    return flagOf(name).value ? `--${name} ${value}` : `--${name}`;
  });
  return ["nbr", settings.experiment === undefined ? "bench" : "experiment", ...words].join(" ");
}

/** Throws a UsageError for the first bad setting. */
export function planOf(settings: Settings, cores: number): Plan {
  const {
    experiment,
    scale = FLAGS.scale.fallback,
    ...rest
  } = Object.fromEntries(given(withMemory(settings)));
  const flags: RawOptions = rest;
  if (experiment === undefined) return planBench(parseBenchOptions(flags));
  const known = [...EXPERIMENTS.map(({ name }) => name), "all"];
  const wanted = parseList(experiment, (item) => parseName("experiment", item, known));
  const size = parseName("scale", scale, Object.keys(SCALES) as Scale[]);
  const chosen = EXPERIMENTS.filter(({ name }) => wanted.includes(name) || wanted.includes("all"));
  return { specs: chosen.flatMap((one) => planExperiment(one, size, cores, flags)), notices: [] };
}
