import type { Bytes } from "../base/bytes.js";
import type { Flavor } from "../profiles/identity.js";
import type { CommandSpec, Family } from "./family.js";
import type { Handler } from "./handler.js";
import { KEYS_BY_OPTIONS, type KeySpec, type KeyUse, parsePlace, usesBySpecs } from "./key-specs.js";

/** In the order in which the real servers list them. */
export const CATEGORIES: readonly string[] = `keyspace read write set sortedset list hash string bitmap hyperloglog geo
  stream pubsub admin fast slow blocking dangerous connection transaction scripting json search`.split(/\s+/);

/** A spec joined with its handler, and with what dispatch asks about it worked out once. */
export class Command<Context = never> {
  readonly group: string;
  /** As errors and COMMAND spell it: "client|id", but "FT.INFO". */
  readonly fullName: string;
  /** The position of its first argument. */
  readonly nameLength: number;
  readonly writes: boolean;
  /** Besides the writes, the few that pauses and read-only scripts treat as such. */
  readonly reachesReplicas: boolean;
  readonly growsMemory: boolean;
  readonly isFast: boolean;
  /** Whether it need not always be timed. SET is not fast on a real server only because it may have to free a large value. */
  readonly isBrief: boolean;
  readonly isScript: boolean;
  /** EXEC and scripts run other commands, so nobody knows beforehand what they touch. */
  readonly runsOthers: boolean;
  readonly keySpecs: readonly KeySpec[];
  /** By their own upper-case word. */
  readonly subcommands = new Map<Bytes, Command<Context>>();
  /** Of a subcommand. */
  parent: Command<Context> | undefined;
  private knownCategories: readonly string[] | undefined;
  private found: Handler<Context> | undefined;

  constructor(
    /** In upper case: "CLIENT ID". */
    readonly name: string,
    readonly spec: CommandSpec,
    readonly family: Family<Context>,
    flavor: Flavor,
  ) {
    this.group = family.spec.group;
    const keepsCase = this.has("module") && !(flavor === "redis" && this.group === "json");
    this.fullName = (keepsCase ? name : name.toLowerCase()).replace(" ", "|");
    this.nameLength = name.includes(" ") ? 2 : 1;
    this.writes = this.has("write");
    this.reachesReplicas = this.writes || /^(S?PUBLISH|PFCOUNT)$/.test(name);
    this.growsMemory = this.has("denyoom");
    this.isFast = this.has("fast");
    this.isBrief = this.isFast || name === "SET";
    this.isScript = /^(EVAL|FCALL)/.test(name);
    this.runsOthers = this.isScript || name === "EXEC";
    this.keySpecs = Object.entries(spec.keys ?? {}).map(([place, use = ""]) => ({
      place: parsePlace(place),
      use: use.split(" "),
    }));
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

  get categories(): readonly string[] {
    return (this.knownCategories ??= CATEGORIES.filter((category) => this.isIn(category)));
  }

  /** With them come the shard channels, which have slots as keys do. Their use is `not_key`. */
  keyUsesIn(argv: readonly Bytes[]): KeyUse[] {
    const byOptions = this.accepts(argv.length) ? KEYS_BY_OPTIONS.get(this.name) : undefined;
    return byOptions ? byOptions(argv) : usesBySpecs(this.keySpecs, argv);
  }

  keysIn(argv: readonly Bytes[]): Bytes[] {
    return this.keyUsesIn(argv).map(({ key }) => key);
  }

  private isIn(category: string): boolean {
    const isNamed = this.spec.categories?.includes(category) ?? false;
    if (this.has("module")) return isNamed;
    // A container does nothing itself, so it is in none of its family's.
    if (this.subcommands.size > 0 && this.spec.arity === -2) return category === "slow";
    if (category === "read") return isNamed || (this.has("readonly") && !this.isScript);
    if (category === "slow") return !this.has("fast");
    return isNamed || this.has(category === "dangerous" ? "admin" : category);
  }
}
