// The arguments of the commands that have `FIELDS numfields field ...`. Each server grew these commands for itself.
import { type Bytes, upperAscii, upToNul } from "../../base/bytes.js";
import type { Flavor } from "../../profiles/identity.js";
import { ArgReader } from "../../protocol/args.js";
import { CommandError, refusal, syntaxError } from "../../protocol/errors.js";
import {
  type DeadlineCondition,
  parseDeadlineCondition,
  parseWriteOptions,
  TIME_FORMATS,
  type TimeFormat,
  timesOr,
  toDeadline,
} from "./deadlines.js";

export interface ExpiryRequest {
  readonly fields: readonly Bytes[];
  readonly allows: DeadlineCondition;
  readonly deadline: number;
}

export interface WriteRequest {
  /** The fields, and for HSETEX a value after each. */
  readonly words: readonly Bytes[];
  readonly keywords: ReadonlySet<string>;
  /** May still refuse the time, which Valkey looks at late. */
  readonly deadline: () => number | undefined;
}

/** Each method reads what follows the key. */
interface FieldSyntax {
  /** Whether a key of the wrong type is refused before wrong arguments are. */
  readonly checksTypeFirst: boolean;
  /** For the commands without options. */
  fields(args: ArgReader, purpose: "read" | "write"): Bytes[];
  expiry(args: ArgReader, format: TimeFormat, now: number): ExpiryRequest;
  write(args: ArgReader, command: "HGETEX" | "HSETEX", now: number): WriteRequest;
}

const wrongFieldCount = (): CommandError =>
  refusal("numfields should be greater than 0 and match the provided number of fields");

/** Takes the arguments that come before FIELDS. */
function takeOptions(args: ArgReader): Bytes[] {
  const end = args.argv.findIndex((word, at) => at >= args.position && upperAscii(word) === "FIELDS");
  if (end < 0 || end === args.argv.length - 1) throw wrongFieldCount();
  return args.take(end - args.position);
}

/** Reads from the place of FIELDS on, without a look at that word itself. */
function takeFields(args: ArgReader, wordsPerField = 1, mismatch = wrongFieldCount): Bytes[] {
  args.next();
  const count = args.integer();
  if (count === 0 || count * wordsPerField !== args.remaining) throw mismatch();
  return args.rest();
}

const VALKEY_OPTIONS = { HSETEX: [["NX", "XX"], ["FNX", "FXX"], timesOr("KEEPTTL")], HGETEX: [timesOr("PERSIST")] };

const valkey: FieldSyntax = {
  checksTypeFirst: false,
  fields: (args, purpose) => takeFields(args, 1, purpose === "read" ? syntaxError : wrongFieldCount),
  expiry(args, format, now) {
    const text = args.next();
    const allows = parseDeadlineCondition(takeOptions(args));
    return { allows, fields: takeFields(args), deadline: toDeadline({ text, format }, now, args, 0) };
  },
  write(args, command, now) {
    // It begins to look for FIELDS at the key, and so fails for a key of that name.
    if (upperAscii(args.argv[1]) === "FIELDS") args.position = 1;
    const { keywords, time } = parseWriteOptions(new ArgReader(takeOptions(args), 0), VALKEY_OPTIONS[command]);
    const words = takeFields(args, command === "HSETEX" ? 2 : 1);
    return { words, keywords, deadline: () => time && toDeadline(time, now, args, 0) };
  },
};

const LATEST_IN_REDIS = 2 ** 46 - 1;
const MOST_FIELDS_IN_REDIS = 2 ** 31 - 1;

const unknownArgument = (argument: Bytes): CommandError =>
  new CommandError("unknown argument", { argument }, `ERR unknown argument: ${upToNul(argument)}`);

function parseRedisTime(args: ArgReader, format: TimeFormat, now: number): number {
  if (args.done) throw refusal("missing expire time");
  const text = args.peek() as Bytes;
  if (args.integer() < 0) throw refusal("invalid expire time, must be >= 0");
  return toDeadline({ text, format }, now, args, 0, LATEST_IN_REDIS);
}

function takeCounted(args: ArgReader, wordsPerField: number, invalidCount: string): Bytes[] {
  if (args.done) throw refusal("wrong number of arguments");
  const count = args.atLeast(1, invalidCount);
  if (count > MOST_FIELDS_IN_REDIS) throw refusal(invalidCount);
  if (count * wordsPerField > args.remaining) throw refusal("wrong number of arguments");
  return args.take(count * wordsPerField);
}

/** In Redis the fields may stand anywhere among the options. `accept` tells whether it knows an option. */
function fieldsAmongOptions(args: ArgReader, take: () => Bytes[], accept: (option: Bytes) => boolean): Bytes[] {
  let fields: Bytes[] | undefined;
  while (!args.done) {
    const word = args.next();
    if (upperAscii(word) !== "FIELDS") {
      if (!accept(upperAscii(word))) throw unknownArgument(word);
    } else if (fields) throw refusal("FIELDS keyword specified multiple times");
    else fields = take();
  }
  if (!fields) throw refusal("missing FIELDS argument");
  return fields;
}

const redis: FieldSyntax = {
  checksTypeFirst: true,
  fields(args) {
    if (!args.accept("FIELDS")) throw refusal("Mandatory argument FIELDS is missing or not at the right position");
    if (args.atLeast(1, "Number of fields must be a positive integer") !== args.remaining)
      throw refusal("The `numfields` parameter must match the number of arguments");
    return args.rest();
  },
  expiry(args, format, now) {
    const deadline = parseRedisTime(args, format, now);
    const conditions = new Set<Bytes>();
    const take = (): Bytes[] => {
      if (args.remaining < 2) throw refusal("FIELDS requires at least numfields and one field argument");
      return takeCounted(args, 1, "Parameter `numFields` should be greater than 0");
    };
    const fields = fieldsAmongOptions(args, take, (word) => /^(NX|XX|GT|LT)$/.test(word) && !!conditions.add(word));
    if (conditions.size > 1) throw refusal("Multiple condition flags specified");
    return { fields, deadline, allows: parseDeadlineCondition([...conditions]) };
  },
  write(args, command, now) {
    const sets = command === "HSETEX";
    const times = timesOr(sets ? "KEEPTTL" : "PERSIST");
    const groups = sets ? [times, ["FXX", "FNX"]] : [times];
    const keywords = new Set<string>();
    let deadline: number | undefined;
    const take = (): Bytes[] => takeCounted(args, sets ? 2 : 1, "invalid number of fields");
    const words = fieldsAmongOptions(args, take, (word) => {
      const group = groups.find((candidates) => candidates.includes(word));
      if (group?.some((rival) => keywords.has(rival)))
        throw refusal(`Only one of ${group.slice(0, -1).join(", ")} or ${group.at(-1)} arguments can be specified`);
      keywords.add(word);
      const format = TIME_FORMATS.get(word);
      if (format) deadline = parseRedisTime(args, format, now);
      return group !== undefined;
    });
    return { words, keywords, deadline: () => deadline };
  },
};

export const FIELD_SYNTAX: Readonly<Record<Flavor, FieldSyntax>> = { valkey, redis };
