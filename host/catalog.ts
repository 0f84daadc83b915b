// The one table of reclaimers, structures and safe pairs. The build, the CLI, the page and the tests read it.

/** Where an AssemblyScript class lives: a file below `assembly/`, without its extension, and its name. */
export interface Source {
  readonly file: string;
  readonly className: string;
}

export interface Reclaimer {
  readonly name: string;
  readonly summary: string;
  readonly source: Source;
  /** What keeps a reader safe, which decides the structures that it fits. */
  readonly guard: "mailbox" | "epoch" | "pointer" | "nothing";
  /** Whether a thread never holds more than a bag of garbage, whatever the other threads do. */
  readonly bounded: boolean;
}

export interface Structure {
  readonly name: string;
  readonly summary: string;
  readonly source: Source;
  /** The most records that one thread reserves at once. */
  readonly reservations: number;
  /** The least memory that a key takes. */
  readonly bytesPerKey: number;
  /** Why a kind of reclaimer is unsafe here. */
  readonly refuses: Partial<Record<Reclaimer["guard"], string>>;
}

export const RECLAIMERS: readonly Reclaimer[] = [
  {
    name: "nbr",
    summary: "neutralization: a full bag posts mail to every thread",
    source: { file: "reclaimers/nbr", className: "Nbr" },
    guard: "mailbox",
    bounded: true,
  },
  {
    name: "nbr+",
    summary: "NBR that also reclaims on other threads' broadcasts",
    source: { file: "reclaimers/nbr-plus", className: "NbrPlus" },
    guard: "mailbox",
    bounded: true,
  },
  {
    name: "debra",
    summary: "distributed epochs, scanned one thread at a time",
    source: { file: "reclaimers/debra", className: "Debra" },
    guard: "epoch",
    bounded: false,
  },
  {
    name: "qsbr",
    summary: "quiescent states, announced between operations",
    source: { file: "reclaimers/qsbr", className: "Qsbr" },
    guard: "epoch",
    bounded: false,
  },
  {
    name: "rcu",
    summary: "read-side critical sections and grace periods",
    source: { file: "reclaimers/rcu", className: "Rcu" },
    guard: "epoch",
    bounded: false,
  },
  {
    name: "ibr",
    summary: "intervals of epochs (2GEIBR)",
    source: { file: "reclaimers/ibr", className: "Ibr" },
    guard: "pointer",
    bounded: false,
  },
  {
    name: "hp",
    summary: "hazard pointers",
    source: { file: "reclaimers/hp", className: "HazardPointers" },
    guard: "pointer",
    bounded: true,
  },
  {
    name: "none",
    summary: "never frees",
    source: { file: "reclaimers/none", className: "Leaky" },
    guard: "nothing",
    bounded: false,
  },
];

export const STRUCTURES: readonly Structure[] = [
  {
    name: "lazylist",
    summary: "lazy list with a lock in each node (Heller et al.)",
    source: { file: "structures/lazylist", className: "LazyList" },
    reservations: 2,
    bytesPerKey: 16,
    refuses: {},
  },
  {
    name: "dgt",
    summary: "external search tree with ticket locks (David, Guerraoui and Trigonakis)",
    source: { file: "structures/dgt", className: "Dgt" },
    reservations: 3,
    bytesPerKey: 32,
    refuses: {},
  },
  {
    name: "harris",
    summary: "lock-free list that unlinks runs of marked nodes (Harris)",
    source: { file: "structures/harris", className: "HarrisList" },
    reservations: 3,
    bytesPerKey: 16,
    refuses: {
      pointer:
        "a search walks through marked nodes, whose links cannot show that the next node is still live",
    },
  },
  {
    name: "hm",
    summary: "lock-free list that unlinks as it goes (Harris-Michael)",
    source: { file: "structures/hm", className: "HarrisMichaelList" },
    reservations: 3,
    bytesPerKey: 16,
    refuses: {
      mailbox: "a search goes on after an unlink, but a read phase must start at the root; use hm-restart",
    },
  },
  {
    name: "hm-restart",
    summary: "Harris-Michael, restarting from the root after an unlink",
    source: { file: "structures/hm", className: "RestartingHarrisMichaelList" },
    reservations: 3,
    bytesPerKey: 16,
    refuses: {},
  },
  {
    name: "abtree",
    summary: "lock-free relaxed (a,b)-tree on LLX/SCX (Brown)",
    source: { file: "structures/abtree/tree", className: "AbTree" },
    reservations: 4,
    bytesPerKey: 8,
    refuses: {
      pointer:
        "searches pass through replaced nodes, and helpers reach nodes by no link that they can validate",
    },
  },
];

export interface Pair {
  readonly structure: Structure;
  readonly reclaimer: Reclaimer;
}

/** Why the pair is unsafe, or undefined if it is safe. */
export function refusal({ structure, reclaimer }: Pair): string | undefined {
  return structure.refuses[reclaimer.guard];
}

export const PAIRS: readonly Pair[] = STRUCTURES.flatMap((structure) =>
  RECLAIMERS.map((reclaimer) => ({ structure, reclaimer })),
);

export const SAFE_PAIRS: readonly Pair[] = PAIRS.filter((pair) => !refusal(pair));

export function findPair(names: { structure: string; reclaimer: string }): Pair {
  const pair = PAIRS.find(
    (p) => p.structure.name === names.structure && p.reclaimer.name === names.reclaimer,
  );
  if (!pair) throw new Error(`There is no pair of ${names.structure} and ${names.reclaimer}.`);
  return pair;
}
