import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { checkLinearizable, type Model, NotLinearizable } from "../../host/check/linearizability.ts";
import { SET_MODEL } from "../../host/check/set-scenario.ts";

const QUEUE: Model<number[], number | "shift", number | undefined> = {
  initial: [],
  apply: (items, input) =>
    input === "shift"
      ? { state: items.slice(1), output: items[0] }
      : { state: [...items, input], output: undefined },
};

/** Each operation is on a thread of its own. */
const history = (...rows) =>
  rows.map(([input, output, start, end], thread) => ({ thread, input, output, start, end }));

function accepts(model, operations) {
  try {
    checkLinearizable(model, operations);
    return true;
  } catch (error) {
    if (error instanceof NotLinearizable) return false;
    throw error;
  }
}

test("overlapping operations may take effect in either order, and others only in theirs", () => {
  assert.ok(accepts(SET_MODEL, history([["insert", 1], 1, 1, 4], [["contains", 1], 0, 2, 3])));
  assert.ok(accepts(SET_MODEL, history([["insert", 1], 1, 1, 4], [["contains", 1], 1, 2, 3])));
  assert.ok(!accepts(SET_MODEL, history([["insert", 1], 1, 1, 2], [["contains", 1], 0, 3, 4])));
});

test("a key that two threads both insert is rejected, with the operations on that key", () => {
  const twice = history([["insert", 7], 1, 1, 4], [["insert", 7], 1, 2, 3], [["insert", 8], 1, 5, 6]);
  assert.throws(
    () => checkLinearizable(SET_MODEL, twice),
    ({ message }) => message.includes('thread 1: ["insert",7] began at 2') && !message.includes('",8]'),
  );
});

test("an operation that never returned takes effect once or not at all", () => {
  const reads = (first, second) =>
    history(
      [["insert", 1], undefined, 1, Infinity],
      [["contains", 1], first, 2, 3],
      [["contains", 1], second, 4, 5],
    );
  assert.deepEqual(
    [reads(0, 0), reads(0, 1), reads(1, 1), reads(1, 0)].map((each) => accepts(SET_MODEL, each)),
    [true, true, true, false],
  );
});

test("a queue must keep the order of pushes that did not overlap", () => {
  const shiftsSecond = (end) => history([1, undefined, 1, end], [2, undefined, 3, 4], ["shift", 2, 6, 7]);
  assert.ok(accepts(QUEUE, shiftsSecond(5)));
  assert.ok(!accepts(QUEUE, shiftsSecond(2)));
});

test("the verdict is that of trying every order", () => {
  const someOrderFits = (left, state) =>
    left.every(({ end }) => end === Infinity) ||
    left.some((first) => {
      const applied = QUEUE.apply(state, first.input);
      const rest = left.filter((other) => other !== first);
      const fits = first.end === Infinity || applied.output === first.output;
      return fits && rest.every(({ end }) => end >= first.start) && someOrderFits(rest, applied.state);
    });
  const step = fc.record({
    input: fc.constantFrom(1, 2, "shift"),
    output: fc.constantFrom(1, 2, undefined),
    gap: fc.integer({ min: 1, max: 4 }),
    length: fc.integer({ min: 1, max: 6 }),
  });
  const thread = fc.record({ steps: fc.array(step, { maxLength: 3 }), dies: fc.boolean() });
  const verdicts = new Set();
  fc.assert(
    fc.property(fc.array(thread, { maxLength: 3 }), (threads) => {
      const operations = threads.flatMap(({ steps, dies }, thread) => {
        let clock = 0;
        return steps.map(({ input, output, gap, length }, index) => {
          const start = clock + gap;
          clock = start + length;
          const end = dies && index === steps.length - 1 ? Infinity : clock;
          return { thread, input, output: input === "shift" ? output : undefined, start, end };
        });
      });
      const verdict = accepts(QUEUE, operations);
      verdicts.add(verdict);
      assert.equal(verdict, someOrderFits(operations, []));
    }),
    { seed: 1, numRuns: 1000 },
  );
  assert.equal(verdicts.size, 2);
});
