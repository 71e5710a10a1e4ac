import type { Bytes } from "../base/bytes.js";
import type { EventClass, KeyspaceListener } from "../keyspace/changes.js";
import type { Database } from "../keyspace/database.js";
import { Backfill } from "./backfill.js";
import type { SearchIndex } from "./search-index.js";

/** The indexes of all databases, kept in step with their keys. They follow a database through SWAPDB. */
export class Catalog implements KeyspaceListener {
  /** In order of creation. */
  all: readonly SearchIndex[] = [];
  private readonly backfills = new Map<SearchIndex, Backfill>();

  in(db: Database): SearchIndex[] {
    return this.all.filter((index) => index.db === db);
  }

  find(db: Database, name: Bytes): SearchIndex | undefined {
    return this.all.find((index) => index.db === db && index.schema.name === name);
  }

  /** Returns the index's backfill, not yet begun. */
  add(index: SearchIndex): Backfill {
    this.all = [...this.all, index];
    const backfill = this.rescan(index);
    backfill.finished ||= index.schema.skipInitialScan;
    return backfill;
  }

  /** Gives the index a new backfill, not yet begun, in place of any that it has. */
  rescan(index: SearchIndex): Backfill {
    const former = this.backfills.get(index);
    if (former) former.finished = true;
    const backfill = new Backfill(index);
    backfill.finished = index.db.size === 0;
    this.backfills.set(index, backfill);
    return backfill;
  }

  /** The index must be in the catalog. */
  backfillOf(index: SearchIndex): Backfill {
    return this.backfills.get(index) as Backfill;
  }

  remove(index: SearchIndex): void {
    this.backfillOf(index).finished = true;
    this.backfills.delete(index);
    this.all = this.all.filter((other) => other !== index);
  }

  keyChanged(db: Database, key: Bytes, _eventClass: EventClass, event: string): void {
    for (const index of this.all) if (index.db === db && index.covers(key)) index.keyChanged(key, event);
  }

  flushing(db: Database, ofAll: boolean): void {
    for (const index of this.in(db)) if (!index.outlivesFlush(ofAll)) this.remove(index);
  }

  flushingSlots(db: Database, isFlushed: (slot: number) => boolean): void {
    for (const index of this.in(db)) index.flushingSlots(isFlushed);
  }
}
