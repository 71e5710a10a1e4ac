import type { Bytes } from "../base/bytes.js";
import { monotonicMs } from "../base/real-time.js";
import type { Database } from "../keyspace/database.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { ProtocolVersion, Reply } from "../protocol/reply.js";
import type { SearchModule } from "../profiles/module.js";
import { admit } from "./admission.js";
import type { Call, Command } from "./command-table.js";
import type { Hold } from "./commits.js";
import type { Answer } from "./dispatcher.js";
import type { ScriptClient, ScriptContext } from "../scripting/context.js";
import type { Server } from "../server/server.js";

/** A session's way back to its client. */
export interface Link {
  readonly address: string;
  readonly localAddress: string;
  readonly unsentBytes: number;
  /** Sends something that no command asked for. */
  push(message: Reply): void;
  /** Keeps the reply to the command under way back, and lets the commands behind it run meanwhile. */
  holdReply?(hold: NonNullable<Hold>): void;
  /** Hangs up, after the reply to the command that is running. */
  close(): void;
}

/** The link of a session that has no socket. */
export const noLink = (address: string): Link => ({
  address,
  localAddress: address,
  unsentBytes: 0,
  push() {},
  close() {},
});

interface Transaction {
  readonly calls: Call[];
  /** A command was refused while queueing, so EXEC will refuse them all. */
  doomed: boolean;
}

/** One client's state, with or without a socket. */
export class Session implements ScriptContext {
  protocol: ProtocolVersion = 2;
  dbIndex = 0;
  name: Bytes = "";
  /** From CLIENT SETINFO. */
  libName: Bytes = "";
  libVersion: Bytes = "";
  loggedIn: boolean;
  transaction: Transaction | undefined;
  /** How many of the coming replies CLIENT REPLY has switched off. */
  mutedReplies = 0;
  /** The letters that CLIENT LIST shows for switches that change nothing here. */
  readonly flags = new Set<string>();
  /** What the running write command has passed to `logAs`. */
  loggedAs: readonly Bytes[][] | undefined;
  lastCommand: Command | undefined;
  readonly openedAt = monotonicMs();
  activeAt = this.openedAt;
  closed = false;

  constructor(
    readonly server: Server,
    readonly link: Link,
    readonly id: number,
  ) {
    this.loggedIn = server.settings.requirepass === "";
  }

  get keyspace(): Keyspace {
    return this.server.keyspace;
  }

  get db(): Database {
    return this.server.keyspace.databases[this.dbIndex];
  }

  get search(): SearchModule {
    return this.server.search;
  }

  get shuffle(): ScriptContext["shuffle"] {
    return this.server.shuffle;
  }

  get authenticated(): boolean {
    return this.loggedIn || this.server.settings.requirepass === "";
  }

  /** RESP2 cannot tell a reply from a message, so a subscriber may send little else. */
  get inSubscriberMode(): boolean {
    return this.protocol === 2 && this.server.pubsub.isSubscriber(this);
  }

  /** Runs a command as if it had come over this session's socket. */
  call(argv: readonly Bytes[]): Answer {
    return this.server.dispatcher.dispatch(this, argv);
  }

  logAs(...commands: Bytes[][]): void {
    this.loggedAs = commands;
  }

  openScriptClient(): ScriptClient {
    const inner = new ScriptSession(this.server, noLink("lua"), this.id);
    inner.dbIndex = this.dbIndex;
    inner.loggedIn = true;
    return inner;
  }

  endTransaction(): void {
    this.transaction = undefined;
    this.server.watches.forget(this);
  }

  /** Takes the session off everything that would send it messages or keep state for it. */
  withdraw(): void {
    const { server } = this;
    this.endTransaction();
    server.blocked.release(this);
    server.pubsub.forget(this);
    server.monitors.sessions.delete(this);
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.withdraw();
    this.server.sessions.delete(this);
    this.link.close();
  }
}

/** The client through which a script runs its commands. */
class ScriptSession extends Session implements ScriptClient {
  specOf(argv: readonly Bytes[]): ReturnType<ScriptClient["specOf"]> {
    return this.server.commands.find(argv)?.spec;
  }

  override call(argv: readonly Bytes[]): Reply {
    const { commands, dispatcher } = this.server;
    try {
      const call = { session: this, command: commands.resolve(argv), argv };
      admit(call);
      return dispatcher.runNested(call);
    } catch (error) {
      return dispatcher.replyTo(error);
    }
  }
}
