// The formats of timefmt() and parsetime(), which are those of the C library.
import type { Command } from "../../case.js";
import { cmd, words } from "../../drawing/command.js";
import { type Dice, times } from "../../drawing/dice.js";

const LETTERS = Array.from("aAbBcCdDeFgGhHIjklmMpPrRsSTuUVwWxXyYzZ%");
const FLAGS = words("- _ 0 ^ # 4 _5 E O");

/** Each with texts that it may or may not read. For a day outside its year, glibc reads beyond a table. */
const READINGS: Readonly<Record<string, string>> = {
  "%Y": "2024 1969 7",
  "%y": "24 68 69",
  "%m": "02 2 12 13",
  "%b": "Feb february DEC Fe",
  "%d": "1 09 29 31 32",
  "%j": "1 060 365",
  "%U": "1 9 51",
  "%W": "1 09 51",
  "%a": "Sun thursday",
  "%u": "1 7",
  "%H": "0 07 23 24",
  "%I": "1 12",
  "%p": "am PM",
  "%M": "0 59",
  "%S": "07 60",
  "%z": "Z +0200 -05:30",
  "%T": "23:59:59 1:2:3 12:30",
};

function formatting(dice: Dice): string {
  // Seconds, and the milliseconds and microseconds that are taken for them by mistake.
  const seconds = dice.int(-1e9, 4e9) * dice.mostly([1], [1e3, 1e6], 0.2);
  const conversion = (): string => `%${dice.maybe(0.2, ...FLAGS).join("")}${dice.pick(LETTERS)}`;
  return `timefmt(${seconds}, "${dice.several(1, 3, conversion).join(" ")}")`;
}

function parsing(dice: Dice): string {
  const conversions = dice.some(Object.keys(READINGS), 1, 4);
  const joint = dice.pick([" ", "-", "/"]);
  const text = conversions.map((conversion) => dice.pick(words(READINGS[conversion])));
  return `parsetime("${text.join(joint)}", "${conversions.join(joint)}")`;
}

export const drawTimes = (dice: Dice): Command[] => [
  cmd`FT.CREATE idx SCHEMA n NUMERIC`,
  cmd`HSET k n 1`,
  ...dice.maybe(0.3, cmd`CONFIG SET search.emulate-release 1.2.1`),
  ...times(100, () => cmd`FT.AGGREGATE idx * APPLY ${dice.pick([formatting, parsing])(dice)} AS x`),
];
