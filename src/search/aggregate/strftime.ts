import type { Bytes } from "../../base/bytes.js";
import {
  COMPOUND_FORMATS,
  CYCLE_SECONDS,
  DAY_SECONDS,
  dayOfYear,
  MONTHS,
  secondsOf,
  WEEKDAYS,
  yearOf,
} from "./calendar.js";
import { checkLimit } from "./limits.js";

/** How to read it, its width, and what fills that width if not zeros. */
type NumericConversion = readonly [read: (date: Date, cycles: number) => number, width: number, fill?: " "];

const clockHour = (date: Date): number => date.getUTCHours() % 12 || 12;
const inCentury = (date: Date): number => ((date.getUTCFullYear() % 100) + 100) % 100;
const daysSinceMonday = (date: Date): number => (date.getUTCDay() + 6) % 7;

/** An ISO week belongs to the year of its Thursday. */
const thursdayOf = (date: Date): Date => new Date(date.getTime() + (3 - daysSinceMonday(date)) * DAY_SECONDS * 1000);

const NUMBERS: Readonly<Partial<Record<string, NumericConversion>>> = {
  C: [(date, cycles) => Math.floor(yearOf(date, cycles) / 100), 2],
  d: [(date) => date.getUTCDate(), 2],
  e: [(date) => date.getUTCDate(), 2, " "],
  g: [(date) => inCentury(thursdayOf(date)), 2],
  G: [(date, cycles) => yearOf(thursdayOf(date), cycles), 1],
  H: [(date) => date.getUTCHours(), 2],
  I: [clockHour, 2],
  j: [(date) => dayOfYear(date) + 1, 3],
  k: [(date) => date.getUTCHours(), 2, " "],
  l: [clockHour, 2, " "],
  m: [(date) => date.getUTCMonth() + 1, 2],
  M: [(date) => date.getUTCMinutes(), 2],
  s: [(date, cycles) => secondsOf(date) + cycles * CYCLE_SECONDS, 1],
  S: [(date) => date.getUTCSeconds(), 2],
  u: [(date) => daysSinceMonday(date) + 1, 1],
  U: [(date) => Math.floor((dayOfYear(date) + 7 - date.getUTCDay()) / 7), 2],
  V: [(date) => Math.floor(dayOfYear(thursdayOf(date)) / 7) + 1, 2],
  w: [(date) => date.getUTCDay(), 1],
  W: [(date) => Math.floor((dayOfYear(date) + 7 - daysSinceMonday(date)) / 7), 2],
  y: [(date) => inCentury(date), 2],
  Y: [yearOf, 1],
};

const WORDS: Readonly<Partial<Record<string, (date: Date) => string>>> = {
  a: (date) => WEEKDAYS[date.getUTCDay()].slice(0, 3),
  A: (date) => WEEKDAYS[date.getUTCDay()],
  b: (date) => MONTHS[date.getUTCMonth()].slice(0, 3),
  B: (date) => MONTHS[date.getUTCMonth()],
  h: (date) => MONTHS[date.getUTCMonth()].slice(0, 3),
  n: () => "\n",
  p: (date) => (date.getUTCHours() < 12 ? "AM" : "PM"),
  P: (date) => (date.getUTCHours() < 12 ? "am" : "pm"),
  t: () => "\t",
  Z: () => "GMT",
  "%": () => "%",
};

/** E and O ask for a locale's other spelling, which only some conversions can have. */
const CONVERSION = /%([-_0^#]?)(\d{0,3})(?:E(?=[cCnpPrRstTuxXyYzZ%])|O(?![aAcDFxXY]))?([a-zA-Z%])/g;

function padded(value: number, flag: string, width: number, usualWidth: number, usualFill: string): string {
  if (flag === "-") return String(value).padStart(width);
  const fill = flag === "_" ? " " : flag === "0" ? "0" : usualFill;
  return String(value)
    .padStart(Math.max(width, usualWidth), fill)
    .replace(/^(0+)-/, "-$1");
}

function convert(date: Date, cycles: number, flag: string, width: number, letter: string): string | undefined {
  const numeric = NUMBERS[letter];
  if (numeric) {
    const [read, usualWidth, usualFill = "0"] = numeric;
    return padded(read(date, cycles), flag, width, usualWidth, usualFill);
  }
  // The sign is padded by itself, and then the digits.
  if (letter === "z") return "+".padStart(width, flag === "0" ? "0" : " ") + padded(0, flag, width, 4, "0");
  const compound = COMPOUND_FORMATS[letter];
  const text = (compound ? strftime(date, compound, cycles) : WORDS[letter]?.(date))?.padStart(
    width,
    flag === "0" ? "0" : " ",
  );
  // `#` asks for the opposite of a word's usual case.
  if (flag === "#" && /[pZ]/.test(letter)) return text?.toLowerCase();
  return (flag === "^" && letter !== "P") || (flag === "#" && /[aAbBh]/.test(letter)) ? text?.toUpperCase() : text;
}

/** As glibc's, in UTC and the C locale. An unknown conversion stays as it is. The time is so many calendar cycles after `date`. */
export function strftime(date: Date, format: Bytes, cycles = 0): Bytes {
  let length = format.length;
  return format.replace(CONVERSION, (whole: string, flag: string, width: string, letter: string) => {
    const text = convert(date, cycles, flag, Number(width), letter) ?? whole;
    checkLimit((length += text.length - whole.length), "bytes in a computed string");
    return text;
  });
}
