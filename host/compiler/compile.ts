import { resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { Pair, Source } from "../catalog.ts";
import { CALLED_BY_STRUCTURES, nameOf, SourceError, sourceOf, withUsersPaths } from "./sources.ts";

/** One Wasm module to build. */
export interface Job {
  /** The file that holds the module's exports, relative to the project. */
  entry: string;
  /** A target of asconfig.json. */
  target: string;
  /** The class that each global name stands for. */
  chosen: Record<string, Source>;
  /** Binaryen passes to run last. */
  passes?: string[];
}

export function benchJob({ structure, reclaimer }: Pair, target: string): Job {
  return {
    entry: "assembly/bench/index.ts",
    target,
    chosen: { ChosenSet: structure.source, ChosenReclaimer: reclaimer.source },
  };
}

/** It is not in asconfig.json, where asc finds no transform if the path of that file is relative. */
export const TRANSFORM = "assembly/exact-loads.mjs";

/** Brings the chosen classes into the program without exporting them from the module. */
const IMPORTS_FILE = "chosen.ts";

/** A source map gives inlined code the line of its own file. Real calls keep the line of the structure that made them. */
function withoutInlining(name: string, text: string | null): string | null {
  return text && CALLED_BY_STRUCTURES.test(name) ? text.replace(/@inline(?! static readonly)/g, "") : text;
}

export interface Compiled {
  binary: Uint8Array<ArrayBuffer>;
  /** As JSON, if the target asks for one. */
  sourceMap?: string;
}

/** Compiles against the project in `root`. A warning is an error. */
export async function compile(job: Job, root: string): Promise<Compiled> {
  const { default: asc } = await import("assemblyscript/asc");
  const chosen = Object.entries(job.chosen);
  const imports = chosen.map(
    ([name, { file, className }]) =>
      `import { ${className} as ${name} } from ${JSON.stringify(`./${nameOf(file, root)}`)};`,
  );
  const uses = chosen.flatMap(([name, { file, className }]) => [
    "--use",
    `${name}=${nameOf(file, root)}/${className}`,
  ]);
  const transform = ["--transform", resolve(root, TRANSFORM)];
  let binary: Uint8Array<ArrayBuffer> | undefined;
  let sourceMap: string | undefined;
  const { error, stderr } = await asc.main(
    [
      IMPORTS_FILE,
      job.entry,
      "--baseDir",
      root,
      "--target",
      job.target,
      "--outFile",
      "module.wasm",
      ...uses,
      ...transform,
      ...(job.passes ? ["--runPasses", job.passes.join()] : []),
    ],
    {
      readFile(name: string, directory: string): string | null {
        if (name === IMPORTS_FILE) return imports.join("\n");
        const text = sourceOf(name, directory, root);
        return job.target === "traced" ? withoutInlining(name, text) : text;
      },
      writeFile(_name: string, contents: Uint8Array | string): void {
        if (typeof contents === "string") sourceMap = contents;
        else binary = new Uint8Array(contents);
      },
    },
  );
  // The compiler colours its messages whenever CI is set.
  const diagnostics = stripVTControlCharacters(stderr.toString());
  if (error || diagnostics || !binary) throw new SourceError(withUsersPaths(diagnostics) || error?.stack);
  return { binary, sourceMap };
}
