// The little that a check needs from a browser, so that Playwright and plain WebDriver can both provide it.
import type { Page } from "playwright";

export interface Tab {
  goto(url: string): Promise<void>;
  /** The value of an expression in the page, awaited. It must survive JSON. */
  evaluateSource(expression: string): Promise<unknown>;
  /** What the page has logged as an error, or thrown. */
  errors: string[];
  /** For what only Playwright can do. WebKitGTK has none. */
  page?: Page;
  close(): Promise<void>;
}

export interface Browser {
  newTab(): Promise<Tab>;
  close(): Promise<void>;
}

/** Runs a function in the page. It is sent as source, so it can use its arguments and nothing else from here. */
export async function evaluate<Parameters extends unknown[], Result>(
  tab: Tab,
  run: (...parameters: Parameters) => Result,
  ...parameters: Parameters
): Promise<Awaited<Result>> {
  // tsx wraps named functions in calls to `__name`.
  const source = `((__name) => (${run})(...${JSON.stringify(parameters)}))((named) => named)`;
  return (await tab.evaluateSource(source)) as Awaited<Result>;
}
