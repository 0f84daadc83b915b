// The hash map and the sorted map. Each key is a register, and a scan is a read of every key that it passes.
import assert from "node:assert/strict";
import { Kind, Seek, Status } from "../../../assembly/collections/layout.ts";
import { checkLinearizable, type Model, type Operation } from "../../../host/check/linearizability.ts";
import { call, type Steps } from "../../../host/check/scheduler.ts";
import type { Key } from "../../../host/collections/types.ts";
import { ABSENT, ANYTHING, alone, type Entry, type Wasm } from "./driver.ts";
import { compareKeys } from "./keys.ts";
import { type Input, repeat, type Script, type Tools } from "./subject.ts";

interface Call extends Input {
  /** For "swap" and "drop": the value that the thread last saw at the key, or 0 for none. */
  expected?: number;
  /** For a scan: the value at each key that it returned or passed over. */
  read?: [Key, number][];
  /** For "pop": it removed nothing, which may be because of another key. */
  missed?: boolean;
}

/** Above the keys that the model knows. An iteration adds one such key after it has begun. */
const FIRST_LATE_KEY = 1e6;

/** These take a key to begin at. */
const SCANS = ["from", "below"];

/** The state is the value's id, or 0. */
const MODEL: Model<number, Call, unknown> = {
  initial: 0,
  partOf: ({ key, call }) => (SCANS.includes(call) ? undefined : key),
  apply(state, input) {
    const { call, value, expected, full } = input;
    if (call === "get") return { state, output: state };
    if (call === "remove") return { state: 0, output: state !== 0 };
    if (call === "pop" && input.missed) return { state, output: false };
    if (call === "drop" || call === "pop")
      return state && state === expected ? { state: 0, output: true } : { state, output: false };
    if (call === "increment" && !full)
      return state > 0 ? { state, output: "no number" } : { state: state - 1, output: state - 1 };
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
      const index = SCANS.includes(input.call) ? -1 : keys.indexOf(input.key as Key);
      if (input.call === "pop" && index !== ids.findIndex(Boolean)) return { state: ids, output: false };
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
  ["increment"],
  ["increment", "increment", "set", "remove", "get"],
  ["get", "drop", "increment", "add"],
];
const HASH_MIXES = [...MIXES, ["many", "many", "set"]];
const SORTED_MIXES = [
  ...MIXES,
  ["first"],
  ["last"],
  ["first", "last", "from", "below"],
  ["first", "last", "from", "below", "set", "remove"],
  ["pop"],
  ["pop", "set", "set"],
];

/** Narrows the schedules to a kind of race that the general ones seldom reach. */
export type Focus = "one-key" | "ebb-and-flow" | "packed";

export function mapScript(
  kind: Kind,
  { driver, random, value, keys: drawKeys }: Tools,
  focus?: Focus,
): Script<number, Call> {
  const sorted = kind === Kind.SortedMap;
  // With many keys the index gains levels while the threads run, or begins full and loses them.
  const packs = focus === "packed";
  const isNarrow = focus !== undefined && !packs;
  const growing = !isNarrow && random.oneIn(2);
  const shrinking = growing && random.oneIn(2);
  // In a duel every thread removes and puts back the same few keys, so records are freed under those who use them.
  const duel = isNarrow || (!growing && random.oneIn(2));
  const keyCount = growing ? random.between(8, 20) : random.between(1, duel ? 3 : 6);
  const firstInteger = random.between(-1000, 1000);
  const keys = packs
    ? Array.from({ length: keyCount }, (_, index) => firstInteger + index)
    : drawKeys(focus === "one-key" ? 1 : focus ? random.between(4, 6) : keyCount);
  let lastNumber = 0;
  let lastLateKey = FIRST_LATE_KEY;
  const lastEnd = new Map<Wasm, Entry | undefined>();
  const lastSeen = new Map<Wasm, Map<Key, Entry | undefined>>();

  const make = (call: string, key = random.pick(keys)): Call => {
    if (["walk", "many", "first", "last"].includes(call)) return { call };
    if (!["set", "add", "swap"].includes(call)) return { call, key };
    if (!packs) return { call, key, value: value(true) };
    return { call, key, value: random.oneIn(12) ? value() : { id: -1000 * ++lastNumber, bytes: 0 } };
  };

  /** The index has had levels, and is left with so few keys that the threads empty it and fill it again. */
  function ebb(): Call[] {
    const removed = sorted ? [] : keys.slice(random.between(1, 2));
    const added = sorted ? keys.slice(0, 3) : keys;
    return [...added.map((key) => make("set", key)), ...removed.map((key) => make("remove", key))];
  }

  function operations(): Call[] {
    if (focus === "one-key") {
      const call = random.pick(["get", "set"]);
      return repeat(8, () => (call === "get" ? make(call) : { ...make(call), value: value() }));
    }
    if (focus === "ebb-and-flow") {
      const first = sorted ? keys.slice(0, 3) : keys.slice(0, 2);
      return random.oneIn(2)
        ? first.flatMap((key) => [make("remove", key), ...(sorted ? [make("set", key)] : [])])
        : repeat(2, () => make("set", keys.at(-random.between(1, 2))));
    }
    if (growing && random.oneIn(2))
      return repeat(random.between(4, 10), () => make(shrinking && !random.oneIn(5) ? "remove" : "add"));
    if (duel || random.oneIn(6)) {
      const toggled = repeat(random.between(2, 7), () => random.pick(keys));
      return toggled.flatMap((key) => [make("remove", key), make("set", key)]);
    }
    const mix = random.pick(sorted ? SORTED_MIXES : HASH_MIXES);
    return repeat(random.between(2, 8), () => make(random.pick(mix))).flatMap((input) =>
      input.call === "pop"
        ? [make("first"), { call: "pop" }]
        : ["swap", "drop"].includes(input.call) && random.oneIn(2)
          ? [make("get", input.key), input]
          : [input],
    );
  }

  function* walk(wasm: Wasm, { call: name, key: from }: Call): Steps<[Key, number][]> {
    const began = yield* call(() => wasm.beginIteration(driver.collection));
    const seek = { from: Seek.AtOrAfterKey, below: Seek.BeforeKey }[name];
    const lateKey = packs && random.oneIn(2) ? ++lastLateKey : undefined;
    if (lateKey) yield* driver.put(wasm, lateKey, { id: -1, bytes: 0 }, ABSENT);
    const all = yield* driver.all(wasm, began, random.between(1, 3), seek, from);
    yield* call(() => wasm.endIteration(driver.collection));
    assert.ok(
      !all.some(({ key }) => key === lateKey),
      "not linearizable: an iteration gave a key that was added after it began",
    );
    const entries = all.filter(({ key }) => !packs || (key as number) < FIRST_LATE_KEY);
    const ahead = keys.filter(
      (key) => from === undefined || compareKeys(key, from) >= 0 === (name === "from"),
    );
    ahead.sort((a, b) => (name === "below" ? compareKeys(b, a) : compareKeys(a, b)));
    const found = entries.map(({ key }) => key as Key);
    assert.deepEqual(
      sorted ? found : found.toSorted(compareKeys),
      ahead.filter((key) => found.includes(key)),
      "not linearizable: an iteration must give each key once, and a sorted map's in order",
    );
    // A key that is added again in the meantime is left out, which is as if it had been read while it was absent.
    return ahead.map((key) => [key, entries.find((entry) => entry.key === key)?.id ?? 0]);
  }

  function* many(wasm: Wasm): Steps<[Key, number][]> {
    const short = keys.filter((key) => !String(key).includes("é")).slice(0, 4);
    const ids = yield* driver.getMany(wasm, short);
    return short.map((key, index): [Key, number] => [key, ids[index]]).filter(([, id]) => !Number.isNaN(id));
  }

  function* end(wasm: Wasm, { call }: Call): Steps<[Key, number][]> {
    const entry = yield* driver.end(wasm, call === "first" ? Seek.First : Seek.Last);
    lastEnd.set(wasm, entry);
    const ahead = keys.toSorted((a, b) => (call === "last" ? compareKeys(b, a) : compareKeys(a, b)));
    const passed = entry ? ahead.indexOf(entry.key as Key) + 1 : ahead.length;
    return ahead.slice(0, passed).map((key) => [key, key === entry?.key ? entry.id : 0]);
  }

  /** The second half of `popFirst`, which follows a "first". */
  function* pop(wasm: Wasm, input: Call): Steps<boolean> {
    const entry = lastEnd.get(wasm);
    Object.assign(input, { key: entry?.key ?? keys[0], expected: entry?.id ?? 0 });
    driver.passKey(wasm, input.key);
    input.missed = !(yield* driver.remove(wasm, undefined, entry?.state ?? ABSENT));
    if (!input.missed) driver.note("popped");
    return !input.missed;
  }

  return {
    kind,
    model: MODEL,
    plan: (threads) => ({
      before:
        focus === "ebb-and-flow"
          ? ebb()
          : shrinking
            ? keys.map((key) => make("set", key))
            : repeat(growing ? random.below(3) : keys.length, () => make("set")),
      threads: repeat(threads, operations),
      after: [...keys.map((key) => make("get", key)), make("walk")],
    }),

    *perform(wasm, input) {
      const { call, key } = input as Required<Call>;
      if (!lastSeen.has(wasm)) lastSeen.set(wasm, new Map());
      if (call === "remove") return yield* driver.remove(wasm, key);
      if (call === "get") {
        const entry = yield* driver.get(wasm, key);
        lastSeen.get(wasm)?.set(key, entry);
        return entry?.id ?? 0;
      }
      if (call === "increment") {
        const { sum, status } = yield* driver.increment(wasm, key, -1);
        if (status === Status.Done) driver.note("incremented");
        input.full = status === Status.Full;
        return input.full ? undefined : status === Status.Done ? sum : "no number";
      }
      if (call === "pop") return yield* pop(wasm, input);
      const seen = call === "swap" || call === "drop" ? lastSeen.get(wasm)?.get(key) : undefined;
      input.expected = seen?.id ?? 0;
      if (call === "drop") return yield* driver.remove(wasm, key, seen?.state ?? ABSENT);
      if (!input.value) {
        input.read = yield* (call === "many" ? many : call === "first" || call === "last" ? end : walk)(
          wasm,
          input,
        );
        return undefined;
      }
      const status = yield* driver.put(
        wasm,
        key,
        input.value,
        call === "set" ? ANYTHING : (seen?.state ?? ABSENT),
      );
      if (seen) driver.note(status === Status.Done ? "swapped" : "stale state");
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
      if (wasm.depthOf(driver.collection) >= 2) driver.note("two levels");
      const entries = alone(driver.all(wasm));
      assert.equal(wasm.size(driver.collection), entries.length, "the size");
      for (const { key } of entries) assert.ok(alone(driver.remove(wasm, key as Key)));
      if (growing && !wasm.indexBytes(driver.collection)) driver.note("emptied index");
    },
  };
}
