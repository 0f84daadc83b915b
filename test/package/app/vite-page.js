import { lead } from "./count.js";

globalThis.outcome = lead(() => new Worker(new URL("./web-worker.js", import.meta.url), { type: "module" }));
