import { accessSync, constants, existsSync, mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../harness/values.ts";

/** Fails now, and not after the run, if the folder cannot be written. */
export function ensureWritable(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  } catch (error) {
    throw new UsageError(`--out takes a folder that can be written: ${(error as Error).message}.`);
  }
}

/** Readies the folder for a new results.json. An earlier one is kept under another name. */
export function prepareFolder(folder: string): void {
  ensureWritable(folder);
  const current = join(folder, "results.json");
  if (!existsSync(current)) return;
  let number = 1;
  while (existsSync(join(folder, `results.${number}.json`))) number++;
  renameSync(current, join(folder, `results.${number}.json`));
  console.error(`Kept the earlier results as ${join(folder, `results.${number}.json`)}`);
}
