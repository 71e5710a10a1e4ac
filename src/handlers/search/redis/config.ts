import { upperAscii } from "../../../base/bytes.js";
import { InvalidSetting } from "../../../base/settings.js";
import { invalid, OUT_OF_BOUNDS, readText, readWhole, WRONG_TYPE } from "../../../profiles/redis/arguments.js";
import { shownValue, UNLIMITED } from "../../../profiles/redis/config.js";
import { named } from "../../../profiles/redis/replies.js";
import { stateOf } from "../../../profiles/redis/state.js";
import type { ArgReader } from "../../../protocol/args.js";
import { map, OK, type Reply, status } from "../../../protocol/reply.js";
import type { SearchContext } from "../context.js";
import { DESCRIPTIONS } from "../../../profiles/redis/config-help.js";

const OLDER_NAMES = new Map([
  ["MAXEXPANSIONS", "MAXPREFIXEXPANSIONS"],
  ["PRIVILEGED_THREADS_NUM", "WORKERS_PRIORITY_BIAS_THRESHOLD"],
  ["FORK_GC_CLEAN_NUMERIC_EMPTY_NODES", "_FORK_GC_CLEAN_NUMERIC_EMPTY_NODES"],
]);

const settingOf = (name: string): string => OLDER_NAMES.get(name) ?? name;

/** For a value of the right kind that a setting does not take. */
const REFUSALS: Readonly<Partial<Record<string, string>>> = {
  ON_TIMEOUT: "Invalid ON_TIMEOUT value",
  DEFAULT_DIALECT: "Default dialect version cannot be higher than 4",
  MINSTEMLEN: "Minimum stem length cannot be lower than 2",
  BM25STD_TANH_FACTOR: "BM25STD_TANH_FACTOR must be between 1 and 10000 inclusive",
  WORKERS: "Number of worker threads cannot exceed 16",
  MIN_OPERATION_WORKERS: "Number of worker threads cannot exceed 16",
  _NUMERIC_RANGES_PARENTS: "Max depth for range cannot be higher than max depth for balance",
  _BG_INDEX_MEM_PCT_THR: "Memory limit for indexing cannot be greater then 100%",
};

/** An older name comes just before the newer. */
const namesOf = (setting: string): string[] => [
  ...[...OLDER_NAMES.keys()].filter((older) => settingOf(older) === setting),
  setting,
];

function listed(
  { search, protocol }: SearchContext,
  args: ArgReader,
  describe: (description: string, value: Reply) => Reply[],
): Reply {
  const { config } = stateOf(search);
  const wanted = upperAscii(args.next());
  const entries = Object.entries(DESCRIPTIONS).flatMap(([setting, description]) => {
    const names = namesOf(setting).filter((name) => wanted === "*" || name === wanted);
    const found = names.map((name) => [status(name), ...describe(description, shownValue(config, setting))]);
    // A cluster has a TIMEOUT of its own, which only the whole list shows.
    const isFollowed = setting === "PARTITIONS" && wanted === "*";
    return isFollowed ? [...found, [status("TIMEOUT"), ...describe("Cluster synchronization timeout", "0")]] : found;
  });
  return protocol === 2 ? entries : map(entries.flat());
}

export const ftConfigGet = (context: SearchContext, args: ArgReader): Reply =>
  listed(context, args, (_, value) => [value]);

export const ftConfigHelp = (context: SearchContext, args: ArgReader): Reply =>
  listed(context, args, (description, value) => {
    const Description = status(description);
    return context.protocol === 2
      ? [status("Description"), Description, status("Value"), value]
      : [named({ Description, Value: value })];
  });

/** The value as CONFIG would have it. */
function readValue(args: ArgReader, name: string, current: unknown): string {
  if (typeof current === "string") return readText(args, invalid);
  if (typeof current === "boolean") {
    const text = readText(args, invalid);
    if (!/^(true|false)$/i.test(text)) throw invalid(WRONG_TYPE);
    return /^true$/i.test(text) ? "yes" : "no";
  }
  if (!name.endsWith("RESULTS")) {
    const number = readWhole(args, invalid, name === "BM25STD_TANH_FACTOR" ? 1 : 0);
    return String(number < 2 ** 63 ? BigInt(number) : 2n ** 63n - 1n);
  }
  const limit = readWhole(args, invalid, -Infinity);
  return String(limit < 0 ? UNLIMITED : Math.min(limit, UNLIMITED));
}

export function ftConfigSet({ search }: SearchContext, args: ArgReader): Reply {
  const { config } = stateOf(search);
  const name = settingOf(args.keyword());
  const setting = config.definition(name);
  if (!setting) throw invalid("Invalid option");
  if (setting.immutable) throw invalid("Not modifiable at runtime");
  try {
    config.set(name, readValue(args, name, setting.initial));
  } catch (error) {
    throw error instanceof InvalidSetting ? invalid(REFUSALS[name] ?? OUT_OF_BOUNDS) : error;
  }
  return args.done ? OK : status("EXCESSARGS");
}
