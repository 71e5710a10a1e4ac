// Where a command's keys are, and what it does with each.
import { type Bytes, upperAscii } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import { parseInteger } from "../protocol/args.js";

/**
 * Some of a command's arguments. `commands/` spells them like this:
 *
 *     2            the second argument           #2          as many as the second argument says, after it
 *     1..-2        the first to the last but one   STORE@6     the one after STORE, which is sought from the sixth on
 *     1..-1/2      every other one                 ..half      the first half of what is left
 *     STORE?       only the command's own parser can tell
 */
export interface Place {
  readonly kind: "range" | "counted" | "unknown";
  readonly keyword: string | undefined;
  /** The first position, or where the search for the keyword starts. */
  readonly from: number;
  /** How far the last lies after the first, or if negative, its position from the end. */
  readonly last: number | "half";
  readonly step: number;
}

const PLACE = /^(?:([A-Z]+)@|(#))?(-?\d+)(?:\.\.(-?\d+|half))?(?:\/(\d))?$/;

export function parsePlace(text: string): Place {
  if (text.endsWith("?")) return { kind: "unknown", keyword: undefined, from: 0, last: 0, step: 1 };
  const [, keyword, counted, from, to = from, step = "1"] = PLACE.exec(text) ?? [];
  if (from === undefined) throw new StructuredError("malformed place in a command's description", { text });
  const last = to === "half" ? to : to !== from && Number(to) < 0 ? Number(to) : Number(to) - Number(from);
  return { kind: counted ? "counted" : "range", keyword, from: Number(from), last, step: Number(step) };
}

function startOf({ keyword, from }: Place, argv: readonly Bytes[]): number | undefined {
  if (keyword === undefined) return from;
  for (let at = from < 0 ? argv.length + from : from; at > 0 && at < argv.length - 1; at += Math.sign(from))
    if (upperAscii(argv[at]) === keyword) return at + 1;
  return undefined;
}

/** Undefined if the arguments do not have the shape that the place needs. */
export function argumentsAt(place: Place, argv: readonly Bytes[]): Bytes[] | undefined {
  const { kind, last, step } = place;
  let first = startOf(place, argv);
  if (first === undefined || kind === "unknown") return [];
  let end: number;
  if (kind === "counted") end = first + 1 + ((parseInteger(argv[first++] ?? "") ?? 0) - 1) * step;
  else if (last === "half") end = first + ((argv.length - first) >> 1) - 1;
  else end = last < 0 ? argv.length + last : first + last;
  if (end < first || end >= argv.length) return undefined;
  const found: Bytes[] = [];
  for (let at = first; at <= end; at += step) found.push(argv[at]);
  return found;
}

export interface KeySpec {
  readonly place: Place;
  /** As COMMAND reports it: RO, RW, OW or RM, then any of access, update, insert and delete. */
  readonly use: readonly string[];
}

export interface KeyUse {
  readonly key: Bytes;
  readonly use: readonly string[];
}

const READ = ["RO", "access"];
const OVERWRITE = ["OW", "update"];
const READ_AND_WRITE = ["RW", "access", "update"];

/** How many values follow each of these words, and so are not options themselves. */
const SORT_VALUES: Readonly<Record<string, number | undefined>> = { LIMIT: 2, GET: 1, BY: 1 };
const MIGRATE_VALUES: Readonly<Record<string, number | undefined>> = { AUTH: 1, AUTH2: 2 };
const BITFIELD_READS: Readonly<Record<string, number | undefined>> = { GET: 2, OVERFLOW: 1 };

function sortUses(argv: readonly Bytes[]): KeyUse[] {
  let destination: KeyUse[] = [];
  for (let at = 2; at < argv.length - 1; at += 1 + (SORT_VALUES[upperAscii(argv[at])] ?? 0))
    if (upperAscii(argv[at]) === "STORE") destination = [{ key: argv[at + 1], use: OVERWRITE }];
  return [{ key: argv[1], use: READ }, ...destination];
}

function bitfieldUses(argv: readonly Bytes[]): KeyUse[] {
  let at = 2;
  while (at < argv.length) at += 1 + (BITFIELD_READS[upperAscii(argv[at])] ?? Infinity);
  return [{ key: argv[1], use: at === argv.length ? READ : READ_AND_WRITE }];
}

function migrateUses(argv: readonly Bytes[]): KeyUse[] {
  let at = 6;
  while (at < argv.length && upperAscii(argv[at]) !== "KEYS") at += 1 + (MIGRATE_VALUES[upperAscii(argv[at])] ?? 0);
  const keys = at >= argv.length ? [argv[3]] : argv[3] === "" ? argv.slice(at + 1) : [];
  return keys.map((key) => ({ key, use: ["RW", "access", "delete"] }));
}

/** Every destination counts, where Valkey 9.1.0 sees only the first of each kind and lets the last be written. */
const radiusUses =
  (firstOption: number) =>
  (argv: readonly Bytes[]): KeyUse[] => {
    const uses = [{ key: argv[1], use: READ }];
    for (let at = firstOption; at < argv.length - 1; at++)
      if (/^STORE(DIST)?$/i.test(argv[at])) uses.push({ key: argv[++at], use: OVERWRITE });
    return uses;
  };

/** The commands whose options decide which keys they have, or what they do with them. */
export const KEYS_BY_OPTIONS = new Map<string, (argv: readonly Bytes[]) => KeyUse[]>([
  [
    "SET",
    (argv) => [{ key: argv[1], use: argv.slice(3).map(upperAscii).includes("GET") ? READ_AND_WRITE : OVERWRITE }],
  ],
  ["BITFIELD", bitfieldUses],
  ["SORT", sortUses],
  ["SORT_RO", (argv) => [{ key: argv[1], use: READ }]],
  ["GEORADIUS", radiusUses(6)],
  ["GEORADIUSBYMEMBER", radiusUses(5)],
  ["MIGRATE", migrateUses],
]);

/** None at all, if the arguments do not fit one of the specs. */
export function usesBySpecs(specs: readonly KeySpec[], argv: readonly Bytes[]): KeyUse[] {
  const uses: KeyUse[] = [];
  for (const { place, use } of specs) {
    const keys = argumentsAt(place, argv);
    if (!keys) return [];
    for (const key of keys) uses.push({ key, use });
  }
  return uses;
}
