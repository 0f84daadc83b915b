// Finds and starts each engine: the one that a setting names, or else Playwright's own, or else the system's.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type BrowserType, chromium, firefox, type LaunchOptions, webkit } from "playwright";
import type { Browser, Tab } from "./tab.ts";
import { launchWebKitGtk } from "./webkit-gtk.ts";

export const ENGINES = ["chromium", "firefox", "webkit"] as const;
export type Engine = (typeof ENGINES)[number];

interface Source {
  type: BrowserType;
  /** The environment variable that may hold the program's path. */
  setting: string;
  programs: string[];
  packages: string;
  launch(path: string): Promise<Browser>;
}

const SOURCES: Record<Engine, Source> = {
  chromium: {
    type: chromium,
    setting: "NBR_CHROMIUM",
    programs: ["chromium", "chromium-browser", "google-chrome"],
    packages: "chromium",
    launch: (executablePath) => launchPlaywright(chromium, { executablePath }),
  },
  firefox: {
    type: firefox,
    setting: "NBR_FIREFOX",
    programs: ["firefox-esr", "firefox"],
    packages: "firefox-esr",
    // This channel speaks WebDriver BiDi, which a Firefox without Playwright's patches understands.
    launch: (executablePath) => launchPlaywright(firefox, { executablePath, channel: "moz-firefox" }),
  },
  webkit: {
    type: webkit,
    setting: "NBR_WEBKIT_DRIVER",
    programs: ["WebKitWebDriver"],
    packages: "webkit2gtk-driver xvfb xauth",
    launch: launchWebKitGtk,
  },
};

async function launchPlaywright(type: BrowserType, options: LaunchOptions): Promise<Browser> {
  const browser = await type.launch(options);
  return {
    async newTab(): Promise<Tab> {
      const page = await browser.newPage();
      const errors: string[] = [];
      page.on("pageerror", (error) => errors.push(error.message));
      page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
      return {
        page,
        errors,
        goto: async (url) => void (await page.goto(url)),
        evaluateSource: (expression) => page.evaluate(expression),
        close: () => page.close(),
      };
    },
    close: () => browser.close(),
  };
}

function onPath(program: string): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.map((folder) => join(folder, program)).find((path) => existsSync(path));
}

function findLauncher(engine: Engine): (() => Promise<Browser>) | undefined {
  const { type, setting, programs, launch } = SOURCES[engine];
  const chosen = process.env[setting];
  if (chosen && !existsSync(chosen)) throw new Error(`${setting} is ${chosen}, which does not exist.`);
  if (!chosen && existsSync(type.executablePath())) {
    return () => launchPlaywright(type, { executablePath: type.executablePath() });
  }
  const path = chosen || programs.map(onPath).find(Boolean);
  return path && (engine !== "webkit" || onPath("xvfb-run")) ? () => launch(path) : undefined;
}

/** How to get the engine, or undefined if it is here. */
export function whyMissing(engine: Engine): string | undefined {
  if (findLauncher(engine)) return undefined;
  const { packages, setting } = SOURCES[engine];
  return `${engine} was not found. Run "npx playwright install ${engine}" or "apt-get install ${packages}", or set ${setting}.`;
}

export async function launch(engine: Engine): Promise<Browser> {
  const launcher = findLauncher(engine);
  if (!launcher) throw new Error(whyMissing(engine));
  return launcher();
}
