// All that the harness needs from Node or from a browser.

export interface Machine {
  engine: string;
  cores: number;
  cpu?: string;
}

/** One end of the channel between a worker and the thread that started it. */
export interface Port {
  post(message: unknown): void;
  onMessage(listener: (message: unknown) => void): void;
}

export interface WorkerPort extends Port {
  /** Called if the worker throws or exits. */
  onFailure(listener: (reason: string) => void): void;
  terminate(): Promise<void>;
}

export interface Platform {
  machine(): Machine;
  /** Compiles a file of dist/wasm. */
  loadModule(file: string): Promise<WebAssembly.Module>;
  /** A shared memory of this many pages. It may have served an earlier trial. */
  memory(pages: number): WebAssembly.Memory;
  /** Starts a worker that runs `serveTrials`. */
  spawn(): WorkerPort;
}
