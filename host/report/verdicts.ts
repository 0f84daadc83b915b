// Judges the paper's claims by the trials of one environment.
import { groups, max, median, rollup, sort, zip } from "d3-array";
import type { Trial, TrialSpec } from "../harness/trial.ts";
import { type Check, CLAIMS, type Claim } from "./claims.ts";
import type { Results } from "./results.ts";
import { SETTINGS, type Spread } from "./summary.ts";

export type Verdict = "holds" | "fails" | "inconclusive" | "needs more cores" | "not measured";

export interface Finding {
  claim: Claim;
  check: Check;
  /** The median of `count` ratios, and the interval that the verdict rests on. */
  ratio: Spread | null;
  verdict: Verdict;
}

/** The fewest ratios whose range is a 95% confidence interval for their median. */
const ENOUGH = 6;

export function judge({ environment: { cores }, trials }: Results): Finding[] {
  return CLAIMS.flatMap((claim) => {
    const fromThreads: number = claim.cores && claim.cores <= cores ? claim.cores : 0;
    const covered: Trial[] = trials.filter(
      (trial) => isEvidence(trial, claim) && claim.covers(trial, cores) && trial.threads >= fromThreads,
    );
    return claim.checks(cores, max(covered, (trial) => trial.threads) ?? 0).map((check): Finding => {
      const ratio: Spread | null = intervalOf(ratiosOf(check, covered), check);
      if (!ratio) return { claim, check, ratio, verdict: "not measured" };
      return {
        claim,
        check,
        ratio,
        verdict: cores < (claim.cores ?? 0) ? "needs more cores" : decide(check, ratio),
      };
    });
  });
}

/** Such as "12 hold, 1 fails, 4 need more cores". Empty if nothing was measured. */
export function tally(findings: readonly Finding[]): string {
  const counts = rollup(
    findings,
    (alike) => alike.length,
    (finding) => finding.verdict,
  );
  return (["holds", "fails", "inconclusive", "needs more cores"] as const)
    .flatMap((verdict) => {
      const count: number | undefined = counts.get(verdict);
      return count ? `${count} ${count === 1 ? verdict : verdict.replace(/^(\w+)s\b/, "$1")}` : [];
    })
    .join(", ");
}

/** A trial of `nbr bench` counts too, if it ran as the experiment would have. */
function isEvidence(trial: Trial, { experiment }: Claim): boolean {
  return (
    (trial.experiment ?? experiment) === experiment &&
    trial.status !== "invalid" &&
    (trial.stall === null || experiment === "e2") &&
    trial.zipf === null &&
    !trial.checked
  );
}

/** Pairs trials by seed. They ran close together, so a slow spell of the machine mostly cancels out. */
function ratiosOf({ measure, top, bottom }: Check, trials: readonly Trial[]): number[] {
  const valuesOf = (side: Partial<TrialSpec>, among: readonly Trial[]): number[] =>
    among
      .filter((trial) => Object.entries(side).every(([name, value]) => trial[name as keyof Trial] === value))
      .flatMap((trial) => measure(trial) ?? []);
  if (!bottom) return valuesOf(top, trials);
  // The default sizes of the bag and of the memory may follow the settings that are compared.
  const compared: string[] = Object.keys(top).filter((name) => name !== "reclaimer");
  const free: string[] = compared.length > 0 ? [...compared, "maxMemory"] : [];
  const held = SETTINGS.filter((setting) => !free.includes(setting));
  return groups(trials, (trial) => JSON.stringify([trial.seed, ...held.map((setting) => trial[setting])]))
    .flatMap(([, alike]) => zip(valuesOf(top, alike), valuesOf(bottom, alike)))
    .flatMap(([above = 0, below = 0]) => (below > 0 ? above / below : []));
}

function intervalOf(ratios: readonly number[], check: Check): Spread | null {
  const sorted: number[] = sort(ratios);
  const dropped: number = check.bottom ? outliersAllowed(sorted.length) : 0;
  const [middle, low, high] = [median(sorted), sorted[dropped], sorted.at(-1 - dropped)];
  if (middle === undefined || low === undefined || high === undefined) return null;
  const count: number = sorted.length;
  // A few ratios understate their spread, so the interval grows by their mean gap at each end.
  const gap: number =
    check.bottom && count < ENOUGH && low > 0 ? (high / low) ** (1 / Math.max(1, count - 1)) : 1;
  return { median: middle, min: low / gap, max: high * gap, count };
}

/** How many of `n` values may lie beyond each end of a 95% interval for their median, by the sign test. */
function outliersAllowed(n: number): number {
  let logChance: number = -n * Math.LN2;
  let tail: number = Math.exp(logChance);
  for (let k = 0; k < n; k++) {
    logChance += Math.log((n - k) / (k + 1));
    tail += Math.exp(logChance);
    if (tail > 0.025) return k;
  }
  return 0;
}

function decide({ bottom, needs, threshold }: Check, { min, max, count }: Spread): Verdict {
  if (!bottom) return (needs === "below" ? max <= threshold : min >= threshold) ? "holds" : "fails";
  if (count < 2) return "inconclusive";
  if (min > threshold) return needs === "above" ? "holds" : "fails";
  if (max < threshold) return needs === "below" ? "holds" : "fails";
  return "inconclusive";
}
