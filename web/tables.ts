// One machine's figures, and how the paper's claims fared on it.
import { groups } from "d3-array";
import { describeEnvironment, formatRatio } from "../host/report/format.ts";
import type { Results } from "../host/report/results.ts";
import { type Table, tableOf } from "../host/report/table.ts";
import { judge, tally } from "../host/report/verdicts.ts";
import { element } from "./dom.ts";

type Grid = Pick<Table, "caption" | "header" | "align" | "cells" | "notes">;

function card(title: string, { caption, header, align, cells, notes }: Grid): HTMLElement {
  const row = (tag: "th" | "td", texts: string[]): HTMLElement =>
    element("tr", {}, ...texts.map((text, i) => element(tag, { className: align[i] ?? "left" }, text)));
  const body = element("tbody");
  for (const texts of cells) body.append(row("td", texts));
  const table = element("table", {}, element("thead", {}, row("th", header)), body);
  return element(
    "div",
    { className: "card" },
    element("h3", {}, title),
    element("p", {}, caption),
    // It takes focus, so that a keyboard can scroll it.
    element("div", { className: "scroll", tabIndex: 0, role: "group", ariaLabel: title }, table),
    ...notes.map((note) => element("p", { className: "note" }, note)),
  );
}

function claims(results: Results): Grid[] {
  const findings = judge(results).filter(({ ratio }) => ratio);
  if (findings.length === 0) return [];
  const cells = groups(findings, ({ claim }) => claim).flatMap(([claim, own]) =>
    own.map(({ check, ratio, verdict }, i) => [
      i === 0 ? claim.statement : "",
      check.label,
      ratio ? formatRatio(ratio.median) : "",
      verdict,
    ]),
  );
  return [
    {
      caption: `${tally(findings)}. The report has the intervals and the method.`,
      header: ["claim", "ratio", "here", "verdict"],
      align: ["left", "left", "right", "left"],
      cells,
      notes: [],
    },
  ];
}

export function tablesOf(results: Results): HTMLElement[] {
  const machine = describeEnvironment(results.environment);
  const verdicts = claims(results).map((grid) => card(`The paper's claims on ${machine}`, grid));
  for (const verdict of verdicts) verdict.classList.add("claims");
  const figures = groups(results.trials, (trial) => trial.experiment);
  return [...verdicts, ...figures.map(([, trials]) => card(machine, tableOf(trials)))];
}
