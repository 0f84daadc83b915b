// Starts and hears workers of the kind that the program's argument names: "node" or "web".
import { Worker as NodeWorker, parentPort } from "node:worker_threads";

export function startWorker(file) {
  const url = new URL(file, import.meta.url);
  return process.argv[2] === "web" ? new Worker(url, { type: "module" }) : new NodeWorker(url);
}

export function onMessage(listener) {
  if (parentPort) parentPort.on("message", listener);
  else globalThis.onmessage = ({ data }) => listener(data);
}
