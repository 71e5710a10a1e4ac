import { type Builtin, mapTable, unary, variadic } from "../../../search/aggregate/builtins.js";
import {
  CALENDAR,
  CYCLE_SECONDS,
  dateOf,
  DAY_SECONDS,
  ISO_FORMAT,
  startOfMonth,
  yearOf,
} from "../../../search/aggregate/calendar.js";
import { strftime } from "../../../search/aggregate/strftime.js";
import { strptime } from "../../../search/aggregate/strptime.js";
import { isList, toNumber, type Value } from "../../../search/aggregate/value.js";
import { toInt64, type ToText } from "./values.js";

const C_YEAR_ZERO = 1900;

function inCycle(seconds: number): { readonly date: Date; readonly cycles: number } {
  const near = dateOf(seconds);
  if (near) return { date: near, cycles: 0 };
  const [whole, cycle] = [toInt64(seconds), CYCLE_SECONDS].map(BigInt);
  return { date: new Date(Number(whole % cycle) * 1000), cycles: Number(whole / cycle) };
}

const part = (read: (date: Date) => number) => (seconds: number) => read(inCycle(seconds).date);

const roundedTo = (period: number) => (seconds: number) => Math.floor(seconds / period) * period;

/** C keeps the year in 32 bits. */
function cYearOf(seconds: number): number {
  const { date, cycles } = inCycle(seconds);
  return ((yearOf(date, cycles) - C_YEAR_ZERO) | 0) + C_YEAR_ZERO;
}

/** 1 January 1970 was a Thursday. */
const weekdayOf = (seconds: number): number => ((toInt64(Math.floor(seconds / DAY_SECONDS)) % 7) + 7 + 4) % 7;

function monthOf(seconds: number): number {
  const { date, cycles } = inCycle(seconds);
  return startOfMonth(date) + cycles * CYCLE_SECONDS;
}

/** Until `mended`, a month begins on the last day of the one before, and what cannot be parsed is a time all the same. */
export function timeFunctions(toText: ToText, mended: boolean): Record<string, Builtin> {
  const ofSeconds = (apply: (seconds: number) => number): Builtin =>
    unary((value) => {
      const seconds = toNumber(value) ?? NaN;
      return Number.isFinite(seconds) && !(mended && seconds < 0) ? apply(seconds) : undefined;
    });
  const formatIn = (values: readonly Value[]): Value => (values.length > 1 ? values[1] : ISO_FORMAT);
  const parts = {
    minute: roundedTo(60),
    hour: roundedTo(3600),
    day: roundedTo(DAY_SECONDS),
    month: (seconds: number) => monthOf(seconds) - (mended ? 0 : DAY_SECONDS),
    dayofweek: weekdayOf,
    dayofmonth: part(CALENDAR.dayofmonth),
    dayofyear: part(CALENDAR.dayofyear),
    monthofyear: part(CALENDAR.monthofyear),
    year: cYearOf,
  };
  return {
    ...mapTable(parts, ofSeconds),
    timefmt: variadic(1, 2, (values) => {
      const [seconds = NaN, format] = [toNumber(values[0]), toText(formatIn(values))];
      if (!Number.isFinite(seconds) || format === undefined || (mended && format === "")) return undefined;
      const { date, cycles } = inCycle(seconds);
      return strftime(date, format, cycles);
    }),
    parsetime: variadic(1, 2, (values) => {
      const [text, format] = [values[0], formatIn(values)].map((value) => (isList(value) ? "" : toText(value)));
      if (text === undefined || format === undefined) return undefined;
      const { seconds, matched } = strptime(text, format);
      return matched || !mended ? seconds : undefined;
    }),
  };
}
