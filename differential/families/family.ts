import type { Case, Command, Step } from "../case.js";
import { Dice } from "../drawing/dice.js";
import type { Compat } from "../emulator.js";

export interface Family {
  readonly name: string;
  readonly group: "core" | "server" | "json" | "search";
  /** By default, all profiles. */
  appliesTo?(compat: Compat): boolean;
  /** One case, of a hundred steps or two. A bare command is sent by the first client. */
  draw(dice: Dice, compat: Compat): Iterable<Command | Step>;
}

const RESP3_CHANCE = 0.35;

/** A case follows from its name and the seed alone, whichever families run beside it. */
export function caseOf(family: Family, number: number, seed: number, compat: Compat): Case {
  const name = `${family.name}-${number}`;
  const mix = (state: number, char: string): number => new Dice(state ^ char.charCodeAt(0)).int(0, 2 ** 32 - 1);
  const dice = new Dice(Array.from(`${seed} ${name}`).reduce(mix, 0));
  const drawn = [...dice.maybe(RESP3_CHANCE, ["HELLO", "3"]), ...family.draw(dice, compat)];
  return { name, steps: drawn.map((one) => ("send" in one ? one : { send: one })) };
}
