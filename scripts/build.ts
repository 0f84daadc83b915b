// Builds everything into dist/.
import { chmodSync, mkdirSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { SAFE_PAIRS } from "../host/catalog.ts";
import { benchJob } from "../host/compiler/compile.ts";
import { moduleFile } from "../host/runtime/bench-module.ts";
import { buildLibrary } from "./build-library.ts";
import { buildWeb } from "./build-web.ts";
import { buildModules } from "./wasm.ts";

async function buildBenchModules(): Promise<void> {
  const wanted = SAFE_PAIRS.flatMap((pair) => [false, true].map((checked) => ({ pair, checked })));
  const binaries = await buildModules(
    wanted.map(({ pair, checked }) => benchJob(pair, checked ? "checked" : "release")),
  );
  mkdirSync("dist/wasm", { recursive: true });
  for (const [index, { pair, checked }] of wanted.entries()) {
    writeFileSync(`dist/wasm/${moduleFile(pair, checked)}`, binaries[index] as Uint8Array);
  }
}

async function buildCli(): Promise<void> {
  await build({
    entryPoints: ["host/cli/nbr.ts", "host/cli/trial-process.ts", "host/cli/trial-worker.ts"],
    outdir: "dist/cli",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    // Bundled CommonJS packages call `require` for Node's own modules.
    banner: {
      js: 'import { createRequire as requireFor } from "node:module"; const require = requireFor(import.meta.url);',
    },
    logLevel: "warning",
  });
  chmodSync("dist/cli/nbr.js", 0o755);
}

await buildBenchModules();
await buildCli();
await buildLibrary("release", "dist/index.js");
await buildWeb();
