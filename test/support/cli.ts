import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { DIST } from "../../host/platform/node.ts";

const NBR = fileURLToPath(new URL("cli/nbr.js", DIST));

/** Starts the built command in a process group of its own, as a shell does. */
export function startNbr(args) {
  const child = spawn(process.execPath, [NBR, ...args], { detached: true, timeout: 120_000 });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  return {
    pid: child.pid,
    // "close" waits for every process that holds the pipes, so for a trial's process too.
    done: once(child, "close").then(([code]) => ({ code, ...output })),
    async printed(pattern) {
      while (!pattern.test(output.stderr)) await once(child.stderr, "data");
    },
  };
}

/** Runs the words of `line`, then the further arguments as they are. */
export function nbr(line, ...args) {
  return startNbr([...line.split(" "), ...args]).done;
}

export function temporaryFolder(context) {
  const folder = mkdtempSync(join(tmpdir(), "nbr-test-"));
  context.after(() => rmSync(folder, { recursive: true }));
  return folder;
}
