// Answers requests and works through jobs. It may be terminated at any moment.
import { createHash } from "node:crypto";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { parentPort, threadId, workerData } from "node:worker_threads";
import { QueueClosedError, QueueFullError, SharedHeap } from "nbr-wasm";
import { openShared } from "./shared.js";

const MAX_ATTEMPTS = 10;

const heap = await SharedHeap.attach(workerData.handle);
const { pages, requests, jobs, results, counters, clients } = openShared(heap);

// These two stand for your own slow work.
async function render(name) {
  await sleep(20);
  return { name, rendering: counters.increment("renderings") };
}

async function digest(text) {
  await sleep(20);
  return createHash("sha256").update(text).digest("hex");
}

function submit(text) {
  const id = counters.increment("jobs");
  try {
    jobs.push({ id, text });
    return [202, { id }];
  } catch (error) {
    if (error instanceof QueueFullError || error instanceof QueueClosedError)
      return [503, { error: error.name }];
    throw error;
  }
}

async function route({ method, url, socket }) {
  const client = clients.get(`${socket.remotePort} ${socket.localPort}`) ?? socket.remoteAddress;
  if (requests.increment(client) > workerData.limit) {
    const retryAfter = Math.ceil(requests.getRemainingTTL(client) / 1000);
    return [429, { error: "Too many requests" }, { "retry-after": retryAfter }];
  }
  const [, kind, name] = /^\/(pages|jobs)\/([^?]{1,1000})$/.exec(url) ?? [];
  if (method === "GET" && kind === "pages") return [200, await pages.fetch(name, render)];
  if (method === "POST" && kind === "jobs") return submit(name);
  const result = method === "GET" && kind === "jobs" && results.get(Number(name));
  return result ? [200, result] : [404, { error: "Try GET /pages/NAME, POST /jobs/TEXT or GET /jobs/ID." }];
}

const server = createServer(async (request, response) => {
  const [status, body, headers] = await route(request).catch((error) => {
    console.error(error);
    return [500, { error: "Internal error" }];
  });
  // Or a connection that is kept alive would hold up the shutdown.
  if (!server.listening) response.setHeader("connection", "close");
  response.writeHead(status, { "content-type": "application/json", "x-thread": threadId, ...headers });
  response.end(JSON.stringify(body));
});
// Node aborts the process if a socket feeds its HTTP parser directly while the worker is being terminated.
// With a listener, the bytes go through JavaScript, which has stopped by then.
server.on("connection", (socket) => socket.on("data", () => {}));
server.listen(0, "127.0.0.1", () => {
  parentPort.postMessage(server.address().port);
  parentPort.once("message", () => {
    server.close();
    // For a client that has connected and sends nothing.
    setTimeout(() => server.closeAllConnections(), 5000).unref();
  });
});

try {
  for (;;) {
    const { value, attempts, done } = await jobs.lease();
    // A job that kills its worker every time must not come back for ever.
    const outcome =
      attempts > MAX_ATTEMPTS ? { error: "Too many attempts" } : { sha256: await digest(value.text) };
    results.set(value.id, { ...outcome, attempts });
    done();
  }
} catch (error) {
  if (!(error instanceof QueueClosedError)) throw error;
}
