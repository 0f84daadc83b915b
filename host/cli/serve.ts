import { once } from "node:events";
import { existsSync, readdirSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { parseCount, UsageError } from "../harness/values.ts";
import { ISOLATION_HEADERS } from "../platform/isolation.ts";
import { DIST } from "../platform/node.ts";

export const PAGE_FOLDER: string = fileURLToPath(new URL("web", DIST));

const CONTENT_TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** Each file by the path that asks for it. A request only picks from these, and never becomes a file name. */
function routesOf(folder: string): Map<string, string> {
  const routes = new Map<string, string>();
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    const file = join(folder, name);
    if (!statSync(file).isFile()) continue;
    const path = `/${name.split(sep).map(encodeURIComponent).join("/")}`;
    routes.set(path, file).set(path.replace(/\/index\.html$/, "/"), file);
  }
  return routes;
}

/** Serves the files that the folder holds now, on loopback. */
export async function serveFolder(
  folder: string,
  port: number,
  headers: Record<string, string> = ISOLATION_HEADERS,
): Promise<{ server: Server; url: string }> {
  const routes = routesOf(folder);
  const server = createServer(async ({ method, url = "" }, response) => {
    const send = (status: number, body: string | Buffer, more: Record<string, string> = {}): void => {
      const usual = { "Content-Type": "text/plain", "X-Content-Type-Options": "nosniff" };
      response.writeHead(status, { ...headers, ...usual, "Cache-Control": "no-cache", ...more }).end(body);
    };
    if (method !== "GET" && method !== "HEAD")
      return send(405, "Only GET and HEAD\n", { Allow: "GET, HEAD" });
    const file = routes.get(url.replace(/\?.*/, ""));
    const body = file && (await readFile(file).catch(() => undefined));
    if (!file || !body) return send(404, "Not found\n");
    send(200, body, { "Content-Type": CONTENT_TYPES[extname(file)] ?? "application/octet-stream" });
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/` };
}

async function serve(flags: { port: string }): Promise<void> {
  const port = parseCount("port", flags.port, 0, 65535);
  if (!existsSync(PAGE_FOLDER)) throw new UsageError("The page is not built. Run npm run build.");
  const { url } = await serveFolder(PAGE_FOLDER, port).catch((error: NodeJS.ErrnoException) => {
    if (error.syscall !== "listen") throw error;
    const cause = error.code === "EADDRINUSE" ? "is in use" : `cannot be opened (${error.code})`;
    throw new UsageError(`--port ${port} ${cause}. Give another, or 0 for any free one.`);
  });
  console.log(url);
  console.error("The benchmark page is there. Ctrl-C stops the server.");
}

export function addServeCommand(program: Command): void {
  program
    .command("serve")
    .description("serve the benchmark page to this machine's browsers")
    .option("--port <number>", "the port on 127.0.0.1; 0 picks a free one", "8021")
    .action(serve);
}
