// How expiry times are written in commands, for keys and hash fields alike.
import { type Bytes, lowerAscii, upperAscii, upToNul } from "../../base/bytes.js";
import { type ArgReader, parseInt64, parseInteger } from "../../protocol/args.js";
import { CommandError, notAnInteger, refusal, syntaxError } from "../../protocol/errors.js";
import { INT64_MAX } from "./arithmetic.js";

export interface TimeFormat {
  readonly unitMs: number;
  readonly relative: boolean;
}

export const EX: TimeFormat = { unitMs: 1000, relative: true };
export const PX: TimeFormat = { unitMs: 1, relative: true };
export const EXAT: TimeFormat = { unitMs: 1000, relative: false };
export const PXAT: TimeFormat = { unitMs: 1, relative: false };

export const TIME_FORMATS = new Map(Object.entries({ EX, PX, EXAT, PXAT }));

export interface WrittenTime {
  readonly text: Bytes;
  readonly format: TimeFormat;
}

/** The last double below 2^63, so that a rounded deadline still is a 64-bit integer. */
const LATEST_DEADLINE = 2 ** 63 - 1024;

/** In Unix milliseconds. Commands differ in the `least` number and the `latest` time that they take. */
export function toDeadline(
  { text, format }: WrittenTime,
  now: number,
  args: ArgReader,
  least = -Infinity,
  latest: number | bigint = INT64_MAX,
): number {
  // Nearly every time is a small span from now, which needs no 64-bit arithmetic.
  const span = format.relative && latest === INT64_MAX && text.length < 10 ? (parseInteger(text) ?? 0) : 0;
  if (span > 0 && span >= least) return Math.floor(now) + span * format.unitMs;
  const amount = parseInt64(text);
  if (amount === undefined) throw notAnInteger();
  const milliseconds = amount * BigInt(format.unitMs);
  const deadline = milliseconds + BigInt(format.relative ? Math.floor(now) : 0);
  if (amount >= least && milliseconds >= -INT64_MAX - 1n && deadline <= latest)
    return Math.min(Number(deadline), LATEST_DEADLINE);
  const command = lowerAscii(args.argv[0]);
  throw new CommandError("invalid expire time", { command }, `ERR invalid expire time in '${command}' command`);
}

/** The reply of TTL and its relatives for something that exists. */
export function formatDeadline(
  deadline: number | undefined,
  format: TimeFormat,
  now: number,
  round = Math.round,
): number | bigint {
  if (deadline === undefined) return -1;
  if (deadline === LATEST_DEADLINE && format === PXAT) return INT64_MAX;
  return round((deadline - (format.relative ? now : 0)) / format.unitMs);
}

/** Whether a deadline may replace the current one. No deadline counts as the latest of all. */
export type DeadlineCondition = (current: number | undefined, proposed: number) => boolean;

const CONDITIONS = new Map<Bytes, DeadlineCondition>([
  ["NX", (current) => current === undefined],
  ["XX", (current) => current !== undefined],
  ["GT", (current, proposed) => proposed > (current ?? Infinity)],
  ["LT", (current, proposed) => proposed < (current ?? Infinity)],
]);

const ALWAYS: DeadlineCondition = () => true;

export function parseDeadlineCondition(options: readonly Bytes[]): DeadlineCondition {
  if (options.length === 0) return ALWAYS;
  const chosen = new Map<Bytes, DeadlineCondition>();
  for (const option of options) {
    const condition = CONDITIONS.get(upperAscii(option));
    if (!condition)
      throw new CommandError("unsupported option", { option }, `ERR Unsupported option ${upToNul(option)}`);
    chosen.set(upperAscii(option), condition);
  }
  if (chosen.has("NX") && chosen.size > 1)
    throw refusal("NX and XX, GT or LT options at the same time are not compatible");
  if (chosen.has("GT") && chosen.has("LT")) throw refusal("GT and LT options at the same time are not compatible");
  return (current, proposed) => [...chosen.values()].every((condition) => condition(current, proposed));
}

/** Groups of keywords that exclude each other. */
export type OptionGroups = readonly (readonly string[])[];

/** The ways to give a time, and the one keyword that a command takes in their place. */
export const timesOr = (keyword: string): string[] => [...TIME_FORMATS.keys(), keyword];

export interface WriteOptions {
  readonly keywords: ReadonlySet<string>;
  readonly time?: WrittenTime;
  /** The argument of IFEQ. */
  readonly expected?: Bytes;
}

const NO_OPTIONS: WriteOptions = { keywords: new Set() };

const TIME_ALONE = new Map(
  [...TIME_FORMATS].map(([keyword, format]) => [keyword, { keywords: new Set([keyword]), format }]),
);

/** The options of SET, GETEX and their kin for hashes. Any of them may be repeated, and the last one counts. */
export function parseWriteOptions(args: ArgReader, groups: OptionGroups): WriteOptions {
  if (args.done) return NO_OPTIONS;
  // Next to none, the commonest is a time alone, and every such command takes one.
  const only = args.remaining === 2 ? TIME_ALONE.get(args.peek() ?? "") : undefined;
  if (only) return { keywords: only.keywords, time: { text: args.skip().next(), format: only.format } };
  const keywords = new Set<string>();
  let time: WrittenTime | undefined;
  let expected: Bytes | undefined;
  while (!args.done) {
    const keyword = args.keyword();
    const group = groups.find((candidates) => candidates.includes(keyword));
    if (!group || group.some((rival) => rival !== keyword && keywords.has(rival))) throw syntaxError();
    keywords.add(keyword);
    const format = TIME_FORMATS.get(keyword);
    if (format) time = { text: args.next(), format };
    else if (keyword === "IFEQ") expected = args.next();
  }
  return { keywords, time, expected };
}
