// One bounded cache for a whole piscina pool, in place of a copy in each worker.
//   node examples/pool-cache/main.js
import { SharedHeap } from "nbr-wasm";
import { Piscina } from "piscina";

const heap = await SharedHeap.create({ maxBytes: 32 * 2 ** 20 });
const cacheOptions = { maxBytes: 2 ** 20 };
const pool = new Piscina({
  filename: new URL("task.js", import.meta.url).href,
  workerData: { handle: heap.handle, cacheOptions },
  minThreads: 4,
  maxThreads: 4,
});

async function request(pages) {
  const results = await Promise.all(Array.from({ length: pages }, (_, page) => pool.run(page)));
  const hits = results.filter(({ cached }) => cached).length;
  console.log(
    `${pages} pages: ${hits} from the cache, which holds ${heap.cache("pages", cacheOptions).size}`,
  );
}

await request(100);
// Whichever worker rendered a page, every worker now finds it.
await request(100);
// More than the budget holds.
await request(1000);
await pool.destroy();
