// Uses the benchmark page through its controls, in any engine.
import type { Results } from "../../../host/report/results.ts";
import { evaluate, type Tab } from "./tab.ts";

/** The text of the first match, or nothing. */
export function textOf(tab: Tab, selector: string): Promise<string> {
  return evaluate(tab, (query) => document.querySelector(query)?.textContent?.trim() ?? "", selector);
}

export function click(tab: Tab, selector: string): Promise<void> {
  return evaluate(tab, (query) => (document.querySelector(query) as HTMLElement).click(), selector);
}

/** Waits in the page, so that no polling takes time from a trial. Gives the text of the match. */
export async function waitFor(tab: Tab, selector: string): Promise<string> {
  const waitAWhile = (query: string): Promise<string | null> =>
    new Promise((resolve) => {
      const finish = (text: string | null): void => {
        observer.disconnect();
        resolve(text);
      };
      const look = (): void => {
        const found = document.querySelector(query);
        if (found) finish(found.textContent);
      };
      const observer = new MutationObserver(look);
      observer.observe(document, { subtree: true, childList: true, attributes: true });
      // A driver gives up on a call that takes minutes.
      setTimeout(finish, 20_000, null);
      look();
    });
  for (;;) {
    const text = await evaluate(tab, waitAWhile, selector);
    if (text !== null) return text;
  }
}

export async function openPage(tab: Tab, url: string): Promise<void> {
  await tab.goto(url);
  await waitFor(tab, "body[data-state]");
}

/** Presses a download button, and gives what it would have saved. */
export function downloaded(tab: Tab, selector: string): Promise<string> {
  const intercept = async (query: string): Promise<string> => {
    const { prototype } = HTMLAnchorElement;
    let href = "";
    prototype.click = function (this: HTMLAnchorElement): void {
      href = this.href;
    };
    (document.querySelector(query) as HTMLElement).click();
    Reflect.deleteProperty(prototype, "click");
    if (!href) throw new Error(`${query} downloaded nothing.`);
    return (await fetch(href)).text();
  };
  return evaluate(tab, intercept, selector);
}

/** Chooses files in "Open results". */
export function openFiles(tab: Tab, files: Record<string, string>): Promise<void> {
  const choose = (texts: Record<string, string>): void => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(texts)) transfer.items.add(new File([text], name));
    const picker = document.querySelector("#files") as HTMLInputElement;
    picker.files = transfer.files;
    picker.dispatchEvent(new Event("change"));
  };
  return evaluate(tab, choose, files);
}

/** Waits for the run to end. Throws what the page says if it could not run. */
export async function finishedResults(tab: Tab): Promise<Results> {
  await waitFor(tab, "#outcome p, .problem p");
  const problem = await textOf(tab, ".problem p");
  if (problem) throw new Error(problem);
  return JSON.parse(await downloaded(tab, "#download-json"));
}

/** Runs flags of `nbr bench`, such as `{ threads: "1,2", checked: "1" }`, on the page at `url`. */
export async function benchOnPage(tab: Tab, url: string, flags: Record<string, string>): Promise<Results> {
  await openPage(tab, `${url}?${new URLSearchParams({ ...flags, run: "1" })}`);
  return finishedResults(tab);
}
