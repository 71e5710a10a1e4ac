import { type Random, seededRandom, shuffle } from "../../src/base/random.js";

export const times = <T>(length: number, make: (position: number) => T): T[] =>
  Array.from({ length }, (_, position) => make(position));

/** All the chance in a case. */
export class Dice {
  readonly fraction: Random;

  constructor(seed: number) {
    this.fraction = seededRandom(seed);
  }

  /** Both ends included. */
  int(low: number, high: number): number {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.int(0, items.length - 1)];
  }

  /** Mostly one of the usual, and now and then one of the odd. */
  mostly<T>(usual: readonly T[], odd: readonly T[], oddChance = 0.1): T {
    return this.pick(this.chance(oddChance) ? odd : usual);
  }

  /** Calls one of the makers. */
  oneOf<T>(...makers: (() => T)[]): T {
    return this.pick(makers)();
  }

  /** One of the choices in a list, or else an empty list: an optional part of a command. */
  maybe<T>(probability: number, ...choices: T[]): T[] {
    return this.chance(probability) ? [this.pick(choices)] : [];
  }

  several<T>(fewest: number, most: number, make: (position: number) => T): T[] {
    return times(this.int(fewest, most), make);
  }

  shuffled<T>(items: readonly T[]): T[] {
    return shuffle([...items], this.fraction);
  }

  /** Distinct items. */
  some<T>(items: readonly T[], fewest: number, most = fewest): T[] {
    return this.shuffled(items).slice(0, this.int(fewest, most));
  }
}
