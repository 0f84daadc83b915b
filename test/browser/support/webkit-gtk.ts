// The system's WebKit does not speak Playwright's protocol, so it is driven by plain WebDriver on a virtual display.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Browser, Tab } from "./tab.ts";

const START_MILLISECONDS = 30_000;

/** WebDriver has no console, so the page keeps its own errors, from the first evaluation on. */
const RECORD_ERRORS = `if (!window.recordedErrors) {
  window.recordedErrors = [];
  console.error = (...parts) => recordedErrors.push(parts.join(" "));
  addEventListener("error", (event) => recordedErrors.push(event.message));
  addEventListener("unhandledrejection", (event) => recordedErrors.push(String(event.reason)));
}`;

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

export async function launchWebKitGtk(driverPath: string): Promise<Browser> {
  const port = await freePort();
  // The shell ends its whole group (display, driver and browser) when its input closes, even if we are killed.
  const script = '{ xvfb-run --auto-servernum "$@"; kill 0; } & read -r _; kill 0';
  const driver = spawn("sh", ["-c", script, "sh", driverPath, `--port=${port}`], {
    env: { ...process.env, JSC_useSharedArrayBuffer: "1" },
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  const end = (): void => void driver.stdin.destroy();

  async function call<Value>(method: string, path: string, body?: object): Promise<Value> {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`WebDriver ${path}: ${value.error}: ${value.message}`);
    return value;
  }

  for (
    const deadline = Date.now() + START_MILLISECONDS;
    !(await call("GET", "/status").catch(() => false));
  ) {
    if (driver.signalCode !== null || Date.now() > deadline) {
      end();
      throw new Error(`${driverPath} did not start under xvfb-run.`);
    }
    await sleep(100);
  }

  const { sessionId } = await call<{ sessionId: string }>("POST", "/session", {
    capabilities: { alwaysMatch: { timeouts: { script: 280_000 } } },
  });
  const session = `/session/${sessionId}`;
  const execute = (script: string): Promise<string> =>
    call("POST", `${session}/execute/sync`, { script, args: [] });

  /** The driver answers once the document is parsed, which can be before its modules have run. */
  async function goto(url: string): Promise<void> {
    await call("POST", `${session}/url`, { url });
    while ((await execute("return document.readyState")) !== "complete") await sleep(10);
  }

  return {
    /** One at a time: every tab is the same window. */
    async newTab(): Promise<Tab> {
      const errors: string[] = [];
      async function evaluateSource(expression: string): Promise<unknown> {
        const script = `${RECORD_ERRORS} return Promise.resolve(${expression}).then((value) =>
          JSON.stringify({ value, logged: recordedErrors.splice(0) }));`;
        const { value, logged } = JSON.parse(await execute(script));
        errors.push(...logged);
        return value;
      }
      return { errors, evaluateSource, goto, close: () => goto("about:blank") };
    },
    close: () => call<void>("DELETE", session).finally(end),
  };
}
