import type { Bytes } from "../../base/bytes.js";
import { COMPOUND_FORMATS, dateOf, MONTHS, startOfDay, WEEKDAYS } from "./calendar.js";

type Part = "year" | "century" | "shortYear" | "month" | "day" | "dayOfYear" | "hour" | "minute" | "second";
type Parts = Partial<Record<Part | "clockHour" | "afternoon", number>>;

/** The range of each number, and the part that it sets. Weeks and weekdays are read and ignored. */
const NUMBERS: Readonly<Partial<Record<string, readonly [min: number, max: number, part?: keyof Parts]>>> = {
  C: [0, 99, "century"],
  d: [1, 31, "day"],
  e: [1, 31, "day"],
  g: [0, 99],
  G: [0, 9999],
  H: [0, 23, "hour"],
  I: [1, 12, "clockHour"],
  j: [1, 366, "dayOfYear"],
  k: [0, 23, "hour"],
  l: [1, 12, "clockHour"],
  m: [1, 12, "month"],
  M: [0, 59, "minute"],
  S: [0, 61, "second"],
  u: [1, 7],
  U: [0, 53],
  V: [0, 53],
  w: [0, 6],
  W: [0, 53],
  y: [0, 99, "shortYear"],
  Y: [0, 9999, "year"],
};

const SPACE = /[ \t-\r]*/y;
const DIGITS = /\d+/y;
const ZONE_NAME = /[ \t-\r]*[^ \t-\r]*/y;
const ZONE_OFFSET = /[ \t-\r]*(?:Z|[+-]\d\d(?::?[0-5]\d)?)/y;
const FORMAT_ITEM = /%[-_0^#]?\d{0,3}[EO]?(.?)|./gs;

class TimeReader {
  parts: Parts = {};
  private position = 0;

  constructor(private readonly text: Bytes) {}

  /** Stops at the first item that does not fit. Text left over at the end is no failure. */
  read(format: Bytes): boolean {
    for (const [item, letter] of format.matchAll(FORMAT_ITEM))
      if (!(item[0] === "%" ? this.conversion(letter) : this.literal(item))) return false;
    return true;
  }

  private allOrNothing(format: Bytes): boolean {
    const before = { ...this.parts };
    const matched = this.read(format);
    if (!matched) this.parts = before;
    return matched;
  }

  private literal(character: string): boolean {
    return /[ \t-\r]/.test(character) ? this.take(SPACE) !== undefined : this.text[this.position++] === character;
  }

  private conversion(letter: string): boolean {
    const compound = COMPOUND_FORMATS[letter];
    if (compound) return this.allOrNothing(compound);
    const numeric = NUMBERS[letter];
    if (numeric) return this.number(...numeric);
    switch (letter) {
      case "a":
      case "A":
        return this.name(WEEKDAYS);
      case "b":
      case "B":
      case "h":
        return this.name(MONTHS, "month");
      case "p":
        return this.name(["AM", "PM"], "afternoon", 0);
      case "s":
        return this.timestamp();
      case "z":
        // The offset is read, but the servers do not apply it.
        return this.take(ZONE_OFFSET) !== undefined;
      case "Z":
        return this.take(ZONE_NAME) !== undefined;
      case "n":
      case "t":
        return this.literal(" ");
      default:
        return letter === "%" && this.literal("%");
    }
  }

  /** Takes another digit only while the number could stay in range, so that `%m%d` reads "512" as 12 May. */
  private number(min: number, max: number, part?: keyof Parts): boolean {
    this.take(SPACE);
    const end = this.position + String(max).length;
    let value: number | undefined;
    while (this.position < end && (value ?? 0) * 10 <= max && /\d/.test(this.text.charAt(this.position)))
      value = (value ?? 0) * 10 + Number(this.text[this.position++]);
    if (value === undefined || value < min || value > max) return false;
    if (part) this.parts[part] = value;
    return true;
  }

  private name(names: readonly string[], part?: keyof Parts, firstNumber = 1): boolean {
    const at = names.findIndex((name) => this.word(name) || this.word(name.slice(0, 3)));
    if (at >= 0 && part) this.parts[part] = firstNumber + at;
    return at >= 0;
  }

  private word(word: string): boolean {
    const end = this.position + word.length;
    const found = this.text.slice(this.position, end).toLowerCase() === word.toLowerCase();
    if (found) this.position = end;
    return found;
  }

  private timestamp(): boolean {
    const second = Number(this.take(DIGITS));
    if (!dateOf(second)) return false;
    this.parts = { year: 1970, day: 1, second };
    return true;
  }

  private take(pattern: RegExp): Bytes | undefined {
    pattern.lastIndex = this.position;
    const taken = pattern.exec(this.text)?.[0];
    this.position += taken?.length ?? 0;
    return taken;
  }
}

function yearOf({ year, century, shortYear }: Parts): number {
  if (century !== undefined) return century * 100 + (shortYear ?? 0);
  if (shortYear !== undefined) return shortYear + (shortYear < 69 ? 2000 : 1900);
  return year ?? 1900;
}

/**
 * As glibc's `strptime` and `timegm`: the timestamp of as much as could be read, and whether that was the whole
 * format. What the text does not give is that of a zeroed `struct tm`, the day before 1 January 1900.
 */
export function strptime(text: Bytes, format: Bytes): { readonly seconds: number; readonly matched: boolean } {
  const reader = new TimeReader(text);
  const matched = reader.read(format);
  const { parts } = reader;
  // The day of the year counts only beside some other part of a date.
  const hasDate = [parts.year, parts.shortYear, parts.century, parts.month].some((part) => part !== undefined);
  const {
    month = 1,
    day = (hasDate && parts.dayOfYear) || 0,
    clockHour,
    afternoon = 0,
    minute = 0,
    second = 0,
  } = parts;
  const hour = clockHour === undefined ? (parts.hour ?? 0) : (clockHour % 12) + 12 * afternoon;
  return { seconds: startOfDay(yearOf(parts), month - 1, day) + hour * 3600 + minute * 60 + second, matched };
}
