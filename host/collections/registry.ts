// The heap's collections by name: a hash map like any other, from names to addresses.

import { BUDGET, KEY, KIND, Kind, REGISTRY } from "../../assembly/collections/layout.ts";
import { CollectionMismatchError } from "./errors.ts";
import { HashMap } from "./map.ts";
import type { Session } from "./session.ts";

const KIND_NAMES: Record<Kind, string> = {
  [Kind.Map]: "map",
  [Kind.Set]: "set",
  [Kind.SortedMap]: "sorted map",
  [Kind.Queue]: "queue",
  [Kind.Cache]: "cache",
};

function create(session: Session, kind: Kind, budget: number): number {
  const address = session.wasm.create(kind, budget) >>> 0;
  if (address === 0) throw session.heapFull(`a new ${KIND_NAMES[kind]}`);
  return address;
}

/** Before the handle is given out. */
export function createRegistry(session: Session): void {
  const registry = create(session, Kind.Map, 0);
  Atomics.store(session.views.words, REGISTRY / 4, registry);
}

function register(
  session: Session,
  names: HashMap<string, number>,
  name: string,
  kind: Kind,
  budget: number,
): number {
  const created = create(session, kind, budget);
  let address: number | undefined;
  try {
    address = names.getOrInsert(name, created);
    return address;
  } finally {
    if (address !== created) session.wasm.destroy(created);
  }
}

/** The address of the collection with this name, which is created if there is none. Only a cache has a budget. */
export function openCollection(session: Session, name: string, kind: Kind, budget = 0): number {
  if (typeof name !== "string") throw new TypeError(`A collection's name is a string, not ${typeof name}.`);
  const { views } = session;
  const names = new HashMap<string, number>(session, Atomics.load(views.words, REGISTRY / 4) >>> 0);
  const address = names.get(name) ?? register(session, names, name, kind, budget);
  views.cover(address + KEY);
  const foundKind = views.words[(address + KIND) / 4] as Kind;
  const foundBudget = views.doubles[(address + BUDGET) / 8];
  if (foundKind !== kind) {
    throw new CollectionMismatchError(
      `${JSON.stringify(name)} is a ${KIND_NAMES[foundKind]}, not a ${KIND_NAMES[kind]}.`,
    );
  }
  if (foundBudget !== budget) {
    throw new CollectionMismatchError(
      `The cache ${JSON.stringify(name)} has a maxBytes of ${foundBudget}, not ${budget}.`,
    );
  }
  return address;
}
