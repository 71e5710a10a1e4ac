import type { Bytes } from "../base/bytes.js";
import type { LockedWork } from "../base/slices.js";
import type { Database } from "../keyspace/database.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { ArgReader } from "../protocol/args.js";
import type { ProtocolVersion, Reply } from "../protocol/reply.js";
import type { Flavor } from "../profiles/identity.js";
import type { Shard } from "./cluster/topology.js";

/** What an index asks of a user. `needed` is READ or WRITE. */
export interface PrefixRights {
  readonly isUnrestricted: boolean;
  mayUsePrefix(prefix: Bytes, needed: number): boolean;
}

/** What a handler knows of its caller. A family that needs a part of the server is `given` it. */
export interface CommandContext {
  readonly keyspace: Keyspace;
  readonly db: Database;
  readonly flavor: Flavor;
  readonly protocol: ProtocolVersion;
  readonly isScripted: boolean;
  readonly clustered: boolean;
  /** The node that the client has reached under `--shards`. A caller in this process is on none, and sees all keys. */
  readonly shard: Shard | undefined;
  /** Inside EXEC or a script. */
  readonly isNested: boolean;
  /** None for a caller in this process, who may do anything. */
  readonly user: PrefixRights | undefined;
  /** Set by `--shuffle`: permutes, in place, items whose order the real server does not define. */
  readonly shuffle: (<T>(items: T[]) => T[]) | undefined;
  /**
   * A write is logged as it was sent, and replayed at its original time. One that would then do something
   * else (SPOP) names the commands to log in its place.
   */
  logAs(...commands: Bytes[][]): void;
  /** Whether its user may let the running command read keys that the arguments do not name. */
  mayReadAnyKey(argv: readonly Bytes[]): boolean;
}

interface WaitTerms {
  /** The command to run again, if not the one that was sent. */
  readonly retryAs?: readonly Bytes[];
  /** It also runs again, to give its error, when a key is lost or changes its type. */
  readonly needsKeys?: boolean;
}

/** Nothing to give yet: the server runs the command again whenever one of the keys changes. */
export class Blocked {
  constructor(
    readonly keys: readonly Bytes[],
    /** Zero waits for ever. */
    readonly timeoutMs: number,
    /** The reply when the time is up, or at once where waiting is impossible (MULTI, scripts). */
    readonly fallback: Reply,
    readonly terms: WaitTerms = {},
  ) {}
}

/** Handlers never wait themselves: they describe the wait, and the dispatcher knows whether it is allowed. */
export type Outcome = Reply | Blocked | LockedWork<Reply>;

/** The command table has checked the arity, and `args` stands after the command's name. */
export type Handler<Context = CommandContext> = (context: Context, args: ArgReader) => Outcome;

/** By upper-case name, as in `commands/`: "HGET", "CLIENT ID". */
export type Handlers<Context = CommandContext> = Readonly<Record<string, Handler<Context>>>;

/** Handlers that need parts of the server, and take them as a third argument. */
export type HandlersOf<Parts, Context> = Readonly<
  Record<string, (context: Context, args: ArgReader, parts: Parts) => Outcome>
>;

export type PartsOf<Table> = Table extends HandlersOf<infer Parts, never> ? Parts : never;

export const adapted = <From, Context>(
  handlers: Readonly<Record<string, From>>,
  adapt: (handler: From) => Handler<Context>,
): Handlers<Context> => Object.fromEntries(Object.entries(handlers).map(([name, handler]) => [name, adapt(handler)]));

export const given = <Parts, Context>(parts: NoInfer<Parts>, handlers: HandlersOf<Parts, Context>): Handlers<Context> =>
  adapted(handlers, (handler) => (context, args) => handler(context, args, parts));
