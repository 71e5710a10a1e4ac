// Draws commands from their descriptions, so that describing a command is enough to have it tested.
import type { Command } from "../case.js";
import type { Description } from "../descriptions.js";
import { flatten, type Part, words } from "./command.js";
import type { Dice } from "./dice.js";
import { drawShape, isKeyword } from "./syntax.js";

/** What may stand for a placeholder: by the first pattern that fits "COMMAND placeholder". */
export type Vocabulary = readonly (readonly [RegExp, readonly Part[] | ((shape: readonly string[]) => Part)])[];

const ANYTHING = words("0 1 2 -1 a b");

/** One that takes arguments needs a `syntax`. */
export const isDrawable = ({ name, syntax, arity }: Description): boolean =>
  syntax !== undefined || Math.abs(arity) === words(name).length;

export function drawDescribed(dice: Dice, { name, syntax = "" }: Description, vocabulary: Vocabulary): Command {
  const shape = drawShape(dice, syntax);
  const fill = (placeholder: string): Part => {
    const source = vocabulary.find(([pattern]) => pattern.test(`${name} ${placeholder}`))?.[1] ?? ANYTHING;
    return typeof source === "function" ? source(shape) : dice.pick(source);
  };
  return flatten([words(name), shape.map((token) => (isKeyword(token) ? token : fill(token)))]);
}
