import { type Command, Option } from "commander";
import { environmentOf } from "../harness/environment.ts";
import {
  BENCH_FLAGS,
  type BenchFlag,
  type Flag,
  parseBenchOptions,
  type RawOptions,
} from "../harness/options.ts";
import { planBench } from "../harness/plan.ts";
import type { Trial } from "../harness/trial.ts";
import { nodePlatform } from "../platform/node.ts";
import { makeResults, serializeResults } from "../report/results.ts";
import { formatTable } from "../report/table.ts";
import { prepareFolder } from "./out-folder.ts";
import { saveResults, writeReport } from "./results-files.ts";
import { runTrials } from "./run.ts";

interface Output {
  json?: boolean;
  out?: string;
}

async function bench(raw: RawOptions, { json, out }: Output): Promise<void> {
  const { specs, notices } = planBench(parseBenchOptions(raw));
  if (out !== undefined) prepareFolder(out);
  for (const notice of notices) console.error(notice);
  const environment = environmentOf(nodePlatform);
  const saved: Trial[] = [];
  const trials = await runTrials(specs, (trial) => {
    saved.push(trial);
    if (out !== undefined) saveResults(out, makeResults(environment, saved));
  });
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
      "\nA list is separated by commas. Ctrl-C stops at once and keeps the finished trials.",
    )
    .action((output: Output) => bench(raw, output));
}
