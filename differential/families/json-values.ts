// Documents with few names, so that paths find something, and the text of paths.
import { words } from "../drawing/command.js";
import type { Dice } from "../drawing/dice.js";
import { mistype } from "../drawing/slips.js";

const NAMES = words("a a a b b b c c n s");
const ODD_NAMES = [
  "ab",
  "0",
  "10",
  "é",
  "a b",
  "a.b",
  "a/b",
  "a~b",
  "it's",
  'q"',
  "b\\",
  "",
  "$",
  "*",
  "a-b",
  "__proto__",
];

const NUMBERS = words("0 1 1 2 2 3 7 -1 -4 1.5 2.0 0.1 1.50 100");
const ODD_NUMBERS = words(`-0 -0.0 0.0 1e2 1E+2 1e-7 1.5e300 1e308 1e-300 1e21 1e16 0.00001 123456789.123456789
  0.30000000000000004 9007199254740993 9223372036854775807 -9223372036854775808 9223372036854775808 18446744073709551615
  123456789012345678901234567890`);
const STRINGS = ['"x"', '"x"', '"y"', '"xyz"', '""', '"Xy 1"'];
const ODD_STRINGS =
  String.raw`"é😀" "\u00e9\ud83d\ude00" "a\"b" "a\\b\/" "\n\t\u001f\u007f" "a\u0000b" "it's" "^x.*" "\\d" "1"`.split(
    " ",
  );
const BROKEN = [
  ...String.raw`{ [1,] {"a"} {a:1} {"a":1,} 01 1. - 1e tru 'x' "\x" "\ud83d" "\ude00" 1e999 0e400 NaN +1 .5`.split(" "),
  "",
  " ",
  "1 2",
  "[1]\n]",
];

const PATTERNS = [
  "x",
  "^x",
  "^xy?$",
  "(?i)^x",
  "[a-z]{2,}",
  "y|é",
  ".",
  "(",
  "^$",
  "[[:digit:]]",
  "x{",
  "x{2}|z",
  "(?P<n>x)y",
  "[^x]",
  "(?s)a.b",
  "x**",
  "[y-x]",
  "x*?y",
  "(?i)É",
  "(?=x)",
];

export const number = (dice: Dice): string =>
  dice.chance(0.04) ? String((dice.fraction() - 0.3) * 10 ** dice.int(-3, 6)) : dice.mostly(NUMBERS, ODD_NUMBERS);

export const string = (dice: Dice): string => dice.mostly(STRINGS, ODD_STRINGS, 0.2);

const name = (dice: Dice): string => dice.mostly(NAMES, ODD_NAMES);

const scalar = (dice: Dice): string =>
  dice.oneOf(
    () => number(dice),
    () => number(dice),
    () => string(dice),
    () => dice.pick(words("true false true null")),
  );

export const object = (dice: Dice, depth: number): string =>
  `{${dice.several(dice.int(0, depth), 5, () => `${JSON.stringify(name(dice))}:${value(dice, depth - 1)}`).join()}}`;

/** Past 64 members, valkey-json holds an object in another way. */
export const wideObject = (dice: Dice): string =>
  `{${dice.several(60, 80, (at) => `"${dice.mostly([`m${at}`], NAMES)}":${value(dice, 1)}`).join()}}`;

export function value(dice: Dice, depth: number): string {
  if (depth <= 0 || dice.chance(0.35)) return scalar(dice);
  if (dice.chance(0.45)) return object(dice, depth);
  return `[${dice.several(0, dice.chance(0.08) ? dice.pick([13, 13, 25]) : 4, () => value(dice, depth - 1)).join(dice.mostly([","], [" , ", ",\n"]))}]`;
}

/** Now and then it is broken. */
export const roughText = (dice: Dice, text: string): string =>
  dice.chance(0.93) ? text : dice.chance(0.5) ? dice.pick(BROKEN) : mistype(dice, text);

function quoted(dice: Dice, text: string): string {
  const quote = dice.pick(["'", '"']);
  return quote + text.replaceAll("\\", "\\\\").replaceAll(quote, `\\${quote}`) + quote;
}

const index = (dice: Dice): string => dice.mostly(words("0 0 0 1 1 2 -1"), words("3 9 -2 -9 +1 01"));

const member = (dice: Dice): string => (dice.chance(0.75) ? `.${name(dice)}` : `[${quoted(dice, name(dice))}]`);

function test(dice: Dice): string {
  const subject = dice.mostly(
    ["@", "@", `@${member(dice)}`, `@${member(dice)}`, `@${member(dice)}`],
    [
      `@${member(dice)}[${index(dice)}]`,
      `@${member(dice)}${member(dice)}`,
      `@[${index(dice)}]`,
      "@.*",
      `@.a[?(@>1)]`,
      "@..b",
    ],
    0.2,
  );
  const other = dice.mostly(
    [scalar(dice), dice.pick(NUMBERS)],
    ["'x'", `$${member(dice)}`, `$.a[${index(dice)}]`, `@${member(dice)}`],
    0.25,
  );
  const gap = dice.pick(["", " "]);
  const operator = gap + dice.pick(words("== == != < <= > >=")) + gap;
  if (dice.chance(0.08)) return `${subject}${gap}=~${gap}${dice.mostly([quoted(dice, dice.pick(PATTERNS))], [other])}`;
  return dice.mostly([subject + operator + other], [subject, other + operator + subject], 0.3);
}

function condition(dice: Dice): string {
  const part = (): string => (dice.chance(0.1) ? `(${condition(dice)})` : test(dice));
  return dice.chance(0.7)
    ? part()
    : dice.several(1, 2, () => part() + dice.pick(["&&", "||", " && ", " || "])).join("") + part();
}

const branching = (dice: Dice): string =>
  dice.oneOf(
    () => dice.pick([".*", "[*]", ".*", "[*]", ".[*]", "[ * ]"]),
    () => dice.pick([".*", "[*]"]),
    () => `..${dice.pick([name(dice), name(dice), "*", `[${index(dice)}]`, ""])}`,
    () => `[${dice.several(2, 3, () => index(dice)).join(dice.pick([",", ", "]))}]`,
    () => `[${dice.several(2, 3, () => quoted(dice, name(dice))).join(dice.pick([",", ", "]))}]`,
    () => `[${dice.several(2, 3, () => dice.pick([index(dice), index(dice), ""])).join(":")}]`,
    () => `[?(${condition(dice)})]`,
    () => dice.mostly([`[?(${condition(dice)})]`], [`[?${condition(dice)}]`]),
  );

export function path(dice: Dice): string {
  const step = (at: number): string =>
    dice.chance(0.35) ? branching(dice) : dice.chance(at === 0 ? 0.95 : 0.5) ? member(dice) : `[${index(dice)}]`;
  const steps = dice.several(dice.chance(0.1) ? 0 : 1, dice.pick([1, 2, 2, 3]), step).join("");
  const text = dice.chance(0.7) ? `$${steps}` : dice.chance(0.7) ? steps || "." : steps.replace(/^\./, "");
  return dice.chance(0.1) ? mistype(dice, text) : text;
}
