import type { Bytes } from "../../base/bytes.js";
import { COMPOUND_FORMATS, dateOf, MONTHS, startOfDay, WEEKDAYS } from "./calendar.js";

type Part = "year" | "century" | "shortYear" | "month" | "day" | "dayOfYear" | "hour" | "minute" | "second";
type Parts = Partial<Record<Part | "clockHour" | "afternoon" | "weekday" | "week" | "firstWeekday", number>>;

/** The range of each number, and the part that it sets. ISO weeks are read and ignored. */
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
  u: [1, 7, "weekday"],
  U: [0, 53, "week"],
  V: [0, 53],
  w: [0, 6, "weekday"],
  W: [0, 53, "week"],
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
    if (letter === "U") this.parts.firstWeekday = 0;
    if (numeric) return this.number(...numeric);
    switch (letter) {
      case "a":
      case "A":
        return this.name(WEEKDAYS, "weekday", 0);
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
    // Of two ways to give a part, the later holds.
    if (part === "hour") this.parts.clockHour = undefined;
    if (part === "year") this.parts.shortYear = undefined;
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

/** The day of the year, from 1, that a week and a weekday name. Week 1 begins on the first Sunday, or Monday. */
function dayInWeek(parts: Parts): number | undefined {
  const { weekday, week, firstWeekday = 1 } = parts;
  if (week === undefined || weekday === undefined) return undefined;
  const newYear = new Date(startOfDay(yearOf(parts), 0, 1) * 1000).getUTCDay();
  return 1 + ((7 + firstWeekday - newYear) % 7) + 7 * (week - 1) + ((7 + weekday - firstWeekday) % 7);
}

/** A day of the year supplies whichever of the two is not given. */
function monthAndDay(parts: Parts): [month: number, day: number] {
  const { year, shortYear, century, month, day, weekday, dayOfYear } = parts;
  const inWeek = dayInWeek(parts);
  // %j counts only beside another part of a date, and beside a weekday only if there is a week too.
  const hasDate = [year, shortYear, century, month, day].some((part) => part !== undefined);
  const nth = inWeek !== undefined || (hasDate && weekday === undefined) ? (dayOfYear ?? inWeek) : undefined;
  if (nth === undefined) return [(month ?? 1) - 1, day ?? 0];
  const named = new Date(startOfDay(yearOf(parts), 0, nth) * 1000);
  const namedMonth = 12 * (named.getUTCFullYear() - yearOf(parts)) + named.getUTCMonth();
  return [month === undefined ? namedMonth : month - 1, day ?? named.getUTCDate()];
}

/**
 * As glibc's `strptime` and `timegm`: the timestamp of as much as could be read, and whether that was the whole
 * format. What the text does not give is that of a zeroed `struct tm`, the day before 1 January 1900.
 */
export function strptime(text: Bytes, format: Bytes): { readonly seconds: number; readonly matched: boolean } {
  const reader = new TimeReader(text);
  const matched = reader.read(format);
  // These take effect only at the end of the format.
  const unsettled = { afternoon: undefined, century: undefined, dayOfYear: undefined, week: undefined };
  const parts = matched ? reader.parts : { ...reader.parts, ...unsettled };
  const { clockHour, afternoon = 0, minute = 0, second = 0 } = parts;
  const [month, day] = monthAndDay(parts);
  const hour = clockHour === undefined ? (parts.hour ?? 0) : (clockHour % 12) + 12 * afternoon;
  return { seconds: startOfDay(yearOf(parts), month, day) + hour * 3600 + minute * 60 + second, matched };
}
