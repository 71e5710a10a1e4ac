import type { Bytes } from "../base/bytes.js";
import type { KeyspaceListener } from "../keyspace/changes.js";
import type { Database } from "../keyspace/database.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import { addressOf, locate, Registry } from "./registry.js";
import type { Session } from "./session.js";

/** WATCH: which clients have had a key changed under them. */
export class Watches implements KeyspaceListener {
  private readonly watchers = new Registry<Session>();
  private readonly disturbed = new Set<Session>();

  constructor(private readonly keyspace: Keyspace) {
    keyspace.listen(this);
  }

  add(session: Session, key: Bytes): void {
    // A key whose time is already up goes now, so that its removal does not count as a change.
    session.db.find(key);
    this.watchers.add(addressOf(session.dbIndex, key), session);
  }

  get keyCount(): number {
    return this.watchers.size;
  }

  countFor(session: Session): number {
    return this.watchers.namesOf(session).size;
  }

  forget(session: Session): void {
    this.watchers.removeMember(session);
    this.disturbed.delete(session);
  }

  /** However a transaction ends, its watches end with it. */
  endTransaction(session: Session): void {
    session.transaction = undefined;
    this.forget(session);
  }

  /** Unlike `isDisturbed`, it makes no key expire. */
  hasSeenChange(session: Session): boolean {
    return this.disturbed.has(session);
  }

  isDisturbed(session: Session): boolean {
    // Reading a key makes it expire if it is due.
    for (const address of this.watchers.namesOf(session)) {
      const { db, key } = locate(address);
      this.keyspace.databases[db].find(key);
    }
    return this.disturbed.has(session);
  }

  keyChanged(db: Database, key: Bytes): void {
    if (this.watchers.size > 0) this.disturb(addressOf(db.index, key));
  }

  flushing(db: Database): void {
    this.disturbKeysOf([db]);
  }

  swapped(a: Database, b: Database): void {
    if (a !== b) this.disturbKeysOf([a, b]);
  }

  private disturbKeysOf(databases: readonly Database[]): void {
    for (const address of this.watchers.allNames()) {
      const { db, key } = locate(address);
      if (databases.some(({ index }) => index === db) && databases.some((each) => each.peek(key) !== undefined))
        this.disturb(address);
    }
  }

  private disturb(address: Bytes): void {
    for (const session of this.watchers.membersOf(address)) this.disturbed.add(session);
  }
}
