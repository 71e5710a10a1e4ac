import type { Text } from "../src/transfer/notation.js";
import type { Command, Step } from "./case.js";
import { hasFlag } from "./descriptions.js";

/** Whether the last of these steps still shows the difference. */
type Trial = (steps: readonly Step[]) => Promise<boolean>;

/** Each trial starts an emulator and plays on both servers. */
const MOST_TRIALS = 250;
/** An option with its values. */
const LONGEST_OPTION = 4;
/** Words, bracketed groups without inner ones, and single characters. */
const PIECES = /[\p{L}\p{N}_.]+\s*|\([^()]*\)\s*|\{[^{}]*\}\s*|\[[^[\]]*\]\s*|./gsu;

/** Takes out runs of items, ever shorter ones, for as long as `holds`. */
async function thin<T>(
  items: readonly T[],
  sizes: readonly number[],
  holds: (fewer: readonly T[]) => Promise<boolean>,
  stride = (size: number): number => size,
): Promise<readonly T[]> {
  for (const size of sizes)
    for (let end = items.length; end >= size;) {
      const fewer = items.toSpliced(end - size, size);
      const isSpare = await holds(fewer);
      if (isSpare) items = fewer;
      end -= isSpare ? size : stride(size);
    }
  return items;
}

const halvings = (size: number): number[] => (size < 1 ? [] : [size, ...halvings(size >> 1)]);

const OPTION_SIZES = Array.from({ length: LONGEST_OPTION }, (_, shorter) => LONGEST_OPTION - shorter);

class Shrinking {
  private trials = 0;

  constructor(
    public steps: readonly Step[],
    private readonly trial: Trial,
  ) {}

  async dropReads(): Promise<void> {
    await this.attempt(this.steps.filter(({ send }, at) => at === this.steps.length - 1 || !hasFlag(send, "readonly")));
  }

  async dropSteps(): Promise<void> {
    const [earlier, last] = [this.steps.slice(0, -1), this.steps.slice(-1)];
    await thin(earlier, halvings(earlier.length), (fewer) => this.attempt([...fewer, ...last]));
  }

  async dropArguments(at: number): Promise<void> {
    const [name, ...args] = this.steps[at].send;
    const sizes = at === this.steps.length - 1 ? OPTION_SIZES : [2, 1];
    await thin(
      args,
      sizes,
      (fewer) => this.attemptCommand(at, [name, ...fewer]),
      () => 1,
    );
  }

  /** For queries, expressions, sentences and JSON. */
  async shortenArguments(at: number): Promise<void> {
    for (const [position, arg] of this.steps[at].send.entries()) {
      const pieces = typeof arg === "string" && position > 1 ? (arg.match(PIECES) ?? []) : [];
      const withArgument = (shorter: Text): Command => this.steps[at].send.with(position, shorter);
      if (pieces.length < 2) continue;
      await thin(pieces, halvings(pieces.length >> 1), (fewer) =>
        this.attemptCommand(at, withArgument(fewer.join(""))),
      );
    }
  }

  private attemptCommand(at: number, send: Command): Promise<boolean> {
    return this.attempt(this.steps.with(at, { ...this.steps[at], send }));
  }

  private async attempt(steps: readonly Step[]): Promise<boolean> {
    if (this.trials++ >= MOST_TRIALS || !(await this.trial(steps))) return false;
    this.steps = steps;
    return true;
  }
}

/** Fewer steps, with fewer and shorter arguments, that pass the trial too. */
export async function shrink(steps: readonly Step[], trial: Trial): Promise<readonly Step[]> {
  const shrinking = new Shrinking(steps, trial);
  await shrinking.dropReads();
  await shrinking.dropSteps();
  for (let at = shrinking.steps.length; at-- > 0;) {
    await shrinking.dropArguments(at);
    await shrinking.shortenArguments(at);
  }
  await shrinking.dropSteps();
  return shrinking.steps;
}
