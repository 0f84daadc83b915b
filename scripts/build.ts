// Builds everything into dist/.
import { chmodSync, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { build, type Metafile } from "esbuild";
import { SAFE_PAIRS } from "../host/catalog.ts";
import { benchJob } from "../host/compiler/compile.ts";
import { moduleFile } from "../host/runtime/bench-module.ts";
import { buildLibrary } from "./build-library.ts";
import { buildTypes } from "./build-types.ts";
import { buildWeb } from "./build-web.ts";
import { noticesFor } from "./notices.ts";
import { buildModules } from "./wasm.ts";

async function buildBenchModules(dist: string): Promise<void> {
  const wanted = SAFE_PAIRS.flatMap((pair) => [false, true].map((checked) => ({ pair, checked })));
  const binaries = await buildModules(
    wanted.map(({ pair, checked }) => benchJob(pair, checked ? "checked" : "release")),
  );
  mkdirSync(`${dist}/wasm`, { recursive: true });
  for (const [index, { pair, checked }] of wanted.entries()) {
    writeFileSync(`${dist}/wasm/${moduleFile(pair, checked)}`, binaries[index] as Uint8Array);
  }
}

async function buildCli(dist: string): Promise<Metafile> {
  const { metafile } = await build({
    entryPoints: ["host/cli/nbr.ts", "host/cli/trial-process.ts", "host/cli/trial-worker.ts"],
    outdir: `${dist}/cli`,
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    external: ["assemblyscript"],
    // Bundled CommonJS packages call `require` for Node's own modules.
    banner: {
      js: 'import { createRequire as requireFor } from "node:module"; const require = requireFor(import.meta.url);',
    },
    metafile: true,
    logLevel: "warning",
  });
  chmodSync(`${dist}/cli/nbr.js`, 0o755);
  return metafile;
}

async function buildAll(dist: string): Promise<void> {
  await buildBenchModules(dist);
  const page = await buildWeb(dist);
  const bundles = [page, await buildCli(dist), await buildLibrary("release", `${dist}/index.js`)];
  buildTypes(dist);
  writeFileSync(`${dist}/THIRD-PARTY-NOTICES.txt`, noticesFor(bundles));
  // The page's folder is copied to hosts on its own.
  writeFileSync(`${dist}/web/THIRD-PARTY-NOTICES.txt`, noticesFor([page]));
}

// Built aside and then swapped in: no stale file stays, and an experiment that is running keeps its modules.
const scratch = `.build/${process.pid}`;
try {
  await buildAll(`${scratch}/new`);
  if (existsSync("dist")) renameSync("dist", `${scratch}/old`);
  renameSync(`${scratch}/new`, "dist");
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
