import type { Bytes } from "../base/bytes.js";
import { monotonicMs } from "../base/real-time.js";
import type { Database } from "../keyspace/database.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { Flavor } from "../profiles/identity.js";
import type { ProtocolVersion, Reply } from "../protocol/reply.js";
import type { User } from "./acl/user.js";
import type { Command } from "./command.js";
import type { CommandContext } from "./handler.js";
import type { Shard } from "./cluster/topology.js";

/** One command as one client sent it. */
export interface Call {
  readonly session: Session;
  readonly command: Command<Session>;
  readonly argv: readonly Bytes[];
}

/** A promise only if the command has to wait. It never rejects: a failure is an error reply. */
export type Answer = Reply | Promise<Reply>;

/** A session's way back to its client. */
export interface Link {
  readonly address: string;
  readonly localAddress: string;
  readonly unsentBytes: number;
  /** Whether a command of the client's is waiting, for whatever reason. */
  readonly awaitsReply: boolean;
  /** Whether it holds, or is in the midst of receiving, commands that have yet to be dispatched. */
  readonly backlogged: boolean;
  /** Sends something that no command asked for: at once, or if the client's own command caused it, after the reply. */
  push(message: Reply, followsReply?: boolean): void;
  /** Keeps the reply to the command under way back, and lets the commands behind it run meanwhile. */
  holdReply?(hold: Promise<unknown>): void;
  /** Hangs up, after the reply to the command that is running. */
  close(): void;
}

/** The link of a session that has no socket. */
export const noLink = (address: string): Link => ({
  address,
  localAddress: address,
  unsentBytes: 0,
  awaitsReply: false,
  backlogged: false,
  push() {},
  close() {},
});

/** How a server answers all its clients. */
export type Manner = Pick<CommandContext, "flavor" | "shuffle" | "clustered">;

interface Transaction {
  readonly calls: Call[];
  /** A command was refused while queueing, so EXEC will refuse them all. */
  doomed: boolean;
  /** Where a queued SELECT leads, which decides what the user may queue after it. */
  dbIndex?: number;
}

/** What CLIENT TRACKING has asked for. */
export interface TrackingState {
  readonly mode: "default" | "bcast" | "optin" | "optout";
  /** The client that gets the messages, if another. */
  readonly receiver: Session | undefined;
  readonly noLoop: boolean;
  /** CLIENT CACHING has made an exception from the mode for the next command. */
  isExcepted: boolean;
  redirectIsBroken: boolean;
}

/** One client's state, with or without a socket. It runs nothing itself. */
export class Session implements CommandContext {
  readonly flavor: Flavor;
  readonly shuffle: Manner["shuffle"];
  readonly clustered: boolean;
  shard: Shard | undefined;
  /** Whether ASKING has let it into a slot that is being moved to its node. */
  isAsking = false;
  isNested = false;
  protocol: ProtocolVersion = 2;
  dbIndex = 0;
  name: Bytes = "";
  /** From CLIENT SETINFO. */
  libName: Bytes = "";
  libVersion: Bytes = "";
  /** From CLIENT CAPA, as letters. */
  capabilities = "";
  user: User | undefined;
  loggedIn = true;
  tracking: TrackingState | undefined;
  /** For the client of a script, the one that started it. */
  caller: Session | undefined;
  /** Set for the client of a script that has been let start, or has begun to write. */
  passesMaxmemory = false;
  commandCount = 0;
  bytesIn = 0;
  bytesOut = 0;
  transaction: Transaction | undefined;
  /** How many of the coming replies CLIENT REPLY has switched off. */
  mutedReplies = 0;
  /** The letters that CLIENT LIST shows for switches that change nothing here. */
  readonly flags = new Set<string>();
  /** What the running write command has passed to `logAs`. */
  loggedAs: readonly Bytes[][] | undefined;
  /** The last that the client sent. */
  lastCommand: Command | undefined;
  /** The last whose handler was called, which differs inside EXEC. */
  running: Command | undefined;
  readonly openedAt = monotonicMs();
  activeAt = this.openedAt;
  /** Whether its command is being kept from running by a fault. */
  delayed = false;
  /** Whether it only repeats writes that have been made, and warned of, on a twin of the server. */
  repeats = false;
  /** Whether it is that of a client with a socket, who has not left. */
  isConnected = false;
  closed = false;

  constructor(
    readonly id: number,
    readonly link: Link,
    readonly keyspace: Keyspace,
    { flavor, shuffle, clustered }: Manner,
    private readonly onClose: (session: Session) => void,
  ) {
    this.flavor = flavor;
    this.shuffle = shuffle;
    this.clustered = clustered;
  }

  get db(): Database {
    return this.keyspace.databases[this.dbIndex];
  }

  get isScripted(): boolean {
    return this.caller !== undefined;
  }

  /** As CLIENT GETREDIR gives it: -1 without tracking, and 0 without redirection. */
  get redirection(): number {
    return this.tracking ? (this.tracking.receiver?.id ?? 0) : -1;
  }

  mayReadAnyKey(argv: readonly Bytes[]): boolean {
    const { user, running: command, dbIndex, keyspace } = this;
    if (!user || !command) return true;
    return user.mayReadAnyKey({ command, argv, dbIndex, databaseCount: keyspace.settings.databases });
  }

  /** Whether another client is on its node, or there are no nodes to tell apart. */
  sees(other: Session): boolean {
    return !this.shard || other.shard === this.shard;
  }

  logAs(...commands: Bytes[][]): void {
    this.loggedAs = commands;
  }

  /** The client through which a script runs its commands. It starts in this database, and its SELECT stays its own. */
  forScript(): Session {
    const inner = new Session(this.id, noLink("lua"), this.keyspace, this, () => {});
    inner.dbIndex = this.dbIndex;
    inner.user = this.user;
    inner.caller = this;
    inner.shard = this.shard;
    inner.isNested = true;
    return inner;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.onClose(this);
    this.link.close();
  }
}
