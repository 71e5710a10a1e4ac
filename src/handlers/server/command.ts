import { type Bytes, lowerAscii } from "../../base/bytes.js";
import { matchesGlob } from "../../base/glob.js";
import type { HandlersOf } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { refusal, syntaxError } from "../../protocol/errors.js";
import { checkGlob } from "../../protocol/patterns.js";
import { map, mapOf, type Reply, set, status } from "../../protocol/reply.js";
import type { Command } from "../../execution/command.js";
import type { Session } from "../../execution/session.js";
import { describeArguments } from "./syntax.js";
import type { CommandTable } from "../../execution/command-table.js";

const CATEGORY_OF_GROUP: Readonly<Record<string, string>> = {
  generic: "keyspace",
  "sorted-set": "sortedset",
  transactions: "transaction",
};

function categoriesOf(command: Command): string[] {
  const { group } = command;
  return [
    command.writes && "write",
    command.has("readonly") && "read",
    group !== "server" && group !== "cluster" && (CATEGORY_OF_GROUP[group] ?? group),
    command.has("admin") && "admin",
    command.has("fast") ? "fast" : "slow",
    command.has("blocking") && "blocking",
    command.has("admin") && "dangerous",
  ].filter((category) => category !== false);
}

const accessOf = ({ writes, isScript }: Command): Reply =>
  set((writes || isScript ? ["RW", "access", "update"] : ["RO", "access"]).map(status));

function keySpecsOf(command: Command): Reply[] {
  const { keys, keyCountAt } = command.spec;
  const keySpec = (index: number, type: string, spec: Record<string, number>): Reply =>
    mapOf({
      flags: accessOf(command),
      begin_search: mapOf({ type: "index", spec: mapOf({ index }) }),
      find_keys: mapOf({ type, spec: mapOf(spec) }),
    });
  const specs: Reply[] = [];
  if (keys) {
    const [first, last, keystep] = keys;
    specs.push(keySpec(first, "range", { lastkey: last < 0 ? last : last - first, keystep, limit: 0 }));
  }
  if (keyCountAt !== undefined) specs.push(keySpec(keyCountAt, "keynum", { keynumidx: 0, firstkey: 1, keystep: 1 }));
  return specs;
}

function describe(command: Command): Reply {
  const { arity, flags, keys = [0, 0, 0], keyCountAt } = command.spec;
  const allFlags = new Set(keyCountAt === undefined ? flags : [...flags, "movablekeys"]);
  return [
    command.fullName,
    arity,
    set([...allFlags].map(status)),
    ...keys,
    set(categoriesOf(command).map((category) => status(`@${category}`))),
    set([]),
    set(keySpecsOf(command)),
    [...command.subcommands.values()].map(describe),
  ];
}

function document(commands: readonly Command[]): Reply {
  return map(
    commands.flatMap(({ fullName, group, spec: { summary, syntax }, subcommands }) => [
      fullName,
      mapOf({
        summary,
        group,
        ...(syntax && { arguments: describeArguments(syntax) }),
        ...(subcommands.size > 0 && { subcommands: document([...subcommands.values()]) }),
      }),
    ]),
  );
}

/** The commands that the arguments name, with a gap for each unknown one; without arguments, all. */
function named(commands: CommandTable, args: ArgReader): readonly (Command | undefined)[] {
  if (args.done) return commands.commands;
  return args.rest().map((name) => {
    const command = commands.find(name.split("|", 2));
    return command?.fullName === lowerAscii(name) ? command : undefined;
  });
}

const commandInfo = (_: Session, args: ArgReader, commands: CommandTable): Reply =>
  named(commands, args).map((command) => (command ? describe(command) : null));

function readFilter(args: ArgReader): (command: Command) => boolean {
  if (args.done) return () => true;
  if (args.remaining !== 3 || !args.accept("FILTERBY")) throw syntaxError();
  const [kind, value] = [args.keyword(), lowerAscii(args.next())];
  if (kind === "PATTERN") return ({ fullName }) => matchesGlob(checkGlob(value), fullName, true);
  if (kind === "ACLCAT") return (command) => categoriesOf(command).includes(value);
  // Only the commands of modules have a dot in their names.
  if (kind === "MODULE") return ({ name, group }) => name.includes(".") && group === value;
  throw syntaxError();
}

function list({ shuffle }: Session, args: ArgReader, commands: CommandTable): Reply {
  const all = commands.commands.flatMap((command) => [command, ...command.subcommands.values()]);
  const names = all.filter(readFilter(args)).map(({ fullName }) => fullName);
  return shuffle?.(names) ?? names;
}

function keysOf(commands: CommandTable, args: ArgReader): { command: Command; keys: Bytes[] } {
  const argv = args.rest();
  const command = commands.find(argv);
  if (!command) throw refusal("Invalid command specified");
  if (keySpecsOf(command).length === 0) throw refusal("The command has no key arguments");
  if (!command.accepts(argv.length)) throw refusal("Invalid number of arguments specified for command");
  const keys = command.keysIn(argv);
  if (keys.length === 0 && !command.isScript) throw refusal("Invalid arguments specified for command");
  return { command, keys };
}

function keysAndFlags(_: Session, args: ArgReader, commands: CommandTable): Reply {
  const { command, keys } = keysOf(commands, args);
  return keys.map((key) => [key, accessOf(command)]);
}

export const commandHandlers: HandlersOf<CommandTable, Session> = {
  COMMAND: commandInfo,
  "COMMAND COUNT": (_, _args, commands) => commands.commands.length,
  "COMMAND DOCS": (_, args, commands) => document(named(commands, args).filter((command) => command !== undefined)),
  "COMMAND GETKEYS": (_, args, commands) => keysOf(commands, args).keys,
  "COMMAND GETKEYSANDFLAGS": keysAndFlags,
  "COMMAND INFO": commandInfo,
  "COMMAND LIST": list,
};
