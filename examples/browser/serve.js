// Serves this page with the two headers that shared memory needs.
//   node examples/browser/serve.js [PORT]
import { readFileSync } from "node:fs";
import { createServer } from "node:http";

const FILES = new Map([
  ["/", "index.html"],
  ["/main.js", "main.js"],
  ["/worker.js", "worker.js"],
  ["/nbr-wasm.js", import.meta.resolve("nbr-wasm")],
]);

const server = createServer(({ url }, response) => {
  if (!FILES.has(url)) return response.writeHead(404).end();
  response.writeHead(200, {
    "Content-Type": url === "/" ? "text/html" : "text/javascript",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Embedder-Policy": "require-corp",
  });
  response.end(readFileSync(new URL(FILES.get(url), import.meta.url)));
});
server.listen(Number(process.argv[2] ?? 0), "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${server.address().port}/`);
});
