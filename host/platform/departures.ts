// Tells when a thread is gone for good. A timeout cannot: a thread in a debugger looks just like a dead one.
// In Node a worker's `exit` event says so, and in a browser the release of a Web Lock that it held.

/** What this module needs of a heap. An owner is a thread's number, and never 0. */
export interface Household {
  /** The same in every thread. */
  readonly name: string;
  newOwner(): number;
  owners(): number[];
  /** `heir` is the calling thread's own number. */
  recover(owner: number, heir: number): void;
}

export interface Presence {
  readonly owner: number;
  /** Recovers every thread that is known to be gone by now. */
  catchUp(): Promise<void>;
  watch(worker: object): void;
  leave(): void;
}

interface NodeWorker {
  readonly threadId: number;
  once(event: "exit", listener: () => void): unknown;
}

const PATROL_MILLISECONDS = 500;

const nodeProcess: NodeJS.Process | undefined = globalThis.process?.versions?.node
  ? globalThis.process
  : undefined;

function isNodeWorker(worker: object): worker is NodeWorker {
  return "threadId" in worker && "once" in worker;
}

function onExit(worker: object, recover: (owner: number) => void): void {
  // Bun announces its web workers too. Deno emits `exit` inside `terminate`, while the thread still runs.
  if (!isNodeWorker(worker) || nodeProcess?.versions.deno) return;
  // Read now, because it is -1 once the worker has stopped.
  const owner = worker.threadId + 1;
  if (owner > 1) worker.once("exit", () => recover(owner));
}

const attachedHere = new Set<(owner: number) => void>();

// From the import on, so that a pool's workers are covered even if the pool is older than the heap.
nodeProcess?.on("worker", (worker) =>
  onExit(worker, (owner) => {
    for (const recover of attachedHere) recover(owner);
  }),
);

async function enterInNode(heap: Household): Promise<Presence> {
  // In a variable, or a bundler for browsers would try to resolve it.
  const specifier = "node:worker_threads";
  const threads =
    nodeProcess?.getBuiltinModule?.(specifier) ??
    (await import(/* @vite-ignore */ /* webpackIgnore: true */ specifier));
  const owner: number = threads.threadId + 1;
  const recover = (dead: number): void => heap.recover(dead, owner);
  attachedHere.add(recover);
  return {
    owner,
    async catchUp(): Promise<void> {},
    watch: (worker) => onExit(worker, recover),
    leave: () => attachedHere.delete(recover),
  };
}

async function enterInBrowser(heap: Household): Promise<Presence> {
  const owner = heap.newOwner();
  const locks: LockManager | undefined = globalThis.navigator?.locks;
  const left = new AbortController();
  const lockOf = (thread: number): string => `nbr-wasm ${heap.name} ${thread}`;
  const awaited = new Set<number>([owner]);

  /** A request that fails shows nothing about the other thread, so it recovers nothing. */
  async function recoverWhenGone(other: number, options: LockOptions): Promise<void> {
    const recover = (lock: Lock | null): void => {
      if (lock && !left.signal.aborted) heap.recover(other, owner);
    };
    await locks?.request(lockOf(other), { ...options, mode: "shared" }, recover).catch(() => {});
  }

  function patrol(): void {
    for (const other of heap.owners().filter((thread) => !awaited.has(thread))) {
      awaited.add(other);
      recoverWhenGone(other, { signal: left.signal }).then(() => awaited.delete(other));
    }
  }

  // Held before the slot is claimed, so that a slot whose lock is free has no living owner.
  if (locks) {
    await new Promise<void>((held, refused) => {
      const holdUntilLeft = (): Promise<unknown> => {
        held();
        return new Promise((release) => left.signal.addEventListener("abort", release));
      };
      locks.request(lockOf(owner), holdUntilLeft).catch(refused);
    });
  }
  const timer = locks && setInterval(patrol, PATROL_MILLISECONDS);
  return {
    owner,
    async catchUp(): Promise<void> {
      await Promise.all(heap.owners().map((other) => recoverWhenGone(other, { ifAvailable: true })));
    },
    watch(): void {},
    leave(): void {
      clearInterval(timer);
      left.abort();
    },
  };
}

/** Gives this thread its number, and recovers other threads as they go, until it leaves. */
export function enter(heap: Household): Promise<Presence> {
  return nodeProcess ? enterInNode(heap) : enterInBrowser(heap);
}
