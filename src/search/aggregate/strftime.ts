import type { Bytes } from "../../base/bytes.js";
import { COMPOUND_FORMATS, DAY_SECONDS, dayOfYear, MONTHS, secondsOf, WEEKDAYS } from "./calendar.js";
import { checkLimit } from "./limits.js";

/** How to read it, its width, and what fills that width if not zeros. */
type NumericConversion = readonly [read: (date: Date) => number, width: number, fill?: " "];

const clockHour = (date: Date): number => date.getUTCHours() % 12 || 12;
const daysSinceMonday = (date: Date): number => (date.getUTCDay() + 6) % 7;

/** An ISO week belongs to the year of its Thursday. */
const thursdayOf = (date: Date): Date => new Date(date.getTime() + (3 - daysSinceMonday(date)) * DAY_SECONDS * 1000);

const NUMBERS: Readonly<Partial<Record<string, NumericConversion>>> = {
  C: [(date) => Math.floor(date.getUTCFullYear() / 100), 2],
  d: [(date) => date.getUTCDate(), 2],
  e: [(date) => date.getUTCDate(), 2, " "],
  g: [(date) => thursdayOf(date).getUTCFullYear() % 100, 2],
  G: [(date) => thursdayOf(date).getUTCFullYear(), 1],
  H: [(date) => date.getUTCHours(), 2],
  I: [clockHour, 2],
  j: [(date) => dayOfYear(date) + 1, 3],
  k: [(date) => date.getUTCHours(), 2, " "],
  l: [clockHour, 2, " "],
  m: [(date) => date.getUTCMonth() + 1, 2],
  M: [(date) => date.getUTCMinutes(), 2],
  s: [secondsOf, 1],
  S: [(date) => date.getUTCSeconds(), 2],
  u: [(date) => daysSinceMonday(date) + 1, 1],
  U: [(date) => Math.floor((dayOfYear(date) + 7 - date.getUTCDay()) / 7), 2],
  V: [(date) => Math.floor(dayOfYear(thursdayOf(date)) / 7) + 1, 2],
  w: [(date) => date.getUTCDay(), 1],
  W: [(date) => Math.floor((dayOfYear(date) + 7 - daysSinceMonday(date)) / 7), 2],
  y: [(date) => date.getUTCFullYear() % 100, 2],
  Y: [(date) => date.getUTCFullYear(), 1],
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
  z: () => "+0000",
  Z: () => "GMT",
  "%": () => "%",
};

const CONVERSION = /%([-_0^#]?)(\d{0,3})[EO]?([a-zA-Z%])/g;

function convert(date: Date, flag: string, width: number, letter: string): string | undefined {
  const numeric = NUMBERS[letter];
  if (numeric) {
    const [read, usualWidth, usualFill = "0"] = numeric;
    if (flag === "-") return String(read(date)).padStart(width);
    const fill = flag === "_" ? " " : flag === "0" ? "0" : usualFill;
    return String(read(date)).padStart(Math.max(width, usualWidth), fill);
  }
  const compound = COMPOUND_FORMATS[letter];
  const text = (compound ? strftime(date, compound) : WORDS[letter]?.(date))?.padStart(width, flag === "0" ? "0" : " ");
  // `#` asks for the opposite of a word's usual case.
  if (flag === "#" && /[pZ]/.test(letter)) return text?.toLowerCase();
  return flag === "^" || (flag === "#" && /[aAbBh]/.test(letter)) ? text?.toUpperCase() : text;
}

/** As glibc's, in UTC and the C locale. An unknown conversion stays as it is. */
export function strftime(date: Date, format: Bytes): Bytes {
  let length = format.length;
  return format.replace(CONVERSION, (whole: string, flag: string, width: string, letter: string) => {
    const text = convert(date, flag, Number(width), letter) ?? whole;
    checkLimit((length += text.length - whole.length), "bytes in a computed string");
    return text;
  });
}
