import type { TrialSpec } from "../harness/trial.ts";

const BAR_WIDTH = 20;
const ERASE_LINE = "\r\x1b[K";

export function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function describeSpec({ structure, reclaimer, threads, stall }: TrialSpec): string {
  return `${structure}, ${reclaimer}, ${threads} thread${threads === 1 ? "" : "s"}${stall ? ` + 1 ${stall}` : ""}`;
}

/** Redraws a bar on a terminal. Anywhere else it writes a line for each trial. */
export function showProgress(spec: TrialSpec, index: number, total: number, secondsLeft: number): void {
  const status = `${index + 1}/${total}  ${formatDuration(secondsLeft)} left  ${describeSpec(spec)}`;
  if (!process.stderr.isTTY) {
    console.error(status);
    return;
  }
  const bar = "█".repeat(Math.floor((BAR_WIDTH * index) / total)).padEnd(BAR_WIDTH, "░");
  process.stderr.write(ERASE_LINE + `${bar} ${status}`.slice(0, (process.stderr.columns || 80) - 1));
}

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(ERASE_LINE);
}
