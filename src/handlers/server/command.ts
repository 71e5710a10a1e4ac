import { lowerAscii } from "../../base/bytes.js";
import { matchesGlob } from "../../base/glob.js";
import type { HandlersOf } from "../../execution/handler.js";
import type { ArgReader } from "../../protocol/args.js";
import { refusal, syntaxError } from "../../protocol/errors.js";
import { checkGlob } from "../../protocol/patterns.js";
import { map, mapOf, type Reply, set, status } from "../../protocol/reply.js";
import type { Command } from "../../execution/command.js";
import type { KeySpec, KeyUse } from "../../execution/key-specs.js";
import type { Session } from "../../execution/session.js";
import { describeArguments } from "./syntax.js";
import type { CommandTable } from "../../execution/command-table.js";

const statuses = (words: readonly string[]): Reply => set(words.map(status));

function describeKeySpec({ place: { kind, keyword, from, last, step }, use }: KeySpec): Reply {
  const method = (type: string, spec: Record<string, Reply> = {}): Reply => mapOf({ type, spec: mapOf(spec) });
  const start = keyword ? method("keyword", { keyword, startfrom: from }) : method("index", { index: from });
  const extent =
    kind === "counted"
      ? method("keynum", { keynumidx: 0, firstkey: 1, keystep: step })
      : method("range", { lastkey: last === "half" ? -1 : last, keystep: step, limit: last === "half" ? 2 : 0 });
  return mapOf({
    flags: statuses(use),
    begin_search: kind === "unknown" ? method(kind) : start,
    find_keys: kind === "unknown" ? method(kind) : extent,
  });
}

/** First key, last key and step, for clients that do not read key specs. It covers the keys at fixed positions. */
function fixedKeyRange({ keySpecs }: Command): number[] {
  const fixed = keySpecs.map(({ place }) => place).filter(({ kind, keyword }) => kind === "range" && !keyword);
  const final = fixed.at(-1);
  if (!final || final.last === "half") return [0, 0, 0];
  return [fixed[0].from, final.last < 0 ? final.last : final.from + final.last, final.step];
}

function describe(command: Command): Reply {
  const { arity, flags, tips = [] } = command.spec;
  const subcommands = [...command.subcommands.values()].map(describe);
  return [
    command.fullName,
    arity,
    statuses(flags),
    ...fixedKeyRange(command),
    statuses(command.categories.map((category) => `@${category}`)),
    set(tips),
    set(command.keySpecs.map(describeKeySpec)),
    subcommands.length > 0 ? subcommands : set([]),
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
  return args.rest().map((name) => commands.byFullName(name));
}

const commandInfo = (_: Session, args: ArgReader, commands: CommandTable): Reply =>
  named(commands, args).map((command) => (command ? describe(command) : null));

function readFilter(args: ArgReader): (command: Command) => boolean {
  if (args.done) return () => true;
  if (args.remaining !== 3 || !args.accept("FILTERBY")) throw syntaxError();
  const [kind, value] = [args.keyword(), lowerAscii(args.next())];
  if (kind === "PATTERN") return ({ fullName }) => matchesGlob(checkGlob(value), fullName, true);
  if (kind === "ACLCAT") return (command) => command.categories.includes(value);
  // Only the commands of modules have a dot in their names.
  if (kind === "MODULE") return ({ name, group }) => name.includes(".") && group === value;
  throw syntaxError();
}

function list({ shuffle }: Session, args: ArgReader, commands: CommandTable): Reply {
  const names = commands.withSubcommands.filter(readFilter(args)).map(({ fullName }) => fullName);
  return shuffle?.(names) ?? names;
}

function keyUsesOf(commands: CommandTable, args: ArgReader): KeyUse[] {
  const argv = args.rest();
  const command = commands.find(argv);
  if (!command) throw refusal("Invalid command specified");
  if (command.keySpecs.every(({ use }) => use.includes("not_key"))) throw refusal("The command has no key arguments");
  if (!command.accepts(argv.length)) throw refusal("Invalid number of arguments specified for command");
  const uses = command.keyUsesIn(argv);
  if (uses.length === 0 && !command.isScript) throw refusal("Invalid arguments specified for command");
  return uses;
}

export const commandHandlers: HandlersOf<CommandTable, Session> = {
  COMMAND: commandInfo,
  "COMMAND COUNT": (_, _args, commands) => commands.commands.length,
  "COMMAND DOCS": (_, args, commands) => document(named(commands, args).filter((command) => command !== undefined)),
  "COMMAND GETKEYS": (_, args, commands) => keyUsesOf(commands, args).map(({ key }) => key),
  "COMMAND GETKEYSANDFLAGS": (_, args, commands) =>
    keyUsesOf(commands, args).map(({ key, use }) => [key, statuses(use)]),
  "COMMAND INFO": commandInfo,
  "COMMAND LIST": list,
};
