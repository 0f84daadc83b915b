import { lead } from "./count.js";
import { startWorker } from "./start.js";

console.log(JSON.stringify(await lead(() => startWorker("shared-worker.js"))));
