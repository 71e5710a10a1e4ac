// The mistakes that people and query builders make.
import type { Text } from "../../src/transfer/notation.js";
import { type Command, wordsOf } from "../case.js";
import { bytes, words } from "./command.js";
import type { Dice } from "./dice.js";

/** None lies between thousands and 2^63, where a real server would try to allocate that much. */
export const ODD_NUMBERS = [
  ...words("0 1 2 3 -1 -0 +2 007 1.5 1.0 .5 2. 1e2 1e999 0x10 3x inf -inf nan 5000"),
  ...words("9223372036854775807 -9223372036854775808 18446744073709551616 99999999999999999999"),
  ...["", " 1", "1 "],
];
const ODD_STRINGS: readonly Text[] = ["", " ", "x", "*", "é", "a b", "a\r\nb", "a\0b", "__proto__", bytes(255, 0, 128)];
const SIGNS = Array.from(" ()|-*\"\\,'@:{}[]%$~.=>;!");

const isNumber = (arg: Text): boolean => typeof arg === "string" && /^-?[\d.]+$/.test(arg);

/** Whether a key would expire during the case, at another step on each server. */
const expiresSoon = (command: Command): boolean =>
  /(^(H?P?EXPIRE|P?SETEX) .*| [EP]X) [1-9]\d{0,4}( |$)/is.test(wordsOf(command).join(" "));

/** One slip among the arguments from `first` on. */
export function slip(dice: Dice, command: Command, first = 1): Command {
  if (command.length <= first) return [...command, dice.pick(ODD_STRINGS)];
  const at = dice.int(first, command.length - 1);
  const numbers = [...command.keys()].filter((position) => position >= first && isNumber(command[position]));
  const oddNumber = (): Command => command.with(dice.pick(numbers) ?? at, dice.pick(ODD_NUMBERS));
  const slipped = dice.oneOf<Command>(
    oddNumber,
    oddNumber,
    () => command.toSpliced(at, 1),
    () => command.slice(0, at),
    () => command.with(at, dice.pick(ODD_STRINGS)),
    () => command.toSpliced(at + dice.int(0, 1), 0, dice.pick(ODD_STRINGS)),
    () => command.toSpliced(at, 2, ...command.slice(at, at + 2).reverse()),
    () => command.toSpliced(at, 0, ...command.slice(at, at + dice.int(1, 3))),
    () => [...command, ...command.slice(at, at + dice.int(1, 3))],
  );
  return expiresSoon(slipped) ? command : slipped;
}

/** The command, now and then with a slip or with its keywords in lower case. */
export function roughly(dice: Dice, command: Command, slipChance = 0.12, first = 1): Command {
  const lower = (arg: Text): Text => (typeof arg === "string" && /^[A-Z._]{2,}$/.test(arg) ? arg.toLowerCase() : arg);
  const cased = dice.chance(0.08) ? command.map(lower) : command;
  return dice.chance(slipChance) ? slip(dice, cased, first) : cased;
}

/** One wrong character in a query, a path or an expression. */
export function mistype(dice: Dice, text: string): string {
  const chars = Array.from(text);
  const at = dice.int(0, chars.length);
  return dice
    .oneOf(
      () => chars.toSpliced(at, 1),
      () => chars.toSpliced(at, 0, " "),
      () => chars.toSpliced(at, dice.int(0, 1), dice.pick(SIGNS)),
      () => chars.toSpliced(at, 0, chars[at] ?? ""),
      () => chars.slice(0, at),
    )
    .join("");
}
