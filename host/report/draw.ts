// Draws a chart as one SVG element that holds its own title and legend, in Node and on the page alike.
import * as Plot from "@observablehq/plot";
import { extent, groups, max, range, sort } from "d3-array";
import type { Axis, Chart, Point } from "./charts.ts";
import { formatCount, plural } from "./format.ts";
import { type Heading, headingOf, type LegendEntry, PADDING, textWidth } from "./heading.ts";
import { DARK, LIGHT, type Look, looksAmong } from "./palette.ts";
import type { Spread } from "./summary.ts";

export interface DrawOptions {
  document: Document;
  /** In pixels, from about 300. The height follows. */
  width?: number;
  /** For a file: adds a background and follows the viewer's colour scheme. Otherwise text takes the page's colour. */
  standalone?: boolean;
}

const X_LABELS = { threads: "threads", bagSize: "records per bag", time: "seconds" };
const DASHES: readonly string[] = ["none", "7 4", "1.5 3.5", "9 3 1.5 3", "3 3", "14 4"];
const ROW_HEIGHT = 19;

export function drawChart(chart: Chart, { document, width = 640, standalone }: DrawOptions): SVGSVGElement {
  const svg = Plot.plot({
    ...(chart.x ? lines(chart, X_LABELS[chart.x], width) : bars(chart, width)),
    document,
    width,
    className: "nbr-chart",
  }) as SVGSVGElement;
  const prepend = (tag: string, text: string): Element => {
    const element: Element = document.createElementNS(svg.namespaceURI, tag);
    element.textContent = text;
    svg.prepend(element);
    return element;
  };
  svg.setAttribute("role", "img");
  svg.setAttribute("font-size", "12");
  svg.setAttribute("font-family", "Helvetica, Arial, sans-serif");
  if (standalone) {
    svg.setAttribute("xmlns", "http://www.w3.org/2000/svg");
    const background: Element = prepend("rect", "");
    for (const side of ["width", "height"]) background.setAttribute(side, "100%");
    const rules = (scheme: typeof LIGHT): string =>
      `.nbr-chart { color: ${scheme.text} } .nbr-chart rect:not([x]) { fill: ${scheme.background} }`;
    background.setAttribute("fill", LIGHT.background);
    prepend("style", `${rules(LIGHT)} @media (prefers-color-scheme: dark) { ${rules(DARK)} }`);
  }
  prepend("title", chart.title);
  return svg;
}

type Measured = Point & { value: Spread };

const isMeasured = (point: Point): point is Measured => point.value !== null;
const looksIn = (chart: Chart): ((reclaimer: string) => Look) =>
  looksAmong(chart.points.map((point) => point.reclaimer));

interface ValueScale {
  options: Plot.ScaleOptions;
  at(end: keyof Spread): (point: Measured) => number;
}

/** Linear from zero, or logarithmic from a power of ten if no value is zero. */
function valueScale(
  { label, log, unit }: Axis,
  points: readonly Measured[],
  more: number[] = [],
): ValueScale {
  const values: number[] = [...points.flatMap(({ value }) => [value.min, value.max]), ...more];
  const [least = 1, most = 1] = extent(values, (value) => value / unit);
  const at: ValueScale["at"] = (end) => (point) => point.value[end] / unit;
  const tickFormat = (tick: number): string =>
    tick >= 1e4 || (log && tick >= 1e3) ? formatCount(tick) : String(Number(tick.toPrecision(6)));
  const common: Plot.ScaleOptions = {
    grid: true,
    labelArrow: "none",
    tickSize: 0,
    tickPadding: 6,
    tickFormat,
  };
  if (!log || least === 0) {
    return { at, options: { ...common, label, domain: [0, most || 1], nice: 5, ticks: 5 } };
  }
  const low: number = Math.floor(Math.log10(least));
  const high: number = Math.max(low + 1, Math.log10(most * 1.5));
  const ticks: number[] = range(low, Math.floor(high) + 1, Math.ceil((high - low) / 8)).map(
    (power) => 10 ** power,
  );
  const domain: number[] = [10 ** low, 10 ** high];
  return { at, options: { ...common, label: `${label} (log scale)`, type: "log", domain, ticks } };
}

