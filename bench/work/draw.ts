/**
 * The random choices behind the work. The real engines' recorded figures hold for one sequence of them, so neither
 * the generator (the linear congruential one of Numerical Recipes) nor the order of the draws may change.
 */
export class Draw {
  private state = 1;

  /** Uniform in [0, 1). */
  fraction(): number {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0;
    return this.state / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  oneOf<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}

export const listOf = <T>(length: number, make: (position: number) => T): T[] =>
  Array.from({ length }, (_, position) => make(position));
