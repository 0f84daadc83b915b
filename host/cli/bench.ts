import { type Command, Option } from "commander";
import { findPair } from "../catalog.ts";
import { environmentOf } from "../harness/environment.ts";
import {
  BENCH_FLAGS,
  type BenchFlag,
  type Flag,
  parseBenchOptions,
  type RawOptions,
} from "../harness/options.ts";
import { planBench, type TrialRunner } from "../harness/plan.ts";
import type { Trial, TrialSpec } from "../harness/trial.ts";
import { nodePlatform } from "../platform/node.ts";
import { makeResults, serializeResults } from "../report/results.ts";
import { formatTable } from "../report/table.ts";
import { runIsolated } from "./isolated.ts";
import { prepareFolder } from "./out-folder.ts";
import { addOwnFiles, compileOwn, ownPaths } from "./own-files.ts";
import { saveResults, writeReport } from "./results-files.ts";
import { runTrials } from "./run.ts";

interface Output {
  json?: boolean;
  out?: string;
}

/** Compiles every pair that has a user's file in it, so that an error comes before the first trial. */
async function runnerFor(specs: TrialSpec[]): Promise<TrialRunner> {
  const binaries = new Map<string, Uint8Array>();
  const titleOf = ({ structure, reclaimer }: TrialSpec): string => `${structure} on ${reclaimer}`;
  for (const spec of specs) {
    const pair = findPair(spec);
    if (ownPaths(pair).length === 0 || binaries.has(titleOf(spec))) continue;
    console.error(`Compiling ${titleOf(spec)}`);
    binaries.set(titleOf(spec), await compileOwn(pair, spec.checked ? "checked" : "release"));
  }
  return (spec, signal) => runIsolated(spec, signal, binaries.get(titleOf(spec)));
}

async function bench(raw: RawOptions, { json, out }: Output): Promise<void> {
  for (const kind of ["structure", "reclaimer"] as const) raw[kind] &&= addOwnFiles(kind, kind, raw[kind]);
  const { specs, notices } = planBench(parseBenchOptions(raw));
  const runOne = await runnerFor(specs);
  if (out !== undefined) prepareFolder(out);
  for (const notice of notices) console.error(notice);
  const environment = environmentOf(nodePlatform);
  const saved: Trial[] = [];
  const trials = await runTrials(
    specs,
    (trial) => {
      saved.push(trial);
      if (out !== undefined) saveResults(out, makeResults(environment, saved));
    },
    runOne,
  );
  const results = makeResults(environment, trials);
  if (json) process.stdout.write(serializeResults(results));
  if (trials.length === 0) return;
  if (!json) console.log(formatTable(trials));
  if (out !== undefined) console.error(`Wrote ${await writeReport(out, [results])}`);
}

export function addBenchCommand(program: Command): void {
  const command = program.command("bench").description("measure throughput and garbage on worker threads");
  const raw: RawOptions = {};
  for (const [name, { value, fallback, help }] of Object.entries<Flag>(BENCH_FLAGS)) {
    command.addOption(new Option(value ? `--${name} <${value}>` : `--${name}`, help).default(fallback));
    command.on(`option:${name}`, (text?: string) => {
      raw[name as BenchFlag] = text ?? "";
    });
  }
  command
    .option("--json", "print the results as JSON")
    .option("--out <dir>", "also write results.json, results.csv, plots and report.html there")
    .addHelpText(
      "after",
      "\n--structure and --reclaimer also take AssemblyScript files of your own, such as ./my-set.ts." +
        "\nA list is separated by commas. Ctrl-C stops at once and keeps the finished trials.",
    )
    .action((output: Output) => bench(raw, output));
}
