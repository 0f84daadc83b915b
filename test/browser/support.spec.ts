// The other checks rely on a tab to report what goes wrong in it.
import { evaluate, expect, test } from "./support/fixtures.ts";

test("a tab reports rejections, logged errors and uncaught ones", async ({ tab, site }) => {
  await tab.goto(site);
  await expect(evaluate(tab, () => Promise.reject(new Error("refused")))).rejects.toThrow("refused");
  await evaluate(tab, () => {
    const textContent = 'console.error("logged"); throw new Error("uncaught");';
    document.body.append(Object.assign(document.createElement("script"), { textContent }));
  });
  await expect.poll(() => tab.errors.join()).toMatch(/logged.*uncaught/);
  tab.errors.length = 0;
});
