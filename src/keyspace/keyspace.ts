import type { Bytes } from "../base/bytes.js";
import { StructuredError } from "../base/errors.js";
import { type Random, seededRandom } from "../base/random.js";
import type { EventClass, KeyspaceListener } from "./changes.js";
import type { Clock } from "./clock.js";
import { Database, type DatabaseHost } from "./database.js";
import { type DataSettings, DEFAULT_SETTINGS } from "./settings.js";
import { Libraries } from "./libraries.js";

/** There are always so many, so that data still opens under a lower `databases` than it was written with. */
const FEWEST_DATABASES = 16;

/** All databases of one server, and the time by which their keys expire. */
export class Keyspace implements DatabaseHost {
  readonly databases: Database[] = [];
  readonly libraries = new Libraries();
  /** Stands still during a command, transaction or script, so that no key expires in the middle of one. */
  now: number;
  /** Rises with every change: a command wrote something if it differs afterwards. */
  changeCount = 0;
  /** Whether a paused query still needs this key. If so it reads as missing once expired, but is not yet removed. */
  isPinned: (db: Database, key: Bytes) => boolean = () => false;
  /** For SPOP, RANDOMKEY and their like. */
  readonly random: Random = seededRandom(Math.random() * 2 ** 32);
  readonly reads = { hits: 0, misses: 0 };
  expiredFields = 0;
  lastCounted: Bytes | undefined;
  /** Nothing in any database expires before this. */
  private quietUntil = Infinity;
  private readonly listeners: KeyspaceListener[] = [];
  // The listeners are of many classes, and to find a method in each takes as long as most of them do.
  private readonly onChanged: KeyspaceListener["keyChanged"][] = [];
  private readonly onAdded: NonNullable<KeyspaceListener["keyAdded"]>[] = [];
  private readonly onMentioned: KeyspaceListener["keyChanged"][] = [];

  constructor(
    readonly clock: Clock,
    readonly settings: DataSettings = DEFAULT_SETTINGS,
  ) {
    this.now = clock.now();
    this.openDatabases();
  }

  /** To be called again once the settings have been read. */
  openDatabases(): void {
    const { databases } = this;
    while (databases.length < Math.max(this.settings.databases, FEWEST_DATABASES))
      databases.push(new Database(this, databases.length));
  }

  /** For a number that comes from stored data. */
  requireDatabase(index: number): Database {
    if (index < this.databases.length) return this.databases[index];
    throw new StructuredError("the data needs more databases: raise the setting databases", { needed: index + 1 });
  }

  /** Brings `now` up to the clock. */
  tick(): void {
    this.lastCounted = undefined;
    this.now = this.clock.now();
  }

  listen(listener: KeyspaceListener): void {
    this.listeners.push(listener);
    this.onChanged.push(listener.keyChanged.bind(listener));
    if (listener.keyAdded) this.onAdded.push(listener.keyAdded.bind(listener));
    if (listener.keyMentioned) this.onMentioned.push(listener.keyMentioned.bind(listener));
  }

  publish(db: Database, key: Bytes, eventClass: EventClass, event: string): void {
    this.changeCount++;
    for (const tell of this.onChanged) tell(db, key, eventClass, event);
  }

  publishAdded(db: Database, key: Bytes): void {
    for (const tell of this.onAdded) tell(db, key);
  }

  mention(db: Database, key: Bytes, eventClass: EventClass, event: string): void {
    for (const tell of this.onMentioned) tell(db, key, eventClass, event);
  }

  /** To be told of every time at which something is to expire. */
  expects(time: number): void {
    this.quietUntil = Math.min(this.quietUntil, time);
  }

  /** Removes every key and hash field whose time has come. */
  expireDue(): void {
    if (this.now < this.quietUntil) return;
    for (const db of this.databases) db.expireDue();
    const others = this.listeners.map((listener) => listener.expiring?.() ?? Infinity);
    this.quietUntil = Math.min(...this.databases.map((db) => db.nextExpiry), ...others);
  }

  flush(db: Database, ofAll = false): void {
    this.changeCount++;
    for (const listener of this.listeners) listener.flushing?.(db, ofAll);
    db.clear();
  }

  announceFlushOfSlots(db: Database, isFlushed: (slot: number) => boolean): void {
    for (const listener of this.listeners) listener.flushingSlots?.(db, isFlushed);
  }

  swap(a: Database, b: Database): void {
    this.changeCount++;
    [a.index, b.index] = [b.index, a.index];
    this.databases[a.index] = a;
    this.databases[b.index] = b;
    for (const listener of this.listeners) listener.swapped?.(a, b);
  }
}
