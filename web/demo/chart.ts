import * as Plot from "@observablehq/plot";
import { max } from "d3-array";
import { formatCount } from "../../host/report/format.ts";
import { formatRecords, type Lane } from "./lane.ts";

/** In seconds. It has no end while the thread is frozen. */
export interface Freeze {
  from: number;
  to?: number;
}

/** The chart starts this many seconds wide, and widens as time passes. */
const FIRST_SECONDS = 8;

function laneMarks({ samples, color, title }: Lane, isBelow: boolean): Plot.Markish {
  const at = { x: "0", y: "1" };
  const last = samples.slice(-1);
  return [
    Plot.areaY(samples, { ...at, fill: color, fillOpacity: 0.12 }),
    Plot.line(samples, { ...at, stroke: color, strokeWidth: 2.25 }),
    Plot.dot(last, { ...at, fill: color, r: 4 }),
    Plot.text(last, {
      ...at,
      text: () => title,
      fill: color,
      fontWeight: 700,
      fontSize: 13,
      textAnchor: "start",
      dx: 9,
      dy: isBelow ? 8 : -8,
    }),
  ];
}

export function drawGarbage(
  lanes: readonly Lane[],
  freezes: readonly Freeze[],
  now: number,
  size: { width: number; height: number },
): Element {
  const bounded = lanes.find((lane) => lane.bound !== null);
  const bound = bounded?.bound ?? 0;
  const top = Math.max(4 * bound, 1.15 * (max(lanes, (lane) => lane.peak) ?? 0));
  const end = Math.max(FIRST_SECONDS, now);
  const spans = freezes.map(({ from, to = now }) => ({ from, to }));
  const roomy = spans.filter(({ from, to }) => ((to - from) / end) * size.width > 130);
  const faint = { fill: "var(--faint)", textAnchor: "start" } as const;
  const svg = Plot.plot({
    ...size,
    marginTop: 30,
    marginLeft: 42,
    marginRight: 62,
    style: { fontSize: "12px", fontFamily: "inherit" },
    x: { domain: [0, end], label: null, ticks: 5, tickSize: 0, tickPadding: 9, tickFormat: (s) => `${s} s` },
    y: {
      domain: [0, top],
      label: "records retired and not yet freed",
      labelArrow: "none",
      ticks: 5,
      tickSize: 0,
      tickPadding: 8,
      tickFormat: formatCount,
      grid: true,
    },
    marks: [
      Plot.rect(spans, { x1: "from", x2: "to", fill: "var(--ice)" }),
      Plot.text(roomy, {
        ...faint,
        x: "from",
        frameAnchor: "top",
        text: () => "a thread is frozen",
        dx: 8,
        dy: 8,
      }),
      Plot.ruleY([0], { strokeOpacity: 0.4 }),
      Plot.ruleY([bound], { stroke: bounded?.color, strokeDasharray: "3 4" }),
      Plot.text([`${bounded?.title} bound: ${formatRecords(bound)}`], {
        ...faint,
        x: () => end,
        y: () => bound,
        textAnchor: "end",
        dx: -12,
        dy: -10,
      }),
      lanes.map((lane) => laneMarks(lane, lane === bounded)),
    ],
  });
  // The lanes give the same figures as text.
  svg.ariaHidden = "true";
  return svg;
}
