import { type Bytes, upperAscii } from "../base/bytes.js";
import type { CommandSpec, Family } from "../handlers/family.js";
import type { Handler } from "../handlers/handler.js";
import { parseInteger } from "../protocol/args.js";
import { CommandError, wrongArity } from "../protocol/errors.js";
import { type Reply, status } from "../protocol/reply.js";
import type { ProfileName } from "../search/profiles/profile.js";
import type { Session } from "./session.js";

/** A spec joined with its handler, and with what dispatch asks about it worked out once. */
export class Command {
  /** As errors and COMMAND spell it: "client|id". */
  readonly fullName: string;
  /** The position of its first argument. */
  readonly nameLength: number;
  readonly writes: boolean;
  readonly growsMemory: boolean;
  readonly isScript: boolean;
  /** EXEC and scripts run other commands, so nobody knows beforehand what they touch. */
  readonly runsOthers: boolean;
  /** By their own upper-case word. */
  readonly subcommands = new Map<Bytes, Command>();

  constructor(
    /** In upper case: "CLIENT ID". */
    readonly name: string,
    readonly group: string,
    readonly spec: CommandSpec,
    readonly handler: Handler<Session> | undefined,
  ) {
    this.fullName = name.toLowerCase().replace(" ", "|");
    this.nameLength = name.includes(" ") ? 2 : 1;
    this.writes = this.has("write");
    this.growsMemory = this.has("denyoom");
    this.isScript = name.startsWith("EVAL");
    this.runsOthers = this.isScript || name === "EXEC";
  }

  has(flag: string): boolean {
    return this.spec.flags.includes(flag);
  }

  accepts(argumentCount: number): boolean {
    const { arity } = this.spec;
    return arity > 0 ? argumentCount === arity : argumentCount >= -arity;
  }

  keysIn(argv: readonly Bytes[]): Bytes[] {
    const { keys: [first, last, step] = [0, 0, 0], keyCountAt } = this.spec;
    const keys: Bytes[] = [];
    const stop = last < 0 ? argv.length + last : Math.min(last, argv.length - 1);
    if (first > 0) for (let at = first; at <= stop; at += step) keys.push(argv[at]);
    if (keyCountAt === undefined) return keys;
    const count = parseInteger(argv[keyCountAt]) ?? 0;
    return count > 0 && keyCountAt + count < argv.length
      ? keys.concat(argv.slice(keyCountAt + 1, keyCountAt + 1 + count))
      : keys;
  }
}

/** One command as one client sent it. */
export interface Call {
  readonly session: Session;
  readonly command: Command;
  readonly argv: readonly Bytes[];
}

const QUOTED_BYTES = 128;

function unknownCommand(argv: readonly Bytes[]): CommandError {
  const command = argv[0].slice(0, QUOTED_BYTES);
  let quoted = "";
  for (let at = 1; at < argv.length && quoted.length < QUOTED_BYTES; at++)
    quoted += `'${argv[at].slice(0, QUOTED_BYTES - quoted.length)}' `;
  const text = `ERR unknown command '${command}', with args beginning with: ${quoted}`;
  return new CommandError("unknown command", { command }, text);
}

function unknownSubcommand(container: string, word: Bytes): CommandError {
  const subcommand = word.slice(0, QUOTED_BYTES);
  const text = `ERR unknown subcommand '${subcommand}'. Try ${container} HELP.`;
  return new CommandError("unknown subcommand", { container, subcommand }, text);
}

function helpFor({ name, group, subcommands }: Command): Command {
  const help = (): Reply =>
    [`${name} <subcommand> [<arg> [value] [opt] ...]. Subcommands are:`]
      .concat(
        [...subcommands]
          .filter(([, { handler }]) => handler)
          .flatMap(([word, { spec }]) => [`${word} ${spec.syntax ?? ""}`.trimEnd(), `    ${spec.summary}`]),
      )
      .map(status);
  const spec = { arity: 2, flags: ["loading", "stale"], summary: "Lists the subcommands." };
  return new Command(`${name} HELP`, group, spec, help);
}

/** The commands of one profile. Where two families name the same command, the later one with a handler has it. */
export class CommandTable {
  /** Without subcommands. */
  readonly commands: readonly Command[];
  /** Under both spellings that clients use, which saves changing the case of nearly every name. */
  private readonly byName = new Map<Bytes, Command>();

  constructor(families: readonly Family<Session>[], profile: ProfileName) {
    const all = new Map<string, Command>();
    for (const { spec: family, handlers } of families)
      for (const [name, spec] of Object.entries(family.commands))
        if (spec.profiles?.includes(profile) !== false && (name in handlers || !all.has(name)))
          all.set(name, new Command(name, family.group, spec, handlers[name]));

    for (const command of all.values()) {
      if (command.nameLength === 1) {
        this.byName.set(command.name, command).set(command.fullName, command);
      } else {
        const [container, word] = command.name.split(" ");
        all.get(container)?.subcommands.set(word, command);
      }
    }
    this.commands = [...all.values()].filter(({ nameLength }) => nameLength === 1);
    for (const command of this.commands)
      if (command.subcommands.size > 0 && !command.subcommands.get("HELP")?.handler)
        command.subcommands.set("HELP", helpFor(command));
  }

  /** The command or subcommand that these arguments name. */
  find(argv: readonly Bytes[]): Command | undefined {
    const command = this.byName.get(argv[0]) ?? this.byName.get(upperAscii(argv[0]));
    return command?.subcommands.size && argv.length > 1 ? command.subcommands.get(upperAscii(argv[1])) : command;
  }

  /** As `find`, but refuses an unknown name and a wrong number of arguments. */
  resolve(argv: readonly Bytes[]): Command {
    const command = this.find(argv);
    if (command?.accepts(argv.length)) return command;
    if (command) throw wrongArity(command.fullName);
    const container = this.find([argv[0]]);
    throw container ? unknownSubcommand(container.name, argv[1]) : unknownCommand(argv);
  }
}
