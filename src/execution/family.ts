import type { Late } from "../base/late.js";
import type { CommandContext, Handlers } from "./handler.js";

/** One command, as a file in `commands/` describes it. */
export interface CommandSpec {
  readonly summary: string;
  /** The arguments in the manual's notation: `key [NX | XX] field value [field value ...]`. */
  readonly syntax?: string;
  /** Counts the name; negative means at least that many. */
  readonly arity: number;
  /** As COMMAND reports them: write, readonly, denyoom, admin, noscript, blocking, fast, no_auth, no_multi... */
  readonly flags: readonly string[];
  /** First key, last key (negative counts from the end) and step. */
  readonly keys?: readonly number[];
  /** The position of an argument that counts the keys following it. */
  readonly keyCountAt?: number;
  /** Where it exists, if not everywhere. */
  readonly profiles?: readonly string[];
}

export interface FamilySpec {
  readonly group: string;
  /** A subcommand is named "CLIENT ID", and its container "CLIENT" needs a handler only if it works alone. */
  readonly commands: Readonly<Record<string, CommandSpec>>;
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
