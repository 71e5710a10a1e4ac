import type { Progress } from "../report/progress.js";

export type Relation = "at most" | "at least" | "under" | "exactly";

export interface Target {
  readonly relation: Relation;
  readonly bound: number;
}

export interface Finding {
  /** Ends with the unit. */
  readonly name: string;
  readonly value: number;
  readonly target?: Target;
}

export interface Settings {
  readonly docs: number;
  readonly seconds: number;
  readonly progress: Progress;
}

export interface Scenario {
  readonly summary: string;
  /** Why it cannot run on this machine, if it cannot. */
  readonly obstacle?: () => string | undefined;
  /** Gives the same findings in the same order every time. */
  readonly run: (settings: Settings) => Promise<Finding[]>;
}

export function isMet(value: number, { relation, bound }: Target): boolean {
  const verdicts = {
    "at most": value <= bound,
    "at least": value >= bound,
    under: value < bound,
    exactly: value === bound,
  };
  return verdicts[relation];
}

export const atMost = (bound: number): Target => ({ relation: "at most", bound });
export const atLeast = (bound: number): Target => ({ relation: "at least", bound });
export const under = (bound: number): Target => ({ relation: "under", bound });
export const exactly = (bound: number): Target => ({ relation: "exactly", bound });
