// Calls at every distance from the end of the stack.

/** The stack is aligned to this many bytes, so no call can begin in between. */
const STEP_BYTES = 16;
/** Far more than any call needs. */
const MOST_BYTES = 256 * 1024;
const SUCCESSES = 3;

function overflows(padding: unknown[]): boolean {
  try {
    Reflect.apply(() => {}, undefined, padding);
    return false;
  } catch {
    return true;
  }
}

/** Each argument takes 8 bytes of the stack, so these take all that is left. */
function fillingArguments(): unknown[] {
  let [low, high] = [0, 2 ** 18];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (overflows(new Array(middle))) high = middle;
    else low = middle;
  }
  return new Array(low);
}

let filling: number | undefined;

export type Outcome = { result: unknown; error?: undefined } | { error: Error };

/**
 * Makes the call that `prepare` gives with no stack left, and then with ever more, until a few in a row have not
 * overflowed. `check` runs on the usual stack. Returns the number of overflows.
 */
export async function atEveryDistance(
  prepare: () => () => unknown,
  check: (outcome: Outcome | undefined) => unknown,
): Promise<number> {
  await undefined;
  filling ??= fillingArguments().length;
  // A margin, because the frames below this one change as the engine compiles them.
  const padding = new Array(filling + 64);
  let overflowed = 0;
  for (let successes = 0; successes < SUCCESSES; padding.length -= STEP_BYTES / 8) {
    if ((filling - padding.length) * 8 > MOST_BYTES) throw new Error("The call overflows at any distance.");
    let outcome: Outcome | undefined;
    try {
      outcome = { result: await Reflect.apply(prepare(), undefined, padding) };
    } catch (error) {
      if (!/call stack/.test(error.message)) outcome = { error };
    }
    successes = outcome ? successes + 1 : 0;
    if (!outcome) overflowed++;
    await check(outcome);
    // What lies below a microtask depends on the event that ran it, so there may be more stack now than was measured.
    if (outcome && !overflowed && padding.length < 2 * filling) {
      padding.length += 256;
      successes = 0;
    }
  }
  return overflowed;
}
