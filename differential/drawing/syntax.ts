// Draws the shape of a command from its `syntax` in commands/.
import type { Dice } from "./dice.js";

const TOKENS = /[[\]<>|]|[^\s[\]<>|]+/g;

/** Expands `[optional]`, `<one | other>` and `repeated ...`, from the tokens up to the closing bracket. */
function expand(dice: Dice, tokens: string[]): string[] {
  const choices: string[][] = [[]];
  for (let token; (token = tokens.shift()) && token !== "]" && token !== ">";) {
    const choice = choices[choices.length - 1];
    if (token === "|") choices.push([]);
    else if (token === "...") choice.push(...(dice.chance(0.4) ? choice : []));
    else if (token === "<") choice.push(...expand(dice, tokens));
    else if (token === "[") choice.push(...dice.maybe(0.45, expand(dice, tokens)).flat());
    else choice.push(token);
  }
  return dice.pick(choices);
}

export const isKeyword = (token: string): boolean => !/^[a-z]/.test(token);

const COUNTED: Readonly<Record<string, string>> = { numkeys: "key", numfields: "field", numids: "id" };

/** Keywords, placeholders, and the numbers that count placeholders. */
export function drawShape(dice: Dice, syntax: string): string[] {
  const shape = expand(dice, syntax.match(TOKENS) ?? []);
  const count = (placeholder: string, from = 0): number =>
    shape.slice(from).filter((one) => one === placeholder).length;
  const oneForEachKey = shape.includes("STREAMS") ? "id" : "weight";
  return shape.flatMap((token, at) => {
    if (Object.hasOwn(COUNTED, token)) return [String(count(COUNTED[token], at))];
    if (token !== oneForEachKey) return [token];
    return shape[at - 1] === token ? [] : Array<string>(count("key")).fill(token);
  });
}
