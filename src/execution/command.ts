import type { Bytes } from "../base/bytes.js";
import { parseInteger } from "../protocol/args.js";
import type { CommandSpec, Family } from "./family.js";
import type { Handler } from "./handler.js";

/** A spec joined with its handler, and with what dispatch asks about it worked out once. */
export class Command<Context = never> {
  readonly spec: CommandSpec;
  readonly group: string;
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
  readonly subcommands = new Map<Bytes, Command<Context>>();
  private found: Handler<Context> | undefined;

  constructor(
    /** In upper case: "CLIENT ID". */
    readonly name: string,
    readonly family: Family<Context>,
  ) {
    this.spec = family.spec.commands[name];
    this.group = family.spec.group;
    this.fullName = name.toLowerCase().replace(" ", "|");
    this.nameLength = name.includes(" ") ? 2 : 1;
    this.writes = this.has("write");
    this.growsMemory = this.has("denyoom");
    this.isScript = name.startsWith("EVAL");
    this.runsOthers = this.isScript || name === "EXEC";
  }

  /** None if it is not emulated, or if its family is yet to be loaded. */
  get handler(): Handler<Context> | undefined {
    return (this.found ??= this.family.handlers.value?.[this.name]);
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
