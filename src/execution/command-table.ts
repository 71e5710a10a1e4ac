import { type Bytes, lowerAscii, upperAscii, upToNul } from "../base/bytes.js";
import { madeFrom } from "../base/late.js";
import { StringMap } from "../base/string-table.js";
import type { Flavor } from "../profiles/identity.js";
import { CommandError, notEmulated, wrongArity } from "../protocol/errors.js";
import { type Reply, status } from "../protocol/reply.js";
import { Command } from "./command.js";
import { type Family, specFor } from "./family.js";
import { Renames } from "./renames.js";
import type { Session } from "./session.js";

const QUOTED_BYTES = 128;

/** What Redis 8 has besides search and JSON: probabilistic types, time series and vector sets. */
const OTHER_REDIS_MODULES =
  /^((BF|CF|CMS|TOPK|TDIGEST|TS)\.[A-Z_]{3,16}|V(ADD|CARD|DIM|EMB|[GS]ETATTR|INFO|LINKS|RANDMEMBER|REM|SIM))$/;

/** The real server formats these words as C strings. */
const asQuoted = (word: Bytes, mostBytes: number): Bytes => upToNul(word.slice(0, mostBytes));

export function unknownCommand(argv: readonly Bytes[]): CommandError {
  const command = asQuoted(argv[0], QUOTED_BYTES);
  let quoted = "";
  for (let at = 1; at < argv.length && quoted.length < QUOTED_BYTES; at++)
    quoted += `'${asQuoted(argv[at], QUOTED_BYTES - quoted.length)}' `;
  const text = `ERR unknown command '${command}', with args beginning with: ${quoted}`;
  return new CommandError("unknown command", { command }, text);
}

function unknownSubcommand(container: string, word: Bytes): CommandError {
  const subcommand = asQuoted(word, QUOTED_BYTES);
  const text = `ERR unknown subcommand '${subcommand}'. Try ${container} HELP.`;
  return new CommandError("unknown subcommand", { container, subcommand }, text);
}

function helpFor(
  { name, subcommands, family, spec: { categories } }: Command<Session>,
  flavor: Flavor,
): Command<Session> {
  const help = (): Reply =>
    [`${name} <subcommand> [<arg> [value] [opt] ...]. Subcommands are:`]
      .concat(
        [...subcommands]
          .filter(([, { handler }]) => handler)
          .flatMap(([word, { spec }]) => [`${word} ${spec.syntax ?? ""}`.trimEnd(), `    ${spec.summary}`]),
      )
      .map(status);
  const helpName = `${name} HELP`;
  const spec = { arity: 2, flags: ["loading", "stale"], categories, summary: "Lists the subcommands." };
  const handlers = madeFrom(family.handlers, () => ({ [helpName]: help }));
  return new Command(helpName, spec, { spec: family.spec, handlers }, flavor);
}

/**
 * The commands of one profile. Where two families describe the same command, the later one has it.
 * A command is put together when it is first asked for, which keeps the other few hundred out of the start-up time.
 */
export class CommandTable {
  readonly families: Family<Session>[] = [];
  readonly renames = new Renames((name) => this.find([name]) !== undefined);
  /** Under both spellings that clients use, which saves changing the case of nearly every name. */
  private byName = new StringMap<Command<Session>>();
  private isComplete = false;

  constructor(private readonly flavor: Flavor) {}

  /** Without subcommands. */
  get commands(): Command<Session>[] {
    return this.namesThat((name) => !name.includes(" ")).flatMap((name) => this.named(name) ?? []);
  }

  get withSubcommands(): Command<Session>[] {
    return this.commands.flatMap((command) => [command, ...command.subcommands.values()]);
  }

  /** By a name such as "client|id", in any case. */
  byFullName(name: Bytes): Command<Session> | undefined {
    const command = this.find(name.split("|", 2));
    return command?.fullName.toLowerCase() === lowerAscii(name) ? command : undefined;
  }

  add(...families: Family<Session>[]): void {
    this.families.push(...families);
    this.byName = new StringMap();
    this.isComplete = false;
  }

  /** The command or subcommand that these arguments name. */
  find(argv: readonly Bytes[]): Command<Session> | undefined {
    const command = this.byName.get(argv[0]) ?? this.named(upperAscii(argv[0]));
    if (!command?.subcommands.size || argv.length === 1) return command;
    return command.subcommands.get(upperAscii(argv[1])) ?? (command.spec.takesAnyWord ? command : undefined);
  }

  /** As `find`, but refuses an unknown name and a wrong number of arguments. */
  resolve(argv: readonly Bytes[]): Command<Session> {
    const command = this.find(argv);
    if (command?.accepts(argv.length)) return command;
    if (command) throw wrongArity(command.fullName);
    const name = upperAscii(argv[0]);
    if (this.flavor === "redis" && OTHER_REDIS_MODULES.test(name)) throw notEmulated(name);
    const container = this.find([name]);
    throw container ? unknownSubcommand(container.name, argv[1]) : unknownCommand(argv);
  }

  /** A promise, if code that the command needs is yet to be loaded. A script cannot wait, and may need any. */
  loadFor(command: Command): Promise<unknown> | undefined {
    if (command.isScript) return this.loadAll();
    const { handlers } = command.family;
    return command.handler || handlers.value ? undefined : handlers.load();
  }

  /** For whoever is about to run commands that cannot wait. */
  loadAll(): Promise<unknown> | undefined {
    this.isComplete ||= this.families.every(({ handlers }) => handlers.value);
    return this.isComplete ? undefined : Promise.all(this.families.map(({ handlers }) => handlers.load()));
  }

  private named(name: Bytes): Command<Session> | undefined {
    return this.byName.get(name) ?? (name.includes(" ") ? undefined : this.enter(name));
  }

  private enter(name: Bytes): Command<Session> | undefined {
    const command = this.assemble(name);
    if (!command) return undefined;
    const { subcommands } = command;
    const prefix = `${name} `;
    for (const fullName of this.namesThat((other) => other.startsWith(prefix))) {
      const subcommand = this.assemble(fullName);
      if (subcommand) subcommands.set(fullName.slice(prefix.length), subcommand);
    }
    if (subcommands.size > 0 && !subcommands.has("HELP")) subcommands.set("HELP", helpFor(command, this.flavor));
    for (const subcommand of subcommands.values()) subcommand.parent = command;
    for (const spelling of [command.name, name.toLowerCase()]) this.byName.add(spelling, command);
    return command;
  }

  private assemble(name: string): Command<Session> | undefined {
    for (const family of this.families.toReversed()) {
      const spec = specFor(this.flavor, family.spec, name);
      if (spec) return new Command(name, spec, family, this.flavor);
    }
    return undefined;
  }

  private namesThat(matches: (name: string) => boolean): string[] {
    return [...new Set(this.families.flatMap(({ spec }) => Object.keys(spec.commands).filter(matches)))];
  }
}
