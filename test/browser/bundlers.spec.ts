import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createLogger, createServer } from "vite";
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

for (const [name, bundle] of Object.entries(BUNDLERS)) {
  test(`a page and its workers share a heap when ${name} bundles them`, async ({ tab, serve }) => {
    await tab.goto(await serve(bundle(app)));
    expect(await tab.evaluateSource("outcome")).toEqual(COUNTED);
  });
}

test("a page and its workers share a heap under Vite's development server", async ({ tab }) => {
  const customLogger = createLogger("warn");
  const server = await createServer({
    root: app,
    customLogger,
    server: { host: "127.0.0.1", port: 0, headers: ISOLATION_HEADERS },
  });
  try {
    await server.listen();
    await tab.goto(server.resolvedUrls.local[0]);
    expect(await tab.evaluateSource("outcome")).toEqual(COUNTED);
    expect(customLogger.hasWarned).toBe(false);
    await tab.goto("about:blank");
  } finally {
    await server.close();
  }
});
