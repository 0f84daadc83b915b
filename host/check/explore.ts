/** Runs the schedule of one seed, and throws if anything is wrong. */
export type Scenario = (seed: number) => void;

export class ScheduleFailure extends Error {
  override name = "ScheduleFailure";
  readonly seed: number;

  constructor(seed: number, cause: unknown) {
    super(`Seed ${seed}: ${cause instanceof Error ? cause.message : cause}`, { cause });
    this.seed = seed;
  }
}

/** Runs `count` seeds in a row, and throws a `ScheduleFailure` for the first that fails. */
export function explore(scenario: Scenario, count: number, firstSeed = 1): void {
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    try {
      scenario(seed);
    } catch (error) {
      throw new ScheduleFailure(seed, error);
    }
  }
}
