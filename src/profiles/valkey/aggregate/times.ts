import { type Builtin, mapTable, unary, variadic } from "../../../search/aggregate/builtins.js";
import { CALENDAR, dateOf, DAY_SECONDS, ISO_FORMAT, startOfMonth } from "../../../search/aggregate/calendar.js";
import { strftime } from "../../../search/aggregate/strftime.js";
import { strptime } from "../../../search/aggregate/strptime.js";
import { isList, toNumber, type Value } from "../../../search/aggregate/value.js";
import { toInt64, type ToText } from "./values.js";

/** The calendar repeats itself after 400 years, which brings any timestamp within the range of a Date. */
const CYCLE = { years: 400, seconds: 146_097n * BigInt(DAY_SECONDS) };
const C_YEAR_ZERO = 1900;

function inCycle(seconds: number): { readonly date: Date; readonly cycles: number } {
  const near = dateOf(seconds);
  if (near) return { date: near, cycles: 0 };
  const whole = BigInt(toInt64(seconds));
  return { date: new Date(Number(whole % CYCLE.seconds) * 1000), cycles: Number(whole / CYCLE.seconds) };
}

const part = (read: (date: Date) => number) => (seconds: number) => read(inCycle(seconds).date);

const roundedTo = (period: number) => (seconds: number) => Math.floor(seconds / period) * period;

/** C keeps the year in 32 bits. */
function yearOf(seconds: number): number {
  const { date, cycles } = inCycle(seconds);
  return ((date.getUTCFullYear() + CYCLE.years * cycles - C_YEAR_ZERO) | 0) + C_YEAR_ZERO;
}

/** 1 January 1970 was a Thursday. */
const weekdayOf = (seconds: number): number => ((toInt64(Math.floor(seconds / DAY_SECONDS)) % 7) + 7 + 4) % 7;

function monthOf(seconds: number): number {
  const { date, cycles } = inCycle(seconds);
  return startOfMonth(date) + cycles * Number(CYCLE.seconds);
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
    year: yearOf,
  };
  return {
    ...mapTable(parts, ofSeconds),
    timefmt: variadic(1, 2, (values) => {
      const date = dateOf(toNumber(values[0]));
      const format = toText(formatIn(values));
      return date && format !== undefined && !(mended && format === "") ? strftime(date, format) : undefined;
    }),
    parsetime: variadic(1, 2, (values) => {
      const [text, format] = [values[0], formatIn(values)].map((value) => (isList(value) ? "" : toText(value)));
      if (text === undefined || format === undefined) return undefined;
      const { seconds, matched } = strptime(text, format);
      return matched || !mended ? seconds : undefined;
    }),
  };
}
