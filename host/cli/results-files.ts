// Results and reports on disk.
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { chartsOf } from "../report/charts.ts";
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

/** Writes the merged results as JSON and CSV, each chart as SVG, and `report.html`, whose path it returns. */
export async function writeReport(dir: string, list: readonly Results[]): Promise<string> {
  saveResults(dir, mergeResults(list));
  writeFileSync(join(dir, "results.csv"), toCsv(list));

  // Loaded late, so that a command that draws nothing starts quickly.
  const [{ parseHTML }, { drawChart }, { renderReport }] = await Promise.all([
    import("linkedom"),
    import("../report/draw.ts"),
    import("../report/html.ts"),
  ]);
  const { document } = parseHTML("<!doctype html><html></html>");
  for (const chart of chartsOf(list)) {
    const svg: SVGSVGElement = drawChart(chart, { document, standalone: true });
    writeFileSync(join(dir, `${chart.name}.svg`), `${svg.outerHTML}\n`);
  }
  const path: string = join(dir, "report.html");
  writeFileSync(path, renderReport(list, document));
  return path;
}
