// The hash map and the sorted map. Each key is a register, and a scan is a read of every key that it passes.
import assert from "node:assert/strict";
import { ABSENT, ANYTHING, Kind, Seek, Status } from "../../../assembly/collections/layout.ts";
import { checkLinearizable, type Model, type Operation } from "../../../host/check/linearizability.ts";
import { call, type Steps } from "../../../host/check/scheduler.ts";
import type { Key } from "../../../host/collections/types.ts";
import { alone, type Entry, type Wasm } from "./driver.ts";
import { compareKeys } from "./keys.ts";
import { type Input, repeat, type Script, type Tools } from "./subject.ts";

interface Call extends Input {
  /** For "swap": the value that the thread last saw at the key, or 0 for none. */
  expected?: number;
  /** For a scan: the value at each key that it returned or passed over. */
  read?: [Key, number][];
}

/** The state is the value's id, or 0. */
const MODEL: Model<number, Call, unknown> = {
  initial: 0,
  partOf: ({ key, call }) => (call === "ceiling" ? undefined : key),
  apply(state, { call, value, expected, full }) {
    if (call === "get") return { state, output: state };
    if (call === "remove") return { state: 0, output: state !== 0 };
    if (!value || full) return { state, output: undefined };
    const matches = call === "set" || state === (call === "add" ? 0 : expected);
    return { state: matches ? value.id : state, output: matches };
  },
};

/** A sorted map's first and last entry depend on all its keys at once. The state has a value for each of `keys`. */
function wholeMapModel(keys: Key[]): Model<number[], Call, unknown> {
  return {
    initial: keys.map(() => 0),
    apply(ids, input) {
      if (input.call === "first") return { state: ids, output: ids.find(Boolean) ?? 0 };
      if (input.call === "last") return { state: ids, output: ids.findLast(Boolean) ?? 0 };
      const index = keys.indexOf(input.key as Key);
      if (index < 0) return { state: ids, output: undefined };
      const { state, output } = MODEL.apply(ids[index], input);
      return { state: ids.with(index, state), output };
    },
  };
}

const MIXES = [
  ["set", "remove"],
  ["add", "remove"],
  ["set", "set", "get"],
  ["get", "swap", "swap", "remove"],
  ["swap"],
  ["swap", "swap", "set"],
  ["set", "add", "swap", "remove", "remove", "get", "walk"],
  ["get", "get", "walk"],
  ["walk", "set", "remove"],
];
const SORTED_MIXES = [
  ...MIXES,
  ["first"],
  ["last"],
  ["first", "last", "ceiling"],
  ["first", "last", "ceiling", "set", "remove"],
];

