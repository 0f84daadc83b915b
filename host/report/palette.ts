// How each reclaimer looks. The colours are Okabe and Ito's, which stay apart for colour-blind readers.
// Each reclaimer has a symbol too, for print.
import type { SymbolName } from "@observablehq/plot";

export interface Look {
  color: string;
  symbol: SymbolName;
}

const LOOKS = new Map<string, Look>([
  ["nbr+", { color: "#0072b2", symbol: "circle" }],
  ["nbr", { color: "#56b4e9", symbol: "diamond" }],
  ["debra", { color: "#d55e00", symbol: "square" }],
  ["qsbr", { color: "#e69f00", symbol: "diamond2" }],
  ["rcu", { color: "#cc79a7", symbol: "wye" }],
  ["ibr", { color: "#009e73", symbol: "star" }],
  // The palette's black, which turns white on a dark page.
  ["hp", { color: "currentColor", symbol: "triangle" }],
  ["none", { color: "#999999", symbol: "cross" }],
]);

/** For users' own reclaimers, in turn. */
const SPARE_LOOKS: readonly Look[] = [
  { color: "#8c6d31", symbol: "hexagon" },
  { color: "#8e5ad6", symbol: "square2" },
  { color: "#a3a500", symbol: "triangle2" },
];

/** `reclaimers` are all those of one chart. */
export function looksAmong(reclaimers: readonly string[]): (reclaimer: string) => Look {
  const own: string[] = [...new Set(reclaimers)].filter((name) => !LOOKS.has(name));
  return (name) => LOOKS.get(name) ?? (SPARE_LOOKS[own.indexOf(name) % SPARE_LOOKS.length] as Look);
}

export const LIGHT = { text: "#1b1f24", background: "#ffffff" };
export const DARK = { text: "#e3e6ea", background: "#14171c" };
