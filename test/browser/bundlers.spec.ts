import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createLogger, createServer, preview } from "vite";
import { ISOLATION_HEADERS } from "../../host/platform/isolation.ts";
import { BUNDLERS } from "../package/bundlers.ts";
import { COUNTED } from "../package/checks.ts";
import { createPackedApp } from "../package/project.ts";
import { expect, test } from "./support/fixtures.ts";

let folder: string;
let app: string;

test.beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), "nbr-bundlers-"));
  app = createPackedApp(folder);
});
test.afterAll(() => rmSync(folder, { recursive: true }));

test("a page and its workers share a heap when esbuild bundles them", async ({ tab, serve }) => {
  await tab.goto(await serve(BUNDLERS.esbuild(app)));
  expect(await tab.evaluateSource("outcome")).toEqual(COUNTED);
});

/** The settings that the docs give, in a file that a build does not find. */
function writeViteConfig() {
  const [config] = /^\/\/ vite\.config\.js$.*?(?=^```)/ms.exec(readFileSync("docs/install.md", "utf8"));
  const file = join(app, "documented.config.js");
  writeFileSync(file, config);
  return file;
}

async function expectIsolatedRevalidation(url) {
  const etag = (await fetch(url)).headers.get("etag");
  const { status, headers } = await fetch(url, { headers: { "If-None-Match": etag } });
  expect(status).toBe(304);
  for (const [name, value] of Object.entries(ISOLATION_HEADERS)) expect(headers.get(name)).toBe(value);
}

test("a page and its workers share a heap under Vite's development server", async ({ tab }) => {
  const customLogger = createLogger("warn");
  const server = await createServer({
    root: app,
    configFile: writeViteConfig(),
    customLogger,
    server: { host: "127.0.0.1", port: 0 },
  });
  try {
    await server.listen();
    const [url] = server.resolvedUrls.local;
    await tab.goto(url);
    expect(await tab.evaluateSource("outcome")).toEqual(COUNTED);
    await expectIsolatedRevalidation(`${url}count.js`);
    expect(customLogger.hasWarned).toBe(false);
    await tab.goto("about:blank");
  } finally {
    await server.close();
  }
});

test("a page and its workers share a heap when Vite bundles and previews them", async ({ tab }) => {
  BUNDLERS.vite(app);
  const server = await preview({
    root: app,
    configFile: writeViteConfig(),
    preview: { host: "127.0.0.1", port: 0 },
  });
  try {
    const [url] = server.resolvedUrls.local;
    await tab.goto(url);
    expect(await tab.evaluateSource("outcome")).toEqual(COUNTED);
    await expectIsolatedRevalidation(url);
    await tab.goto("about:blank");
  } finally {
    await server.close();
  }
});
