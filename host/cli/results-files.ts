// Results and reports on disk. A file or folder that cannot be used is a usage error that names it.
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { getSystemErrorMap } from "node:util";
import { UsageError } from "../harness/values.ts";
import { chartsOf } from "../report/charts.ts";
import { toCsv } from "../report/csv.ts";
import { fingerprint, mergeResults } from "../report/merge.ts";
import { parseResults, type Results, ResultsError, serializeResults } from "../report/results.ts";
import { ensureWritable } from "./out-folder.ts";

const RESULTS_FILE = "results.json";

function causeOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

export function readResults(path: string): Results {
  try {
    return parseResults(readFileSync(path), path);
  } catch (error) {
    if (error instanceof ResultsError) throw new UsageError(error.message);
    const isFolder: boolean = (error as NodeJS.ErrnoException).code === "EISDIR";
    throw new UsageError(
      `${path}: ${isFolder ? `this is a folder. Give its ${RESULTS_FILE}` : causeOf(error)}.`,
    );
  }
}

/** The results that a folder holds, if any. */
export function readSaved(dir: string): Results | undefined {
  const path: string = join(dir, RESULTS_FILE);
  return existsSync(path) ? readResults(path) : undefined;
}

/** Whether saving `next` in the folder would lose anything. A file that cannot be read may be worth keeping. */
export function wouldLose(dir: string, next: Results): boolean {
  try {
    const saved: Results | undefined = readSaved(dir);
    return !!saved && fingerprint(mergeResults([next, saved])) !== fingerprint(mergeResults([next]));
  } catch (error) {
    if (error instanceof UsageError) return true;
    throw error;
  }
}

/** An interruption leaves the old file or the new one, whole. */
function writeWhole(dir: string, name: string, content: string): string {
  const path: string = join(dir, name);
  const temporary = `${path}.${process.pid}.tmp`;
  ensureWritable(dir);
  try {
    writeFileSync(temporary, content);
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw new UsageError(`${path} cannot be written: ${causeOf(error)}.`);
  }
  return path;
}

/** Writes `results.json` alone, and returns its path. */
export function saveResults(dir: string, results: Results): string {
  return writeWhole(dir, RESULTS_FILE, serializeResults(results));
}

/** Writes the merged results as JSON and CSV, each chart as SVG, and `report.html`, whose path it returns. */
export async function writeReport(dir: string, list: readonly Results[]): Promise<string> {
  saveResults(dir, mergeResults(list));
  writeWhole(dir, "results.csv", toCsv(list));

  // Loaded late, so that a command that draws nothing starts quickly.
  const [{ parseHTML }, { drawChart }, { renderReport }] = await Promise.all([
    import("linkedom"),
    import("../report/draw.ts"),
    import("../report/html.ts"),
  ]);
  const { document } = parseHTML("<!doctype html><html></html>");
  for (const chart of chartsOf(list)) {
    writeWhole(dir, `${chart.name}.svg`, `${drawChart(chart, { document, standalone: true }).outerHTML}\n`);
  }
  return writeWhole(dir, "report.html", renderReport(list, document));
}
