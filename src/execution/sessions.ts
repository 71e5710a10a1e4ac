import type { Keyspace } from "../keyspace/keyspace.js";
import type { Access } from "./acl/access.js";
import { type Link, type Manner, noLink, Session } from "./session.js";
import type { Shard } from "./cluster/topology.js";

/** A part that sends messages to sessions or keeps state for them. */
export interface SessionKeeper {
  forget(session: Session): void;
}

/** Opens sessions, and clears up after them. To iterate over it, or count it, is to see those with a connection. */
export class Sessions implements Iterable<Session> {
  private readonly connected = new Set<Session>();
  private lastId = 0;

  constructor(
    private readonly keyspace: Keyspace,
    private readonly manner: Manner,
    private readonly access: Access,
    private readonly keepers: readonly SessionKeeper[],
  ) {}

  get size(): number {
    return this.connected.size;
  }

  [Symbol.iterator](): Iterator<Session> {
    return this.connected.values();
  }

  withId(id: number): Session | undefined {
    return [...this.connected].find((session) => session.id === id);
  }

  connect(link: Link, shard: Shard | undefined): Session {
    const session = this.open(link);
    session.shard = shard;
    this.access.logOut(session);
    this.connected.add(session);
    session.isConnected = true;
    return session;
  }

  /** For callers in this process: it needs no password, and CLIENT LIST leaves it out. */
  openDirect(dbIndex = 0): Session {
    const session = this.open(noLink("direct"));
    session.dbIndex = dbIndex;
    return session;
  }

  /** For commands that were accepted once, to which the rules of a cluster no longer apply. */
  openReplaying(flavor = this.manner.flavor): Session {
    return this.open(noLink("direct"), { ...this.manner, flavor, clustered: false });
  }

  /** Makes a session as it was when it opened, which is what RESET asks for. */
  reset(session: Session): void {
    this.withdraw(session);
    session.protocol = 2;
    session.dbIndex = 0;
    session.name = "";
    session.mutedReplies = 0;
    session.isAsking = false;
    session.flags.clear();
    if (session.isConnected) this.access.logOut(session);
  }

  private open(link: Link, manner = this.manner): Session {
    return new Session(++this.lastId, link, this.keyspace, manner, (session) => {
      this.withdraw(session);
      this.connected.delete(session);
      session.isConnected = false;
    });
  }

  private withdraw(session: Session): void {
    session.transaction = undefined;
    for (const keeper of this.keepers) keeper.forget(session);
  }
}
