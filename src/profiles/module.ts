import type { Bytes } from "../base/bytes.js";
import type { ReadWriteLock } from "../base/lock.js";
import type { Database } from "../keyspace/database.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import { redisTokenizer } from "../search/analysis/redis-tokenizer.js";
import { type TokenizerChoice, TokenizerRegistry } from "../search/analysis/tokenizer.js";
import { valkeyTokenizer } from "../search/analysis/valkey-tokenizer.js";
import { Catalog } from "../search/catalog.js";
import type { IndexingRules } from "../search/indexing-rules.js";
import type { Schema } from "../search/schema.js";
import type { IndexHost, SearchIndex } from "../search/search-index.js";
import { createSearchSettings, type SearchLimits, type SettingChanges } from "../search/settings.js";
import type { Warn } from "../search/warnings.js";
import type { Settings } from "../base/settings.js";
import type { CommandError } from "../protocol/errors.js";

/** The lines of INFO by the title of their section. */
export type InfoSections = Readonly<Record<string, Readonly<Record<string, string | number>>>>;

/** What a profile keeps in one server besides its indexes. */
export interface ProfileState {
  /** Settings of its own, and for those that CONFIG offers, their name there and their name here. */
  readonly config: Settings;
  readonly configNames: readonly (readonly [offered: string, own: string])[];
  /** The index that goes by this other name. */
  aliased(db: Database, name: Bytes): SearchIndex | undefined;
  toCommands(db: Database): Iterable<Bytes[]>;
}

/** The part of a profile that says what the module holds. */
export interface IndexMaker {
  /** The registered tokenizer that indexes get by default. */
  readonly tokenizer: string;
  readonly indexing: IndexingRules;
  readonly settings?: SettingChanges;
  unknownIndex(name: Bytes, db: number): CommandError;
  /** For a schema that the same profile has read. */
  createIndex(schema: Schema, tokenizer: TokenizerChoice, db: Database, search: SearchModule): SearchIndex;
  createState?(search: SearchModule): ProfileState;
  moduleInfo?(search: SearchModule): InfoSections;
}

/** Everything about search that one server holds. */
export class SearchModule implements IndexHost {
  readonly settings: ReturnType<typeof createSearchSettings>;
  readonly limits: SearchLimits;
  /** How often each of the things that INFO counts has happened. */
  readonly counts = new Map<string, number>();
  readonly catalog = new Catalog();
  readonly tokenizers = new TokenizerRegistry([valkeyTokenizer, redisTokenizer]);
  readonly state: ProfileState | undefined;
  /** What indexes created from now on are bound to. */
  tokenizer: TokenizerChoice;
  /** If set, FT.CREATE replies at once and leaves its backfill for someone else to run. */
  defersBackfill = false;
  /** False for a query that only looks on: it adds to no statistics, opens no cursor and keeps no index alive. */
  readonly leavesTraces: boolean = true;
  warn: Warn = () => {};

  constructor(
    readonly keyspace: Keyspace,
    private readonly profile: IndexMaker,
    /** Whether to give the real server's answer, and not the documented one, where the two differ. */
    readonly copiesDefects: boolean,
  ) {
    this.settings = createSearchSettings(profile.settings);
    this.limits = this.settings.values;
    this.tokenizer = this.tokenizers.choose(profile.tokenizer);
    keyspace.listen(this.catalog);
    this.state = profile.createState?.(this);
    keyspace.isPinned = (db, key) => this.busy && this.locksFor(db, [key]).some((lock) => lock.held);
  }

  get rules(): IndexingRules {
    return this.profile.indexing;
  }

  /** Whether paused work holds any index's lock. Cheap enough to ask before every write. */
  get busy(): boolean {
    for (const index of this.catalog.all) if (index.lock.held) return true;
    return false;
  }

  /** The locks that a write to these keys needs, always in the same order; without keys, every lock. */
  locksFor(db?: Database, keys?: readonly Bytes[]): ReadWriteLock[] {
    const affects = (index: SearchIndex): boolean =>
      !keys || ((!db || index.db === db) && keys.some((key) => index.covers(key)));
    return this.catalog.all.filter(affects).map((index) => index.lock);
  }

  requireIndex(db: Database, name: Bytes): SearchIndex {
    const index = this.catalog.find(db, name) ?? this.state?.aliased(db, name);
    if (!index) throw this.profile.unknownIndex(name, db.index);
    return index;
  }

  /** The index is empty until its backfill, which the catalog has, is run. */
  createIndex(db: Database, schema: Schema): SearchIndex {
    const index = this.profile.createIndex(schema, this.tokenizer, db, this);
    this.catalog.add(index);
    return index;
  }

  /** Commands that rebuild what the module holds besides indexes, to be run after the database's FT.CREATEs. */
  extraCommands(db: Database): Iterable<Bytes[]> {
    return this.state?.toCommands(db) ?? [];
  }

  count(event: string, times = 1): void {
    if (this.leavesTraces) this.counts.set(event, (this.counts.get(event) ?? 0) + times);
  }

  info(): InfoSections {
    return this.profile.moduleInfo?.(this) ?? { Search: this.totals() };
  }

  totals(): Record<string, string | number> {
    const { catalog } = this;
    const total = (count: (index: SearchIndex) => number): number =>
      catalog.all.reduce((sum, index) => sum + count(index), 0);
    const backfilling = total((index) => Number(!catalog.backfillOf(index).finished));
    return {
      search_number_of_indexes: catalog.all.length,
      search_number_of_attributes: total((index) => index.fields.length),
      search_total_indexed_documents: total((index) => index.documents.size),
      search_number_of_active_indexes_indexing: backfilling,
      search_background_indexing_status: backfilling > 0 ? "IN_PROGRESS" : "NO_ACTIVITY",
    };
  }

  /** Ends background work. */
  close(): void {
    for (const index of this.catalog.all) this.catalog.remove(index);
  }
}
