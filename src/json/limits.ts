// The real modules' limits, and our own bounds on what one command may cost.
import { fitsInOneResult } from "../base/heap-space.js";
import { integerSetting, memorySetting, Settings } from "../base/settings.js";
import { CommandError } from "../protocol/errors.js";

/** valkey-json's `json.*` settings. */
export class JsonLimits {
  readonly settings = new Settings({
    "max-document-size": memorySetting(0),
    "max-path-limit": integerSetting(128, 0, 2 ** 31 - 1),
  });
  /** While writes are repeated that were accepted once. */
  areLifted = false;

  get maxNesting(): number {
    return this.areLifted ? Infinity : this.settings.values["max-path-limit"];
  }

  get maxSize(): number {
    return (!this.areLifted && this.settings.values["max-document-size"]) || Infinity;
  }
}

/** A bound of our own, which the real modules do not have. */
export const tooLarge = (what: string, limit: number, unit: string): CommandError =>
  new CommandError(
    "too large",
    { what, limit, unit },
    `ERR valkey-search-emulator allows ${what} at most ${limit} ${unit}`,
  );

/** Asking about the heap takes a while, so it is done once for this many bytes. */
const BYTES_PER_QUESTION = 2 ** 20;

/** Counts the bytes that a command is about to allocate, and stops it before the heap is in danger. */
export class Allowance {
  private spent = 0;

  constructor(private approved = BYTES_PER_QUESTION) {}

  spend(bytes: number): void {
    if ((this.spent += bytes) <= this.approved) return;
    if (!fitsInOneResult(this.spent))
      throw new CommandError("result too large", {}, "ERR the result is too large for valkey-search-emulator");
    this.approved = this.spent + BYTES_PER_QUESTION;
  }
}

export const UNLIMITED = new Allowance(Infinity);

const MAX_STEPS = 20_000_000;
const STEPS_PER_MATCH = 8;
const BYTES_PER_MATCH = 96;

/** Bounds a walk along a path. Unions, descents and filters multiply it, whatever the size of the document. */
export class Effort {
  private steps = 0;
  private mostMatches = 0;
  private readonly allowance = new Allowance();

  take(steps: number): void {
    if ((this.steps += steps) > MAX_STEPS) throw tooLarge("a JSON path", MAX_STEPS, "steps");
  }

  /** Says how long a list of matches has grown. */
  hold(matches: number): void {
    if (matches <= this.mostMatches) return;
    this.allowance.spend((matches - this.mostMatches) * BYTES_PER_MATCH);
    this.take((matches - this.mostMatches) * STEPS_PER_MATCH);
    this.mostMatches = matches;
  }
}
