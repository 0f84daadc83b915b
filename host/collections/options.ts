/** Catches a bare value in place of `{ name: value }`, which would otherwise be ignored without a word. */
export function checkOptions(options: unknown, method: string, name: string): void {
  if (options === undefined) return;
  if (typeof options !== "object" || options === null || options instanceof AbortSignal) {
    throw new TypeError(`${method} takes its options as an object: { ${name} }.`);
  }
}
