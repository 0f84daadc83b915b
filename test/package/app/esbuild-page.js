import { lead } from "./count.js";

globalThis.outcome = lead(() => new Worker("web-worker.js"));
