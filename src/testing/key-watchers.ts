import type { Bytes } from "../base/bytes.js";
import type { EventClass, KeyspaceListener } from "../keyspace/changes.js";
import type { Database } from "../keyspace/database.js";
import { addressOf, locate, Registry } from "../execution/registry.js";
import type { Keyspace } from "../keyspace/keyspace.js";

type Watcher = (event: string | undefined) => void;

/** Promises of a key's next change. A commit never pauses, so they are seen only once it is whole. */
export class KeyWatchers implements KeyspaceListener {
  private readonly watchers = new Registry<Watcher>();

  constructor(keyspace: Keyspace) {
    keyspace.listen(this);
  }

  close(): void {
    for (const address of this.watchers.allNames()) this.settle(address, undefined);
  }

  nextChange(db: Database, key: Bytes): Promise<string | undefined> {
    return new Promise((resolve) => this.watchers.add(addressOf(db.index, key), resolve));
  }

  keyChanged(db: Database, key: Bytes, _eventClass: EventClass, event: string): void {
    if (this.watchers.size > 0) this.settle(addressOf(db.index, key), event);
  }

  flushing(db: Database): void {
    this.settleKeysOf([db], "flushdb");
  }

  swapped(a: Database, b: Database): void {
    this.settleKeysOf([a, b], "swapdb");
  }

  private settleKeysOf(databases: readonly Database[], event: string): void {
    for (const address of this.watchers.allNames()) {
      const { db, key } = locate(address);
      const held = databases.some((each) => each.peek(key) !== undefined);
      if (held && databases.some(({ index }) => index === db)) this.settle(address, event);
    }
  }

  private settle(address: Bytes, event: string | undefined): void {
    for (const watcher of this.watchers.membersOf(address)) {
      this.watchers.removeMember(watcher);
      watcher(event);
    }
  }
}
