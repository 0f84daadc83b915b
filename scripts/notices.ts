// Gathers the licences of the third-party code that ends up in the bundles.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Metafile } from "esbuild";

/** Parts of its standard library are compiled into every Wasm module. */
const COMPILER = "node_modules/assemblyscript";

function packageFoldersOf({ outputs }: Metafile): string[] {
  return Object.values(outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => path.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
}

function noticeOf(folder: string): string {
  const { name, version } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const heading = `==== ${name} ${version} ====`;
  if (name === "@assemblyscript/loader")
    return `${heading}\n\nPart of assemblyscript, and under its licence.`;
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
  if (files.length === 0) throw new Error(`${name} is bundled, but ${folder} has no licence file.`);
  const texts = files.sort().map((file) => readFileSync(join(folder, file), "utf8").trim());
  return [heading, ...texts].join("\n\n");
}

export function noticesFor(bundles: Metafile[]): string {
  const folders = new Set<string>([COMPILER, ...bundles.flatMap(packageFoldersOf)]);
  const notices = [...new Set([...folders].map(noticeOf))].sort();
  return `${["nbr-wasm contains code from these packages, under these licences.", ...notices].join("\n\n\n")}\n`;
}
