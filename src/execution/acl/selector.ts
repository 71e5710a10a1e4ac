// A selector is one set of permissions. A command runs if a single one of its user's selectors allows all of it.
import { type Bytes, lowerAscii } from "../../base/bytes.js";
import { matchesGlob } from "../../base/glob.js";
import { parseInteger } from "../../protocol/args.js";
import type { Command } from "../command.js";
import { argumentsAt, parsePlace } from "../key-specs.js";

/** What may be done with a key, as bits. */
export const READ = 1;
export const WRITE = 2;

export interface CommandRule {
  readonly allows: boolean;
  /** In lower case: "@category", "command", "command|subcommand", or "command|first argument". */
  readonly subject: Bytes;
}

export interface Selector {
  /** What holds for a command that no rule is about. */
  readonly allCommands: boolean;
  /** The last that is about a command decides. */
  readonly commands: readonly CommandRule[];
  /** For each pattern, what it permits. */
  readonly keys: ReadonlyMap<Bytes, number> | "all";
  readonly channels: ReadonlySet<Bytes> | "all";
  readonly databases: ReadonlySet<number> | "all";
}

export interface Request {
  readonly command: Command;
  readonly argv: readonly Bytes[];
  readonly dbIndex: number;
  readonly databaseCount: number;
}

/** In the order of checking. */
export const REASONS = ["database", "command", "key", "channel"] as const;

export interface Denial {
  readonly reason: (typeof REASONS)[number];
  /** The argument that is at fault, if one is. */
  readonly argument?: Bytes;
}

/** EMULATOR can do whatever the commands in these categories can, so to take one of them away takes it away too. */
const WITHIN_EMULATOR = new Set(["read", "write", "keyspace"]);

function isInCategory(command: Command, category: string, allows: boolean): boolean {
  if (command.name.startsWith("EMULATOR"))
    return category === "admin" || category === "dangerous" || (!allows && WITHIN_EMULATOR.has(category));
  return command.categories.includes(category) || (command.parent?.categories.includes(category) ?? false);
}

function allowsCommand({ allCommands, commands }: Selector, { command, argv }: Request): boolean {
  const name = lowerAscii(command.parent?.name ?? command.name);
  const isAboutIt = ({ subject, allows }: CommandRule): boolean =>
    subject.startsWith("@")
      ? isInCategory(command, subject.slice(1), allows)
      : subject === name || (argv[1]?.length < subject.length && subject === `${name}|${lowerAscii(argv[1])}`);
  return command.has("no_auth") || (commands.findLast(isAboutIt)?.allows ?? allCommands);
}

/** Whether a pattern that `fits` permits all that is `needed`. */
export const allowsKeys = ({ keys }: Selector, needed: number, fits: (pattern: Bytes) => boolean): boolean =>
  keys === "all" || [...keys].some(([pattern, permitted]) => (permitted & needed) === needed && fits(pattern));

export const allowsEveryKey = (selector: Selector, needed: number): boolean =>
  allowsKeys(selector, needed, (pattern) => pattern === "*");

/** Rules that leave a way to read every type of key. */
const SPARES_READS = /^(@(write|admin|dangerous|blocking|pubsub|scripting|transaction)|flush(all|db)|config|debug)$/;

/** In doubt it says no: after any other `-` rule, a selector does not count. */
export function readsEverything(selector: Selector): boolean {
  const { allCommands, commands, databases } = selector;
  const granted = commands.findLastIndex(({ allows, subject }) => allows && subject === "@read");
  const isKept = commands.slice(granted + 1).every(({ allows, subject }) => allows || SPARES_READS.test(subject));
  return (allCommands || granted >= 0) && isKept && databases === "all" && allowsEveryKey(selector, READ);
}

/** A client's own pattern has to be one of the selector's, letter for letter. */
export const allowsChannel = ({ channels }: Selector, channel: Bytes, isPattern: boolean): boolean =>
  channels === "all" || (isPattern ? channels.has(channel) : [...channels].some((own) => matchesGlob(own, channel)));

const neededFor = (use: readonly string[]): number =>
  (use.includes("access") ? READ : 0) | (use.some((word) => /^(insert|update|delete)$/.test(word)) ? WRITE : 0);

const usesDatabase = ({ keySpecs, categories }: Command): boolean =>
  keySpecs.some(({ use }) => !use.includes("not_key")) ||
  categories.some((category) => category === "keyspace" || category === "read" || category === "write");

function databaseDenial({ databases }: Selector, request: Request): Denial | undefined {
  if (databases === "all") return undefined;
  const { command, argv, dbIndex, databaseCount } = request;
  const place = command.name.startsWith("EMULATOR") ? "all" : command.spec.databases;
  const denial = { reason: "database" } as const;
  if (place === undefined) return usesDatabase(command) && !databases.has(dbIndex) ? denial : undefined;
  if (place === "all")
    return [...databases].filter((db) => db < databaseCount).length < databaseCount ? denial : undefined;
  const named = (argumentsAt(parsePlace(place), argv) ?? []).map((text) => parseInteger(text) ?? -1);
  // The command itself refuses a number that is no database's.
  if (named.some((db) => db < 0 || db >= databaseCount)) return undefined;
  const forbidden = named.find((db) => !databases.has(db));
  if (forbidden === undefined) return undefined;
  return command.name === "COPY" ? denial : { ...denial, argument: String(forbidden) };
}

function keyDenial(selector: Selector, { command, argv }: Request): Denial | undefined {
  if (selector.keys === "all") return undefined;
  if (command.name.startsWith("EMULATOR"))
    return allowsEveryKey(selector, READ | WRITE) ? undefined : { reason: "key", argument: "*" };
  const forbidden = command
    .keyUsesIn(argv)
    .find(
      ({ key, use }) => use[0] !== "not_key" && !allowsKeys(selector, neededFor(use), (own) => matchesGlob(own, key)),
    );
  return forbidden && { reason: "key", argument: forbidden.key };
}

function channelDenial(selector: Selector, { command: { name, spec }, argv }: Request): Denial | undefined {
  const channels = spec.channels === undefined ? undefined : argumentsAt(parsePlace(spec.channels), argv);
  const argument = channels?.find((channel) => !allowsChannel(selector, channel, name === "PSUBSCRIBE"));
  return argument === undefined ? undefined : { reason: "channel", argument };
}

export const denialBy = (selector: Selector, request: Request): Denial | undefined =>
  databaseDenial(selector, request) ??
  (allowsCommand(selector, request) ? undefined : { reason: "command" }) ??
  keyDenial(selector, request) ??
  channelDenial(selector, request);