export function mapScript(
  kind: Kind,
  { driver, random, value, keys: drawKeys }: Tools,
): Script<number, Call> {
  const sorted = kind === Kind.SortedMap;
  // Many keys that are mostly absent make a hash map double several times while the threads run.
  const growing = random.oneIn(3);
  // In a duel every thread removes and puts back the same few keys, so records are freed under those who use them.
  const duel = !growing && random.oneIn(2);
  const keys = drawKeys(growing ? random.between(8, 20) : random.between(1, duel ? 3 : 6));
  const lastSeen = new Map<Wasm, Map<Key, Entry | undefined>>();
  let firstLevel: number | undefined;

  const make = (call: string, key = random.pick(keys)): Call => {
    if (["walk", "first", "last"].includes(call)) return { call };
    return ["set", "add", "swap"].includes(call) ? { call, key, value: value() } : { call, key };
  };

  function operations(): Call[] {
    if (growing && random.oneIn(2)) return repeat(random.between(4, 10), () => make("add"));
    if (duel || random.oneIn(6)) {
      const toggled = repeat(random.between(2, 7), () => random.pick(keys));
      return toggled.flatMap((key) => [make("remove", key), make("set", key)]);
    }
    const mix = random.pick(sorted ? SORTED_MIXES : MIXES);
    return repeat(random.between(2, 8), () => make(random.pick(mix))).flatMap((input) =>
      input.call === "swap" && random.oneIn(2) ? [make("get", input.key), input] : [input],
    );
  }

  function* walk(wasm: Wasm): Steps<[Key, number][]> {
    const began = yield* call(() => wasm.beginIteration(driver.collection));
    const entries = yield* driver.all(wasm);
    const found = entries.map(({ key }) => key as Key);
    const hashed = (key: Key) => (sorted ? 0 : driver.orderOf(wasm, key));
    const inOrder = keys.filter((key) => found.includes(key));
    inOrder.sort((a, b) => hashed(a) - hashed(b) || compareKeys(a, b));
    assert.deepEqual(found, inOrder, "an iteration must give each key once, in order");
    return keys.map((key) => [
      key,
      entries.find((entry) => entry.key === key && entry.born <= began)?.id ?? 0,
    ]);
  }

  function* seek(wasm: Wasm, { call, key: from }: Call): Steps<[Key, number][]> {
    const target = { first: Seek.First, last: Seek.Last, ceiling: Seek.AtOrAfterKey }[call] as Seek;
    const entry = yield* driver.seek(wasm, target, from);
    const ahead = keys.filter((key) => from === undefined || compareKeys(key, from) >= 0).sort(compareKeys);
    if (call === "last") ahead.reverse();
    const passed = entry ? ahead.indexOf(entry.key as Key) + 1 : ahead.length;
    assert.ok(!entry || passed, "a seek went backwards");
    return ahead.slice(0, passed).map((key) => [key, key === entry?.key ? entry.id : 0]);
  }

  return {
    kind,
    model: MODEL,
    plan: (threads) => ({
      before: repeat(growing ? random.below(3) : keys.length, () => make("set")),
      threads: repeat(threads, operations),
      after: [...keys.map((key) => make("get", key)), make("walk")],
    }),

    *perform(wasm, input) {
      const { call, key } = input as Required<Call>;
      if (!lastSeen.has(wasm)) lastSeen.set(wasm, new Map());
      if (lastSeen.size > 1) firstLevel ??= wasm.levelOf(driver.collection);
      if (call === "remove") return yield* driver.remove(wasm, key);
      if (call === "get") {
        const entry = yield* driver.get(wasm, key);
        lastSeen.get(wasm)?.set(key, entry);
        return entry?.id ?? 0;
      }
      if (!input.value) {
        input.read = yield* call === "walk" ? walk(wasm) : seek(wasm, input);
        return undefined;
      }
      const seen = call === "swap" ? lastSeen.get(wasm)?.get(key) : undefined;
      input.expected = seen?.id ?? 0;
      const status = yield* driver.put(
        wasm,
        key,
        input.value,
        call === "set" ? ANYTHING : (seen?.version ?? ABSENT),
      );
      if (seen) driver.note(status === Status.Done ? "swapped" : "stale version");
      input.full = status === Status.Full;
      return input.full ? undefined : status === Status.Done;
    },

    inspect(wasm, { history }) {
      const reads = history.flatMap((operation) =>
        (operation.input.read ?? []).map(
          ([key, id]): Operation<Call, unknown> => ({
            ...operation,
            input: { call: "get", key },
            output: id,
          }),
        ),
      );
      checkLinearizable(MODEL, [...history, ...reads]);
      if (sorted && !growing && !duel) {
        const withEnds = history.map(({ input, ...operation }) => {
          const isEnd = input.call === "first" || input.call === "last";
          const output = isEnd ? (input.read?.at(-1)?.[1] ?? 0) : operation.output;
          return { ...operation, input, output };
        });
        checkLinearizable(wholeMapModel(keys.toSorted(compareKeys)), withEnds);
      }
      if (wasm.levelOf(driver.collection) >= (firstLevel ?? 0) + 3) driver.note("three growths");
      const entries = alone(driver.all(wasm));
      assert.equal(wasm.size(driver.collection), entries.length, "the size");
      for (const { key } of entries) assert.ok(alone(driver.remove(wasm, key as Key)));
    },
  };
}
