// The page on hosts other than `nbr serve`.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { PAGE_FOLDER } from "../../host/cli/serve.ts";
import { evaluate, expect, test } from "./support/fixtures.ts";
import { finishedResults, openPage, textOf } from "./support/page.ts";

const QUERY = "?reclaimer=nbr%2B&threads=2&seconds=0.05&trials=1&run=1";

test("it runs under a subpath of a host that sends no isolation headers", async ({ tab, serve }, info) => {
  cpSync(PAGE_FOLDER, info.outputPath("site/some/path"), { recursive: true });
  const host = await serve(info.outputPath("site"), {});
  await tab.goto(`${host}some/path/${QUERY}`);
  // The page reloads itself, and an evaluation that meets the reload fails.
  const state = () => evaluate(tab, () => document.body?.dataset.state).catch(() => undefined);
  await expect.poll(state).toBe("ready");
  expect((await finishedResults(tab)).trials[0].status).toBe("ok");
});

test("with no headers and no service worker, it says what to do", async ({ tab, serve }, info) => {
  cpSync(PAGE_FOLDER, info.outputPath("site"), { recursive: true });
  const script = info.outputPath("site/main.js");
  writeFileSync(script, `delete Navigator.prototype.serviceWorker;${readFileSync(script, "utf8")}`);
  await openPage(tab, (await serve(info.outputPath("site"), {})) + QUERY);
  expect(await textOf(tab, "#obstacle")).toMatch(/Opener-Policy.*Embedder-Policy.*nbr serve/);
  expect(await evaluate(tab, () => document.querySelectorAll(".primary:enabled").length)).toBe(0);
});
