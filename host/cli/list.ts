import type { Command } from "commander";
import { PAIRS, RECLAIMERS, refusal, STRUCTURES } from "../catalog.ts";

const NAME_WIDTH = 12;
const CELL_WIDTH = 7;

function asJson(): object {
  return {
    reclaimers: RECLAIMERS.map(({ name, summary, bounded }) => ({ name, summary, bounded })),
    structures: STRUCTURES.map(({ name, summary, reservations }) => ({ name, summary, reservations })),
    pairs: PAIRS.map((pair) => ({
      structure: pair.structure.name,
      reclaimer: pair.reclaimer.name,
      safe: !refusal(pair),
      reason: refusal(pair) ?? null,
    })),
  };
}

function row(name: string, cells: string[]): string {
  return `  ${name.padEnd(NAME_WIDTH)}${cells.map((cell) => cell.padEnd(CELL_WIDTH)).join("")}`.trimEnd();
}

function asText(): string {
  const refusals = STRUCTURES.flatMap(({ name, refuses }) =>
    Object.entries(refuses).map(([guard, reason]) => {
      const refused = RECLAIMERS.filter((reclaimer) => reclaimer.guard === guard).map(
        (reclaimer) => reclaimer.name,
      );
      return `  ${refused.join(" and ")} on ${name}: ${reason}`;
    }),
  );
  return [
    "Reclaimers",
    ...RECLAIMERS.map(({ name, summary, bounded }) =>
      row(name, [summary + (bounded ? "; bounded garbage" : "")]),
    ),
    "\nStructures",
    ...STRUCTURES.map(({ name, summary }) => row(name, [summary])),
    "\nSafe pairs",
    row(
      "",
      RECLAIMERS.map(({ name }) => name),
    ),
    ...STRUCTURES.map((structure) =>
      row(
        structure.name,
        RECLAIMERS.map((reclaimer) => (refusal({ structure, reclaimer }) ? "no" : "yes")),
      ),
    ),
    "\nRefused",
    ...refusals,
  ].join("\n");
}

export function addListCommand(program: Command): void {
  program
    .command("list")
    .description("show the reclaimers, the structures, and which pairs are safe")
    .option("--json", "print JSON")
    .action(({ json }: { json?: boolean }) =>
      console.log(json ? JSON.stringify(asJson(), null, 2) : asText()),
    );
}
