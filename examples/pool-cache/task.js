import { SharedHeap } from "nbr-wasm";
import { workerData } from "piscina";

// Once for each worker, not for each task. The slot is recovered when the pool ends the worker.
const heap = await SharedHeap.attach(workerData.handle);
const cache = heap.cache("pages", workerData.cacheOptions);

function render(page) {
  return `<p>Page ${page}</p>`.padEnd(4000);
}

export default function serve(page) {
  const found = cache.get(page);
  if (found !== undefined) return { html: found, cached: true };
  const html = render(page);
  cache.set(page, html, { ttl: 600_000 });
  return { html, cached: false };
}
