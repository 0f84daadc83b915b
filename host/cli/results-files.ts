// Results and reports on disk.
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { toCsv } from "../report/csv.ts";
import { mergeResults } from "../report/merge.ts";
import { type Results, serializeResults } from "../report/results.ts";

/** Writes `results.json` and returns its path. An interruption leaves the old file or the new one, whole. */
export function saveResults(dir: string, results: Results): string {
  const path: string = join(dir, "results.json");
  const temporary = `${path}.${process.pid}.tmp`;
  mkdirSync(dir, { recursive: true });
  writeFileSync(temporary, serializeResults(results));
  renameSync(temporary, path);
  return path;
}

/** Writes the merged results as JSON and CSV. */
export async function writeReport(dir: string, list: readonly Results[]): Promise<void> {
  saveResults(dir, mergeResults(list));
  writeFileSync(join(dir, "results.csv"), toCsv(list));
}
