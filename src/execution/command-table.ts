import { type Bytes, upperAscii } from "../base/bytes.js";
import type { CommandSpec, Family } from "./family.js";
import type { Handler } from "./handler.js";
import { parseInteger } from "../protocol/args.js";
import { CommandError, wrongArity } from "../protocol/errors.js";
import { type Reply, status } from "../protocol/reply.js";
import type { ProfileName } from "../profiles/profile.js";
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

/**
 * The commands of one profile. Where two families name the same command, the later one with a handler has it.
 * A command is put together when it is first asked for, which keeps the other few hundred out of the start-up time.
 */
export class CommandTable {
  /** Under both spellings that clients use, which saves changing the case of nearly every name. */
  private readonly byName = new Map<Bytes, Command>();

  constructor(
    private readonly families: readonly Family<Session>[],
    private readonly profile: ProfileName,
  ) {}

  /** Without subcommands. */
  get commands(): Command[] {
    return this.namesThat((name) => !name.includes(" ")).flatMap((name) => this.named(name) ?? []);
  }

  /** The command or subcommand that these arguments name. */
  find(argv: readonly Bytes[]): Command | undefined {
    const command = this.byName.get(argv[0]) ?? this.named(upperAscii(argv[0]));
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

  private named(name: Bytes): Command | undefined {
    return this.byName.get(name) ?? (name.includes(" ") ? undefined : this.enter(name));
  }

  private enter(name: Bytes): Command | undefined {
    const command = this.assemble(name);
    if (!command) return undefined;
    const { subcommands } = command;
    const prefix = `${name} `;
    for (const fullName of this.namesThat((other) => other.startsWith(prefix))) {
      const subcommand = this.assemble(fullName);
      if (subcommand) subcommands.set(fullName.slice(prefix.length), subcommand);
    }
    if (subcommands.size > 0 && !subcommands.get("HELP")?.handler) subcommands.set("HELP", helpFor(command));
    this.byName.set(command.name, command).set(command.fullName, command);
    return command;
  }

  private assemble(name: string): Command | undefined {
    const offering = this.families.filter(
      ({ spec: { commands } }) =>
        Object.hasOwn(commands, name) && commands[name].profiles?.includes(this.profile) !== false,
    );
    const family = offering.findLast(({ handlers }) => name in handlers) ?? offering.at(0);
    return family && new Command(name, family.spec.group, family.spec.commands[name], family.handlers[name]);
  }

  private namesThat(matches: (name: string) => boolean): string[] {
    return [...new Set(this.families.flatMap(({ spec }) => Object.keys(spec.commands).filter(matches)))];
  }
}
