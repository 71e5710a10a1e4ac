export const DAY_SECONDS = 86_400;
export const ISO_FORMAT = "%FT%TZ";

export const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
export const MONTHS = "January February March April May June July August September October November December".split(
  " ",
);

/** Conversions of `strftime` and `strptime` that stand for several others, in the C locale. */
export const COMPOUND_FORMATS: Readonly<Partial<Record<string, string>>> = {
  c: "%a %b %e %H:%M:%S %Y",
  D: "%m/%d/%y",
  F: "%Y-%m-%d",
  r: "%I:%M:%S %p",
  R: "%H:%M",
  T: "%H:%M:%S",
  x: "%m/%d/%y",
  X: "%H:%M:%S",
};

/** Nothing for a timestamp that is not a number or lies beyond the range of a Date. */
export function dateOf(seconds: number | undefined): Date | undefined {
  const date = new Date(Math.trunc(seconds ?? NaN) * 1000);
  return Number.isNaN(date.getTime()) ? undefined : date;
}

/** The calendar repeats itself after 400 years, which brings any timestamp within the range of a Date. */
export const CYCLE_SECONDS = 146_097 * DAY_SECONDS;

export const yearOf = (date: Date, cycles: number): number => date.getUTCFullYear() + 400 * cycles;

export const secondsOf = (date: Date): number => date.getTime() / 1000;

/** The timestamp of a midnight. Months count from 0, and a day outside its month runs into the next or last. */
export const startOfDay = (year: number, month: number, day: number): number =>
  new Date(0).setUTCFullYear(year, month, day) / 1000;

/** From 0. */
export const dayOfYear = (date: Date): number =>
  Math.floor((secondsOf(date) - startOfDay(date.getUTCFullYear(), 0, 1)) / DAY_SECONDS);

const roundedTo =
  (period: number) =>
  (date: Date): number =>
    Math.floor(secondsOf(date) / period) * period;

export const startOfMonth = (date: Date): number => startOfDay(date.getUTCFullYear(), date.getUTCMonth(), 1);

/** The functions of one timestamp, all in UTC. */
export const CALENDAR: Record<string, (date: Date) => number> = {
  minute: roundedTo(60),
  hour: roundedTo(3600),
  day: roundedTo(DAY_SECONDS),
  month: startOfMonth,
  dayofweek: (date) => date.getUTCDay(),
  dayofmonth: (date) => date.getUTCDate(),
  dayofyear: dayOfYear,
  monthofyear: (date) => date.getUTCMonth(),
  year: (date) => date.getUTCFullYear(),
};
