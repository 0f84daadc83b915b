// The demonstration and a benchmark would spoil each other, so the page does one thing at a time.

let current: { stop: AbortController; ended: Promise<void> } | undefined;

/** Stops what is running, waits until its workers are gone, and then starts `work`. */
export function runAlone(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
  const previous = current;
  const stop = new AbortController();
  previous?.stop.abort();
  const ended = (async (): Promise<void> => {
    await Promise.allSettled([previous?.ended]);
    if (!stop.signal.aborted) await work(stop.signal);
  })();
  current = { stop, ended };
  return ended;
}

export function stopActivity(): void {
  current?.stop.abort();
}
