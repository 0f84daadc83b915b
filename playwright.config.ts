import { defineConfig } from "@playwright/test";
import { ENGINES, type Engine, whyMissing } from "./test/browser/support/engines.ts";

// In CI a missing browser stays in, and fails its tests.
const engines = ENGINES.filter((engine) => process.env.CI === "true" || !whyMissing(engine));

export default defineConfig<object, { engine: Engine }>({
  testDir: "test/browser",
  testMatch: "*.spec.ts",
  // No test is timed, and most wait for a browser more than they compute.
  workers: 2,
  timeout: 180_000,
  expect: { timeout: 30_000 },
  forbidOnly: true,
  reporter: "list",
  projects: engines.map((engine) => ({ name: engine, use: { engine } })),
});
