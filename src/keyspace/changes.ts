import type { Bytes } from "../base/bytes.js";
import type { Database, EventClass } from "./database.js";

export type { EventClass };

/** Hears of every change, at once and after it is made. Indexes, WATCH and notifications hang on this. */
export interface KeyspaceListener {
  /** `event` is named as in keyspace notifications. The key may no longer exist. */
  keyChanged(db: Database, key: Bytes, eventClass: EventClass, event: string): void;
  /** Comes before the change that creates the key is reported, when its value may be incomplete. */
  keyAdded?(db: Database, key: Bytes): void;
  /** An event that leaves the key as WATCH and indexes see it: a read has missed it, or a stream's groups have changed. */
  keyMentioned?(db: Database, key: Bytes, eventClass: EventClass, event: string): void;
  /** Called while the keys are still there. `ofAll` tells FLUSHALL from FLUSHDB. */
  flushing?(db: Database, ofAll: boolean): void;
  /** One node of a cluster is flushed. The deletion of each of its keys follows, as the event `flushdb`. */
  flushingSlots?(db: Database, isFlushed: (slot: number) => boolean): void;
  /** Called when the time that was given to `expects` may have come. Gives the next time at which it has something to end. */
  expiring?(): number;
  /** The two have exchanged their numbers. */
  swapped?(a: Database, b: Database): void;
}
