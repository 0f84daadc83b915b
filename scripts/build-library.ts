// Bundles the collections into one file with their Wasm inside, so that a user's bundler needs no settings.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type BuildOptions, build, type Metafile, type Plugin } from "esbuild";
import { RECLAIMERS, type Reclaimer } from "../host/catalog.ts";
import { binaryToText } from "../host/collections/wasm-text.ts";
import type { Job } from "../host/compiler/compile.ts";
import { literalConstants } from "./literal-constants.ts";
import { buildModules } from "./wasm.ts";

export function collectionsJob(target: string): Job {
  const { source } = RECLAIMERS.find(({ name }) => name === "nbr+") as Reclaimer;
  const job = { entry: "assembly/collections/index.ts", target, chosen: { ChosenReclaimer: source } };
  // They change no instruction, and save 700 bytes after gzip.
  return target === "release" ? { ...job, passes: ["reorder-locals", "reorder-functions-by-name"] } : job;
}

const HOME: string = fileURLToPath(new URL("../host/collections", import.meta.url));
const BUNDLE: BuildOptions = { bundle: true, target: "es2022", logLevel: "warning" };

/** Only the checked build reports faults, but esbuild cannot tell that their table has no side effects. */
const DROP_UNUSED_FAULTS: Plugin = {
  name: "drop-unused-faults",
  setup: ({ onResolve }) =>
    onResolve({ filter: /runtime\/faults\.ts$/ }, ({ resolveDir, path }) => ({
      path: join(resolveDir, path),
      sideEffects: false,
    })),
};

/** A module that exports what `exportOnce` makes of the library's exports. */
async function entrySource(): Promise<string> {
  const entryPoints = [`${HOME}/index.ts`];
  const { metafile } = await build({ ...BUNDLE, entryPoints, format: "esm", write: false, metafile: true });
  const names = `{ ${Object.values(metafile.outputs).flatMap(({ exports }) => exports)} }`;
  return `import * as own from "./index.ts";
import { exportOnce } from "./export-once.ts";
export const ${names} = exportOnce(${names.replace(/\w+/g, "$&: own.$&")});`;
}

function formatOf(outfile: string): BuildOptions {
  // For the platform `node`, esbuild lists the exports so that Node's `import` finds them.
  return outfile.endsWith(".cjs") ? { outfile, format: "cjs", platform: "node" } : { outfile, format: "esm" };
}

/** `target` is one of asconfig.json's. Tests build the checked one too. A `.cjs` file gets CommonJS. */
export async function buildLibrary(target: string, outfile: string): Promise<Metafile> {
  const binary = (await buildModules([collectionsJob(target)]))[0] as Uint8Array;
  const { version } = await import("../package.json");
  const { metafile } = await build({
    ...BUNDLE,
    ...formatOf(outfile),
    stdin: { contents: await entrySource(), resolveDir: HOME, sourcefile: "entry.js" },
    // Without `keepNames`, which adds a call wherever a closure is made.
    minify: true,
    sourcemap: true,
    // Node prints the whole line that threw an uncaught error. A banner is not broken into lines.
    lineLimit: 500,
    banner: { js: `"use strict";const WASM_TEXT=${JSON.stringify(binaryToText(binary))};` },
    define: {
      IS_CHECKED: String(target !== "release"),
      BUILD_NUMBER: String(createHash("sha256").update(version).update(binary).digest().readInt32LE()),
    },
    plugins: [DROP_UNUSED_FAULTS, literalConstants],
    metafile: true,
  });
  return metafile as Metafile;
}

/** The store for Keyv. It takes only types from the library, so it is a small file of its own. */
export async function buildKeyv(outfile: string): Promise<void> {
  await build({ ...BUNDLE, ...formatOf(outfile), entryPoints: [`${HOME}/../keyv/index.ts`] });
}