function lines(chart: Chart, xLabel: string, width: number): Plot.PlotOptions {
  const points: Measured[] = chart.points.filter(isMeasured);
  const lookOf = looksIn(chart);
  const variants: string[] = [...new Set(chart.points.map((point) => point.variant))];
  const dashOf = (variant: string): string => DASHES[variants.indexOf(variant) % DASHES.length] ?? "none";
  const legend: LegendEntry[] = [
    ...[...new Set(chart.points.map((point) => point.reclaimer))].map((label) => ({
      label,
      ...lookOf(label),
    })),
    ...(variants.length > 1 ? variants.map((label) => ({ label, dash: dashOf(label) })) : []),
    ...(points.some((point) => point.outOfMemory) ? [{ label: "ran out of memory", ring: true }] : []),
  ];
  const heading: Heading = headingOf(chart, legend, width);
  const { at, options } = valueScale(chart.y, points, chart.bound ? [chart.bound.records] : []);
  const xs: number[] = sort(new Set(chart.points.map((point) => point.x)));
  const series: Measured[][] = groups(points, (point) => `${point.reclaimer}\n${point.variant}`).map(
    ([, members]) => members,
  );

  const seriesMarks = (data: Measured[], index: number): Plot.Markish => {
    const { reclaimer, variant } = data[0] as Measured;
    const { color, symbol } = lookOf(reclaimer);
    const middle = { x: "x", y: at("median") };
    const spread = { x: "x", y1: at("min"), y2: at("max") };
    // Over time there are many points, and lines may coincide: each shows its symbol at other moments.
    const marked: Measured[] = data.length > 16 ? data.filter((_point, i) => i % 8 === index % 8) : data;
    return [
      chart.x === "time"
        ? Plot.areaY(data, { ...spread, fill: color, fillOpacity: 0.15 })
        : Plot.ruleX(data, { ...spread, stroke: color, strokeOpacity: 0.7 }),
      Plot.line(data, { ...middle, stroke: color, strokeDasharray: dashOf(variant) }),
      Plot.dot(marked, { ...middle, fill: color, symbol, r: 3.5 }),
      Plot.dot(
        data.filter((point) => point.outOfMemory),
        { ...middle, r: 7, stroke: color, strokeWidth: 1 },
      ),
    ];
  };

  const marginTop: number = heading.height + 26;
  const isLog: boolean = chart.x !== "time" && xs.every((x) => Number.isInteger(Math.log2(x)));
  const tickStep: number = Math.ceil((xs.length * 36) / (width - 60));
  return {
    height: marginTop + Math.min(340, Math.round(width * 0.68)),
    marginTop,
    marginLeft: 50,
    marginRight: 18,
    marginBottom: 42,
    x: {
      label: isLog ? `${xLabel} (log scale)` : xLabel,
      labelAnchor: "center",
      labelArrow: "none",
      labelOffset: 35,
      line: true,
      ...(chart.x === "time"
        ? { zero: true, ticks: 5 }
        : { inset: 12, ticks: xs.filter((_x, i) => i % tickStep === 0), tickFormat: "d" }),
      ...(isLog ? { type: "log", base: 2 } : { type: "linear" }),
    },
    y: { ...options, label: null },
    marks: [
      heading.marks,
      Plot.text([options.label], { frameAnchor: "top-left", dx: PADDING - 50, dy: -22 }),
      chart.x === "threads" ? coreMarks(chart.cores, xs) : null,
      boundMarks(chart),
      // The first reclaimer is the subject, so it goes on top.
      series.map(seriesMarks).reverse(),
    ],
  };
}

