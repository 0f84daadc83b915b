import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, sep } from "node:path";

/** The type declarations of what tsconfig.types.json reaches, by each source's path without its extension. */
export function emitDeclarations(): Map<string, string> {
  const folder = mkdtempSync(join(tmpdir(), "nbr-types-"));
  try {
    const flags = ["--project", "tsconfig.types.json", "--outDir", folder];
    execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...flags], {
      stdio: ["ignore", 2, 2],
    });
    return new Map(
      readdirSync(folder, { recursive: true, encoding: "utf8" })
        .filter((file) => file.endsWith(".d.ts"))
        .map((file) => [
          file.slice(0, -".d.ts".length).replaceAll(sep, "/"),
          readFileSync(join(folder, file), "utf8"),
        ]),
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}
