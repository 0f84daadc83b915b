// Builds and runs Spin's verifier for one model, in a temporary directory.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Search {
  /** The property that failed, or null if the search visited every state and none did. */
  violated: string | null;
  states: number;
  seconds: number;
  megabytes: number;
}

export interface Options {
  defines: Record<string, string | number>;
  /** Pays off only for a search that visits every state. */
  optimize?: boolean;
  maxDepth?: number;
  maxMegabytes?: number;
}

export function missingTools(): string[] {
  return Object.entries({ spin: "-V", gcc: "--version" })
    .filter(([tool, flag]) => spawnSync(tool, [flag]).error)
    .map(([tool]) => tool);
}

/** Throws if the search ends with neither a violation nor every state visited. */
export function search(model: string, options: Options): Search {
  const { defines, optimize = false, maxDepth = 100_000, maxMegabytes = 2048 } = options;
  const directory = mkdtempSync(join(tmpdir(), "nbr-model-"));
  try {
    writeFileSync(join(directory, "model.pml"), model);
    const macros = Object.entries(defines).map(([name, value]) => `-D${name}=${value}`);
    run(directory, "spin", [...macros, "-a", "model.pml"]);
    const flags = [optimize ? "-O1" : "-O0", "-w", "-DSAFETY", `-DMEMLIM=${maxMegabytes}`];
    run(directory, "gcc", [...flags, "-o", "pan", "pan.c"]);
    return parse(run(directory, "./pan", ["-n", `-m${maxDepth}`, "-w23"]));
  } finally {
    rmSync(directory, { recursive: true });
  }
}

function run(cwd: string, command: string, args: string[]): string {
  const { error, status, signal, stdout, stderr } = spawnSync(command, args, { cwd, encoding: "utf8" });
  if (error) throw error;
  if (status !== 0) throw new Error(`${command} ended with ${signal ?? status}:\n${stdout}${stderr}`);
  return stdout;
}

// The verifier exits with 0 and reports "errors: 0" even when a limit stopped it.
function parse(report: string): Search {
  const figure = (pattern: RegExp): number => {
    const match = pattern.exec(report);
    if (!match) throw new Error(`Spin's report has nothing like ${pattern}:\n${report}`);
    return Number(match[1]);
  };
  const violated = /assertion violated\s+!\((\w+)\)/.exec(report)?.[1] ?? null;
  if (violated === null) {
    if (figure(/errors: (\d+)/) > 0) throw new Error(`The model itself is faulty:\n${report}`);
    if (/max search depth too small|Search not completed|MEMLIM bound|out of memory/.test(report)) {
      throw new Error(`The search was cut short:\n${report}`);
    }
  }
  return {
    violated,
    states: figure(/(\S+) states, stored/),
    seconds: figure(/elapsed time (\S+) seconds/),
    megabytes: figure(/(\S+)\s+total actual memory usage/),
  };
}