function coreMarks(cores: readonly number[], threads: readonly number[]): Plot.Markish {
  const [fewest = 0, most = 0] = extent(threads);
  return cores
    .filter((count) => count >= fewest && count <= most)
    .map((count, i) => [
      Plot.ruleX([count], { strokeDasharray: "2 3", strokeOpacity: 0.6 }),
      Plot.text([plural(count, "core")], {
        x: () => count,
        frameAnchor: "bottom",
        ...(count > most * 0.8 ? { textAnchor: "end", dx: -4 } : { textAnchor: "start", dx: 4 }),
        dy: -5 - 13 * i,
        fillOpacity: 0.7,
        fontSize: 11,
      }),
    ]);
}

function boundMarks(chart: Chart): Plot.Markish {
  const { bound } = chart;
  if (!bound) return null;
  const text = `${bound.reclaimer} bound: ${formatCount(bound.records)}`;
  return [
    Plot.ruleY([bound.records], { stroke: looksIn(chart)(bound.reclaimer).color, strokeDasharray: "2 3" }),
    Plot.text([text], { y: () => bound.records, frameAnchor: "right", dy: -12, fontSize: 11 }),
  ];
}

/** A panel of labelled bars for each variant, on one scale. A log scale has no zero for a bar, so it gets dots. */
function bars(chart: Chart, width: number): Plot.PlotOptions {
  const heading: Heading = headingOf(chart, [], width);
  const rows: (string | Point)[] = groups(chart.points, (point) => point.variant).flatMap(
    ([variant, points]) => (variant ? [variant, ...points] : points),
  );
  const lookOf = looksIn(chart);
  const colorOf = (point: Point): string => lookOf(point.reclaimer).color;
  const symbolOf = (point: Point): string => lookOf(point.reclaimer).symbol;
  const y = (row: string | Point): number => rows.indexOf(row);
  const edge = (offset: number) => (row: Point) => y(row) + offset;
  const panels: string[] = rows.filter((row) => typeof row === "string");
  const points: Measured[] = chart.points.filter(isMeasured);
  const { at, options } = valueScale(chart.y, points);
  const figureOf = ({ value, outOfMemory }: Point): string =>
    [value ? chart.y.format(value.median) : "no figure", ...(outOfMemory ? ["out of memory"] : [])].join(
      ", ",
    );
  const widest = (text: (point: Point) => string): number =>
    Math.min(width * 0.4, max(chart.points, (point) => textWidth(text(point))) ?? 0);
  const marginLeft: number = PADDING + 10 + widest((point) => point.reclaimer);
  const marginBottom = 42;
  const unmeasured: Point[] = chart.points.filter((point) => !point.value);
  return {
    height: heading.height + rows.length * ROW_HEIGHT + marginBottom,
    marginTop: heading.height,
    marginLeft,
    marginRight: 12 + widest(figureOf),
    marginBottom,
    x: { ...options, labelAnchor: "center", labelOffset: 35, tickSpacing: 50 },
    y: { domain: [rows.length - 0.5, -0.5], axis: null },
    marks: [
      heading.marks,
      options.type === "log"
        ? Plot.dot(points, { x: at("median"), y, fill: colorOf, symbol: symbolOf, r: 4 })
        : Plot.rectX(points, {
            x: at("median"),
            y1: edge(-0.4),
            y2: edge(0.4),
            fill: colorOf,
            fillOpacity: 0.75,
          }),
      Plot.ruleY(
        points.filter(({ value }) => value.max > value.min),
        { x1: at("min"), x2: at("max"), y, strokeWidth: 1.2 },
      ),
      Plot.text(points, { x: at("max"), y, text: figureOf, textAnchor: "start", dx: 8 }),
      Plot.text(unmeasured, { y, text: figureOf, frameAnchor: "left", dx: 4 }),
      Plot.text(chart.points, { y, text: "reclaimer", frameAnchor: "left", textAnchor: "end", dx: -8 }),
      Plot.text(panels, { y, frameAnchor: "left", dx: PADDING - marginLeft, dy: 2, fontWeight: "bold" }),
    ],
  };
}
