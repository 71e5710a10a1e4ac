import { type Bytes, lowerAscii, upToNul } from "../../base/bytes.js";
import { matchesGlob } from "../../base/glob.js";
import type { NamedCollection } from "../../keyspace/collection.js";
import { typeOf } from "../../keyspace/value.js";
import type { Flavor } from "../../profiles/identity.js";
import { type ArgReader, parseUint64 } from "../../protocol/args.js";
import { CommandError, refusal, syntaxError } from "../../protocol/errors.js";
import { checkGlob } from "../../protocol/patterns.js";
import type { Reply } from "../../protocol/reply.js";
import type { CommandContext, Handler } from "../../execution/handler.js";
import { shuffled } from "./collections.js";
import { isCompact } from "./object.js";
import type { Page } from "../../keyspace/scan-map.js";

const TYPE_NAMES = ["string", "list", "set", "zset", "hash", "stream", "rejson-rl"];

/** The option that leaves out the second half of each pair, and the command that has it. */
const NAMES_ONLY = new Map([
  ["NOVALUES", "HSCAN"],
  ["NOSCORES", "ZSCAN"],
]);

export interface ScanOptions {
  pattern: Bytes;
  count: number;
  type?: string;
  namesOnly?: boolean;
}

function parseCursor(text: Bytes): number {
  const cursor = parseUint64(text);
  if (cursor === undefined) throw refusal("invalid cursor");
  return Number(cursor);
}

function parseType(flavor: Flavor, name: Bytes): string {
  if (flavor === "redis" || TYPE_NAMES.includes(lowerAscii(name))) return lowerAscii(name);
  throw new CommandError("unknown type name", { name }, `ERR unknown type name '${upToNul(name)}'`);
}

export function parseScanOptions({ flavor }: CommandContext, args: ArgReader, command: string): ScanOptions {
  const options: ScanOptions = { pattern: "*", count: 10 };
  while (!args.done) {
    const option = args.keyword();
    const owner = flavor === "redis" && option === "NOSCORES" ? undefined : NAMES_ONLY.get(option);
    if (option === "MATCH") options.pattern = checkGlob(args.next());
    else if (option === "COUNT") options.count = args.integer();
    else if (option === "TYPE" && command === "SCAN") options.type = parseType(flavor, args.next());
    else if (owner === command) options.namesOnly = true;
    else throw owner ? refusal(`${option} option can only be used in ${owner}`) : syntaxError();
    if (options.count < 1) throw syntaxError();
  }
  return options;
}

export function scanKeys(
  context: CommandContext,
  from: number,
  options: ScanOptions,
  isWanted?: (key: Bytes) => boolean,
): Page {
  const { db, shard } = context;
  const { pattern, count, type } = options;
  const { keys, cursor } = db.page(from, count);
  const wanted = keys.filter((key) => {
    if (shard?.holds(key) === false || isWanted?.(key) === false) return false;
    const value = matchesGlob(pattern, key) ? db.find(key) : undefined;
    return value !== undefined && (type === undefined || lowerAscii(typeOf(value)) === type);
  });
  return { cursor, keys: shuffled(context, wanted) };
}

export function scan(context: CommandContext, args: ArgReader): Reply {
  const { keys, cursor } = scanKeys(context, parseCursor(args.next()), parseScanOptions(context, args, "SCAN"));
  return [String(cursor), keys];
}

/** HSCAN, SSCAN or ZSCAN. Like the real ones, it gives a compactly encoded collection in a single page. */
export const scanCollection =
  <T extends NamedCollection>(command: string, type: new () => T, valueOf?: (from: T, name: Bytes) => Reply): Handler =>
  (context, args) => {
    const key = args.next();
    const from = parseCursor(args.next());
    const collection = context.db.readAs(key, type);
    if (!collection) return ["0", []];
    const { pattern, count, namesOnly } = parseScanOptions(context, args, command);
    const whole = from === 0 && isCompact(context, collection);
    const { keys, cursor } = whole ? { keys: collection.names(), cursor: 0 } : collection.page(from, count);
    const names = (whole ? keys : shuffled(context, keys)).filter((name) => matchesGlob(pattern, name));
    return [String(cursor), valueOf && !namesOnly ? names.flatMap((name) => [name, valueOf(collection, name)]) : names];
  };
