import { spawn } from "node:child_process";
import { once } from "node:events";
import { NBR } from "./sandbox.ts";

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
