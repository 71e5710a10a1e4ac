import type { Late } from "../base/late.js";
import type { Flavor } from "../profiles/identity.js";
import type { CommandContext, Handlers } from "./handler.js";

/** One command, as a file in `commands/` describes it. In a list, `valkey:x` and `redis:x` hold for one server only. */
export interface CommandSpec {
  readonly summary: string;
  /** The arguments in the manual's notation: `key [NX | XX] field value [field value ...]`. */
  readonly syntax?: string;
  /** Counts the name; negative means at least that many. */
  readonly arity: number;
  /** As COMMAND reports them: write, readonly, denyoom, admin, noscript, blocking, fast, no_auth, no_multi... */
  readonly flags: readonly string[];
  /** Its ACL categories, if not the family's. Those that follow from the flags are left out, except for a module. */
  readonly categories?: readonly string[];
  /** For each `Place` where keys stand, what is done with them. */
  readonly keys?: Readonly<Record<string, string | undefined>>;
  /** The `Place` of the channels that a user needs access to. */
  readonly channels?: string;
  /** The `Place` of the numbers of other databases that it reaches, or "all". */
  readonly databases?: string;
  /** Whether a word that names none of its subcommands goes to its own handler. */
  readonly takesAnyWord?: boolean;
  /** Hints for cluster clients. */
  readonly tips?: readonly string[];
  /** Where Redis has other values. */
  readonly redis?: Partial<Pick<CommandSpec, "arity" | "keys">>;
  /** The server that has it, if the other does not. */
  readonly only?: string;
}

export interface FamilySpec extends Pick<CommandSpec, "categories" | "only"> {
  readonly group: string;
  /** A subcommand is named "CLIENT ID", and its container "CLIENT" needs a handler only if it works alone. */
  readonly commands: Readonly<Record<string, CommandSpec>>;
}

/** The description that holds for one server, with the family's defaults filled in; none if it lacks the command. */
export function specFor(flavor: Flavor, family: FamilySpec, name: string): CommandSpec | undefined {
  if (!Object.hasOwn(family.commands, name)) return undefined;
  const spec = { only: family.only, categories: family.categories, ...family.commands[name] };
  if (spec.only !== undefined && spec.only !== flavor) return undefined;
  const own = (items: readonly string[] = []): string[] =>
    items.map((item) => item.replace(`${flavor}:`, "")).filter((item) => !/^(valkey|redis):/.test(item));
  const lists = { flags: own(spec.flags), categories: own(spec.categories), tips: own(spec.tips) };
  return { ...spec, ...lists, ...(flavor === "redis" && spec.redis) };
}

/** A file of `commands/` with its handlers. A command that has no handler is real but not emulated. */
export interface Family<Context = CommandContext> {
  readonly spec: FamilySpec;
  readonly handlers: Late<Handlers<Context>>;
}

/** A family that nearly every run needs, and whose handlers are therefore there from the start. */
export const family = <Context>(spec: FamilySpec, handlers: Handlers<Context>): Family<Context> => ({
  spec,
  handlers: { value: handlers, load: async () => handlers },
});
