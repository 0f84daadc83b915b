// Writes the library's type declarations: those of its entry point, and of what that refers to.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const GLOBALS = `
// These merge with the real ones, so that the types need neither the DOM's, nor Node's, nor esnext.disposable.
declare global {
    interface AbortSignal {}
    interface SymbolConstructor {
        readonly dispose: unique symbol;
    }
}
`;

const SIBLING = /"\.\/([\w-]+)\.ts"/g;

export function buildTypes(outdir: string): void {
  const emitted = mkdtempSync(join(tmpdir(), "nbr-types-"));
  try {
    const flags = ["--project", "tsconfig.types.json", "--outDir", emitted];
    execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...flags], {
      stdio: ["ignore", 2, 2],
    });
    mkdirSync(outdir, { recursive: true });
    // A set's iterator also visits what is added on the way.
    const names = new Set<string>(["index"]);
    for (const name of names) {
      const text = readFileSync(join(emitted, "host/collections", `${name}.d.ts`), "utf8");
      for (const [, sibling] of text.matchAll(SIBLING)) names.add(sibling as string);
      const ending = name === "index" ? GLOBALS : "";
      writeFileSync(join(outdir, `${name}.d.ts`), text.replace(SIBLING, '"./$1.js"') + ending);
    }
  } finally {
    rmSync(emitted, { recursive: true });
  }
}
