import { PAGE_BYTES } from "../../assembly/memory/layout.ts";
import type { Machine, Platform, Port, WorkerPort } from "./platform.ts";

/** Sent to a worker, which sends it back once it has left the Wasm for good. */
const FAREWELL = "farewell";
const FAREWELL_MILLISECONDS = 3000;

/** In the order to try them, since a browser also names those that it descends from. */
const ENGINES: readonly [name: string, version: RegExp][] = [
  ["Firefox", /Firefox\/(\d+)/],
  ["Chromium", /Chrome\/(\d+)/],
  ["Safari", /Mac OS X.*Version\/([\d.]+)/],
  ["WebKit", /AppleWebKit\/(\d+)/],
];

function engineOf(userAgent: string): string {
  const [name, version] = ENGINES.find(([, pattern]) => pattern.test(userAgent)) ?? [];
  return name ? `${name} ${version?.exec(userAgent)?.[1]}` : "Unknown browser";
}

/**
 * Runs one trial at a time, all in one memory: a browser frees a shared memory only when every thread that
 * saw it has collected it, and refuses new ones long before that.
 */
export class BrowserPlatform implements Platform {
  readonly #modules = new Map<string, WebAssembly.Module>();
  #memory: WebAssembly.Memory | undefined;

  machine(): Machine {
    return { engine: engineOf(navigator.userAgent), cores: navigator.hardwareConcurrency || 1 };
  }

  /** A module is kept, and with it the code that the engine has optimised. */
  async loadModule(file: string): Promise<WebAssembly.Module> {
    const known = this.#modules.get(file);
    if (known) return known;
    const response = await fetch(`wasm/${file}`).catch(() => undefined);
    if (!response?.ok) {
      throw new Error(`wasm/${file} did not load: the server answered ${response?.status ?? "nothing"}.`);
    }
    // Not as a stream, which needs a content type that some static hosts do not send.
    const module = await WebAssembly.compile(await response.arrayBuffer());
    this.#modules.set(file, module);
    return module;
  }

  memory(pages: number): WebAssembly.Memory {
    if (this.#memory && this.#memory.buffer.byteLength >= pages * PAGE_BYTES) return this.#memory;
    try {
      this.#memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
    } catch (cause) {
      throw new Error(
        `This browser refused ${Math.ceil((pages * PAGE_BYTES) / 2 ** 20)}MiB of shared memory. ` +
          "Lower max-memory, or close this tab and open the page in a new one.",
        { cause },
      );
    }
    return this.#memory;
  }

  spawn(): WorkerPort {
    const worker = new Worker("trial-worker.js");
    const onData = (listener: (data: unknown) => void): void =>
      worker.addEventListener("message", ({ data }) => listener(data));
    const failure = new Promise<string>((resolve) => {
      worker.onerror = (event) => resolve(event.message || "trial-worker.js did not load");
    });
    return {
      post: (message) => worker.postMessage(message),
      onMessage: (listener) => onData((data) => data === FAREWELL || listener(data)),
      onFailure: (listener) => failure.then(listener),
      terminate: async (): Promise<void> => {
        const left = await new Promise<boolean>((resolve) => {
          onData((data) => data === FAREWELL && resolve(true));
          setTimeout(resolve, FAREWELL_MILLISECONDS, false);
          worker.postMessage(FAREWELL);
        });
        worker.terminate();
        // A terminated worker may run on for seconds, and nothing tells when it has stopped writing.
        if (!left) this.#memory = undefined;
      },
    };
  }
}

export function portToParent(): Port {
  return {
    post: (message) => postMessage(message),
    onMessage: (listener) =>
      addEventListener("message", ({ data }) => (data === FAREWELL ? postMessage(FAREWELL) : listener(data))),
  };
}
