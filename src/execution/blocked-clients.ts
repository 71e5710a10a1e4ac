import type { Bytes } from "../base/bytes.js";
import { clearTimeout, setTimeout, type Timer } from "../base/real-time.js";
import { Blocked } from "./handler.js";
import type { EventClass, KeyspaceListener } from "../keyspace/changes.js";
import type { Database } from "../keyspace/database.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import { typeOf } from "../keyspace/value.js";
import type { Reply } from "../protocol/reply.js";
import { addressOf, locate, Registry } from "./registry.js";
import type { Answer, Call, Session } from "./session.js";

interface Waiter {
  readonly call: Call;
  /** The type of value that can end the wait. */
  readonly type: string;
  readonly needsKeys: boolean;
  readonly fallback: Reply;
  readonly timer: Timer | undefined;
  readonly retry: () => Answer | Blocked;
  readonly resolve: (answer: Answer) => void;
}

/** Node fires a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Clients in BLPOP and its kin. Whoever has waited longest for a key is served first. */
export class BlockedClients implements KeyspaceListener {
  private readonly waiters = new Map<Session, Waiter>();
  private readonly queues = new Registry<Session>();
  private readonly changed = new Set<Bytes>();
  private serving = false;

  constructor(private readonly keyspace: Keyspace) {
    keyspace.listen(this);
  }

  get size(): number {
    return this.waiters.size;
  }

  get keyCount(): number {
    return this.queues.size;
  }

  /** Of the keys whose loss would end a wait. */
  get neededKeyCount(): number {
    const needing = [...this.waiters].filter(([, { needsKeys }]) => needsKeys);
    return new Set(needing.flatMap(([session]) => [...this.queues.namesOf(session)])).size;
  }

  has(session: Session): boolean {
    return this.waiters.has(session);
  }

  callOf(session: Session): Call | undefined {
    return this.waiters.get(session)?.call;
  }

  wait(
    call: Call,
    { keys, timeoutMs, fallback, terms: { needsKeys = false } }: Blocked,
    retry: Waiter["retry"],
  ): Promise<Reply> {
    const { session, command } = call;
    if (session.closed) return Promise.resolve(fallback);
    for (const key of keys) this.queues.add(addressOf(session.dbIndex, key), session);
    const expires = timeoutMs > 0 && timeoutMs <= LONGEST_TIMER_MS;
    const timer = expires ? setTimeout(() => this.release(session), timeoutMs) : undefined;
    const type = command.group === "sorted-set" ? "zset" : command.group;
    return new Promise((resolve) =>
      this.waiters.set(session, { call, type, needsKeys, fallback, timer, retry, resolve }),
    );
  }

  /** Ends a wait, by default as if its time were up. Returns whether there was one. */
  release(session: Session, answer?: Answer): boolean {
    const waiter = this.waiters.get(session);
    if (!waiter) return false;
    clearTimeout(waiter.timer);
    this.waiters.delete(session);
    this.queues.removeMember(session);
    waiter.resolve(answer === undefined ? waiter.fallback : answer);
    return true;
  }

  forget(session: Session): void {
    this.release(session);
  }

  releaseAll(): void {
    for (const session of this.waiters.keys()) this.release(session);
  }

  keyChanged(db: Database, key: Bytes): void {
    if (this.queues.size === 0) return;
    const address = addressOf(db.index, key);
    if (this.queues.membersOf(address).size > 0) this.changed.add(address);
  }

  keyMentioned(db: Database, key: Bytes, _: EventClass, event: string): void {
    if (event === "xgroup-destroy") this.keyChanged(db, key);
  }

  flushing(): void {
    this.swapped();
  }

  swapped(): void {
    for (const address of this.queues.allNames()) this.changed.add(address);
  }

  /** Runs after each commit. A served command commits in turn, and the keys that it changes join this round. */
  serve(): void {
    if (this.serving || this.changed.size === 0) return;
    this.serving = true;
    for (const address of this.changed) {
      this.changed.delete(address);
      this.serveQueue(address);
    }
    this.serving = false;
  }

  private serveQueue(address: Bytes): void {
    const { db, key } = locate(address);
    for (const session of this.queues.membersOf(address)) {
      const value = this.keyspace.databases[db].peek(key);
      const waiter = this.waiters.get(session);
      if (!waiter || !(waiter.needsKeys || (value !== undefined && waiter.type === typeOf(value)))) continue;
      const answer = waiter.retry();
      if (!(answer instanceof Blocked)) this.release(session, answer);
    }
  }
}
