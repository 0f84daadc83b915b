// `test` for a check that runs in every engine. It gives a `tab`, and `serve` for any folder.
import type { Server } from "node:http";
import { test as base, expect } from "@playwright/test";
import { PAGE_FOLDER, serveFolder } from "../../../host/cli/serve.ts";
import { type Engine, launch } from "./engines.ts";
import type { Browser, Tab } from "./tab.ts";

interface Fixtures {
  /** A test fails if its tab has errors at the end. */
  tab: Tab;
  /** Serves a folder until the test ends, and gives its URL. The default headers isolate it. */
  serve(folder: string, headers?: Record<string, string>): Promise<string>;
  /** The URL of the benchmark page, served as by `nbr serve`. */
  site: string;
}

export const test = base.extend<Fixtures, { engine: Engine; launched: Browser }>({
  engine: ["chromium", { option: true, scope: "worker" }],
  launched: [
    async ({ engine }, use) => {
      const browser = await launch(engine);
      await use(browser);
      await browser.close();
    },
    { scope: "worker" },
  ],
  // It names `serve` so that the tab closes before its servers do.
  tab: async ({ launched, serve: _serve }, use) => {
    const tab = await launched.newTab();
    await use(tab);
    // A last exchange, which brings in the errors that are still on their way.
    await tab.evaluateSource("0");
    const errors = [...tab.errors];
    await tab.close();
    expect(errors, "errors in the console").toEqual([]);
  },
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  serve: async ({}, use) => {
    const servers: Server[] = [];
    await use(async (folder, headers) => {
      const { server, url } = await serveFolder(folder, 0, headers);
      servers.push(server);
      return url;
    });
    for (const server of servers) server.close().closeAllConnections();
  },
  site: async ({ serve }, use) => use(await serve(PAGE_FOLDER)),
});

export { evaluate } from "./tab.ts";
export { expect };
