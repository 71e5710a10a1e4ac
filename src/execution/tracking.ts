import { type Bytes, compareBytes, detach } from "../base/bytes.js";
import type { KeyspaceListener } from "../keyspace/changes.js";
import type { Database, EventClass } from "../keyspace/database.js";
import { push, type Reply } from "../protocol/reply.js";
import { slotOf } from "../protocol/slots.js";
import type { PubSub } from "./pubsub.js";
import { Registry } from "./registry.js";
import type { Call, Session, TrackingState } from "./session.js";

const CHANNEL = "__redis__:invalidate";

/** Client-side caching: which clients may hold a copy of which keys. A key is one name in all databases. */
export class Tracking implements KeyspaceListener {
  readonly clients = new Set<Session>();
  readonly readers = new Registry<Session>();
  readonly prefixes = new Registry<Session>();
  /** For each prefix, its changed keys that have yet to be broadcast, and who changed each last. */
  private readonly unsent = new Map<Bytes, Map<Bytes, Session | undefined>>();
  private hasAnnouncedFlush = false;

  constructor(
    private readonly pubsub: PubSub,
    private readonly settings: { readonly "tracking-table-max-keys": number },
    /** The call that is at work at this instant, if any. */
    private readonly running: () => Call | undefined,
  ) {}

  start(session: Session, state: TrackingState, prefixes: readonly Bytes[]): void {
    if (session.closed) return;
    session.tracking = state;
    this.clients.add(session);
    for (const prefix of prefixes) this.prefixes.add(prefix, session);
  }

  /** What it has read stays noted, as on the real server, in case it turns tracking on again. */
  stop(session: Session): void {
    session.tracking = undefined;
    this.clients.delete(session);
    this.prefixes.removeMember(session);
  }

  forget(session: Session): void {
    this.stop(session);
    this.readers.removeMember(session);
  }

  /** After each command, inner ones too, while any client tracks. */
  noteCall({ session, command, argv }: Call): void {
    this.hasAnnouncedFlush = false;
    const client = session.caller ?? session;
    const { tracking } = client;
    if (!tracking || tracking.mode === "bcast" || !command.has("readonly") || command.isScript) return;
    if (tracking.mode !== "default" && tracking.isExcepted !== (tracking.mode === "optin")) return;
    for (const key of command.keysIn(argv)) this.readers.add(detach(key), client);
  }

  /** After a command that the client sent itself. CLIENT CACHING holds for the next command or transaction. */
  endCall({ session: { tracking, transaction }, command }: Call): void {
    if (tracking && !transaction && command.parent?.name !== "CLIENT") tracking.isExcepted = false;
    const mostKeys = this.settings["tracking-table-max-keys"];
    for (const key of this.readers.allNames()) {
      if (mostKeys === 0 || this.readers.size <= mostKeys) break;
      this.invalidate(key, undefined, false);
    }
  }

  keyChanged(_: Database, key: Bytes, eventClass: EventClass, event: string): void {
    if ((this.clients.size === 0 && this.readers.size === 0) || event === "flushdb") return;
    const author = this.running()?.session;
    // NOLOOP covers a client's scripts, except where it has asked for broadcasts.
    this.invalidate(key, author?.caller ?? author, eventClass === "expired");
    for (const prefix of this.prefixes.allNames()) {
      if (!key.startsWith(prefix)) continue;
      if (this.unsent.size === 0) void Promise.resolve().then(() => this.sendBroadcasts());
      const keys = this.unsent.get(prefix) ?? new Map<Bytes, Session | undefined>();
      this.unsent.set(prefix, keys.set(key, eventClass === "expired" ? undefined : author));
    }
  }

  /** FLUSHALL flushes each database, and is announced once. */
  flushing(): void {
    this.readers.clear();
    if (this.hasAnnouncedFlush) return;
    this.hasAnnouncedFlush = this.clients.size > 0;
    for (const client of this.clients) this.send(client, null);
  }

  flushingSlots(_: Database, isFlushed: (slot: number) => boolean): void {
    for (const key of this.readers.allNames())
      if (isFlushed(slotOf(key))) for (const client of this.readers.membersOf(key)) this.readers.remove(key, client);
    const node = this.running()?.session.shard;
    for (const client of this.clients) if (!client.shard || client.shard === node) this.send(client, null);
  }

  /** Runs once the commands at hand are served, so that a prefix gets one message for all their changes. */
  private sendBroadcasts(): void {
    for (const [prefix, changes] of [...this.unsent].sort(([a], [b]) => compareBytes(a, b))) {
      const all = [...changes.keys()].sort(compareBytes);
      for (const client of this.prefixes.membersOf(prefix)) {
        const { shard, tracking } = client;
        const local = shard ? all.filter((key) => shard.holds(key)) : all;
        const keys = tracking?.noLoop ? local.filter((key) => changes.get(key) !== client) : local;
        if (keys.length > 0) this.send(client, keys);
      }
    }
    this.unsent.clear();
  }

  private invalidate(key: Bytes, author: Session | undefined, hasExpired: boolean): void {
    for (const client of this.readers.membersOf(key)) {
      this.readers.remove(key, client);
      const { tracking } = client;
      if (tracking && tracking.mode !== "bcast" && !(tracking.noLoop && client === author))
        this.send(client, [key], client === author && !hasExpired);
    }
  }

  private send(client: Session, keys: Reply, isOwnChange = false): void {
    const { tracking } = client;
    if (!tracking) return;
    const receiver = tracking.receiver ?? client;
    if (receiver.closed) {
      tracking.redirectIsBroken = true;
      if (client.protocol === 3) client.link.push(push(["tracking-redir-broken", receiver.id]));
    } else if (receiver.protocol === 3) {
      receiver.link.push(push(["invalidate", keys]), isOwnChange && receiver === client && client.link.awaitsReply);
    } else if (tracking.receiver && this.pubsub.isSubscriber(receiver)) {
      receiver.link.push(push(["message", CHANNEL, keys]));
    }
  }
}
