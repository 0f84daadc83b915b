// The report's style sheet.
import { DARK, LIGHT } from "./palette.ts";

export const STYLE: string = `
:root { color-scheme: light dark; color: ${LIGHT.text}; background: ${LIGHT.background};
  --faint: #59636e; --rule: #d5dae0; --good: #00694d; --bad: #b23c00 }
@media (prefers-color-scheme: dark) {
  :root { color: ${DARK.text}; background: ${DARK.background};
    --faint: #9ba5b0; --rule: #363d46; --good: #4fd1a5; --bad: #ff9a62 }
}
body { font: 15px/1.5 system-ui, sans-serif; max-width: 1240px; margin: 2rem auto; padding: 0 1rem;
  overflow-wrap: break-word }
h1 { font-size: 1.6rem; line-height: 1.25 }
h2 { font-size: 1.2rem; margin: 2.5rem 0 0.5rem }
p, ul { max-width: 52rem }
nav { display: flex; flex-wrap: wrap; gap: 0.2rem 1.2rem }
summary { cursor: pointer; margin-top: 0.5rem }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 0.2rem 0.6rem; text-align: left; vertical-align: top }
thead { border-bottom: 1px solid }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 360px), 1fr)); gap: 1rem;
  align-items: start }
.charts svg { width: 100%; max-width: 520px; break-inside: avoid }
.scroll { overflow-x: auto }
.figures { white-space: nowrap }
.right { text-align: right }
.claims { width: 100% }
.claims tbody, .first { border-top: 1px solid var(--rule) }
.claims th, .claims td:not(.statement) { white-space: nowrap }
.here, .verdict { font-weight: 600 }
.interval, .threshold, .note, .inconclusive, .needs-more-cores { color: var(--faint) }
.note { margin: 0.3rem 0; font-size: 14px }
.holds { color: var(--good) }
.fails, .invalid, .out-of-memory { color: var(--bad) }
@media (max-width: 900px) {
  .claims thead, .paper:empty { display: none }
  .claims, .claims tbody { display: block }
  .claims tbody { padding: 0.4rem 0 }
  .claims tr { display: flex; flex-wrap: wrap; gap: 0 0.6rem; margin: 0.3rem 0 }
  .claims td { padding: 0 }
  .claims tr::after, .statement, .paper { content: ""; flex-basis: 100% }
  .here, .interval, .verdict { order: 1 }
  .paper::before { content: "Paper: " }
  .verdict { margin-left: auto }
}
`;
