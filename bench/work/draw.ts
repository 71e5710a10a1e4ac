/** The random choices behind the work, the same in every run: the linear congruential generator of Numerical Recipes. */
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
