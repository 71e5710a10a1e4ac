import { type Bytes, upToNul } from "../../base/bytes.js";
import { runToEnd } from "../../base/slices.js";
import { inChunks } from "../../keyspace/collection.js";
import type { Database } from "../../keyspace/database.js";
import { CommandError } from "../../protocol/errors.js";
import type { ProfileState, SearchModule } from "../module.js";
import type { Caller } from "../profile.js";
import { copied } from "../defect.js";
import { configNamesOf, createConfig, shownValue } from "./config.js";
import { flushDropsIndexes } from "./defects.js";
import { RedisIndex } from "./indexing/redis-index.js";

/** What the module holds besides its indexes. Aliases and synonyms are kept by their index, and go with it. */
export class RedisState implements ProfileState {
  readonly config = createConfig();
  readonly configNames = configNamesOf(this.config);
  /** The word lists of FT.SPELLCHECK. None is empty. */
  readonly dictionaries = new Map<Bytes, Set<Bytes>>();

  constructor(private readonly search: SearchModule) {
    const flushing = (db: Database, ofAll: boolean): void => {
      const indexes = ofAll ? [] : this.indexesIn(search.keyspace.databases[0]);
      const dropped = copied(flushDropsIndexes, { db, indexes }, search);
      for (const index of dropped ?? []) search.catalog.remove(index);
      if (dropped || db.index === 0) this.dictionaries.clear();
    };
    search.keyspace.listen({
      keyChanged() {},
      flushing,
      swapped: () => this.returnToFirstDatabase(),
      expiring: () => this.dropIdle(),
    });
  }

  aliased(db: Database, name: Bytes): RedisIndex | undefined {
    return this.indexesIn(db).find((index) => index.aliases.has(name));
  }

  /** A TEMPORARY index always takes its keys with it. */
  drop(index: RedisIndex, deletesKeys: boolean): void {
    const { documents, db, schema } = index;
    this.search.catalog.remove(index);
    if (!deletesKeys && schema.idleMs === undefined) return;
    for (let doc = 0; doc < documents.idLimit; doc++) if (documents.isLive(doc)) db.remove(documents.keyOf(doc));
  }

  /** Starts the time of a TEMPORARY index anew. */
  touch(index: RedisIndex): RedisIndex {
    const { keyspace } = this.search;
    index.lookups++;
    if (index.schema.idleMs !== undefined) keyspace.expects((index.expiry = keyspace.now + index.schema.idleMs));
    return index;
  }

  *toCommands(db: Database): Iterable<Bytes[]> {
    for (const { schema, aliases, synonyms } of this.indexesIn(db)) {
      for (const added of schema.additions) yield ["FT.ALTER", schema.name, "SCHEMA", "ADD", ...added];
      // An index that was later created under the same name hides an alias, and would have it refused.
      for (const alias of aliases) if (!this.search.catalog.find(db, alias)) yield ["FT.ALIASADD", alias, schema.name];
      yield* synonyms.toCommands(schema.name);
    }
    if (db.index !== 0) return;
    for (const [name, words] of this.dictionaries) yield* inChunks("FT.DICTADD", name, [...words]);
    const defaults = createConfig();
    for (const name of this.config.names) {
      const value = shownValue(this.config, name) ?? "";
      if (this.config.get(name) !== defaults.get(name) && !this.config.definition(name)?.immutable)
        yield ["FT.CONFIG", "SET", name, value === "unlimited" ? "-1" : value];
    }
  }

  /** Gives the time at which the next index is due. */
  private dropIdle(): number {
    const { catalog, keyspace } = this.search;
    for (const index of catalog.all as readonly RedisIndex[])
      if (index.expiry <= keyspace.now && !index.lock.held) this.drop(index, true);
    return (catalog.all as readonly RedisIndex[]).reduce((first, { expiry }) => Math.min(first, expiry), Infinity);
  }

  /** Indexes exist only in database 0, so after SWAPDB they are built again from the keys that are there now. */
  private returnToFirstDatabase(): void {
    const { catalog, keyspace } = this.search;
    for (const former of catalog.all as readonly RedisIndex[]) {
      if (former.db.index === 0) continue;
      const index = new RedisIndex(
        this.config.values,
        former.schema,
        former.tokenizer,
        keyspace.databases[0],
        this.search,
      );
      for (const alias of former.aliases) index.aliases.add(alias);
      for (const [group, words] of former.synonyms.wordsByGroup) index.addSynonyms(group, words);
      index.expiry = former.expiry;
      catalog.remove(former);
      runToEnd(catalog.add(index).run());
    }
  }

  private indexesIn(db: Database): RedisIndex[] {
    return this.search.catalog.in(db) as RedisIndex[];
  }
}

export const stateOf = (search: SearchModule): RedisState => search.state as RedisState;

/** By name or alias, from any database. */
export function findIndex({ search }: Caller, written: Bytes): RedisIndex | undefined {
  const [db] = search.keyspace.databases;
  const name = upToNul(written);
  search.keyspace.expireDue();
  return (search.catalog.find(db, name) as RedisIndex | undefined) ?? stateOf(search).aliased(db, name);
}

/** Counts as a use. Commands word it differently when there is none. */
export function indexNamed(caller: Caller, name: Bytes, otherwise = `${upToNul(name)}: no such index`): RedisIndex {
  const index = findIndex(caller, name);
  if (!index) throw new CommandError("unknown index", { index: name }, otherwise);
  return caller.search.leavesTraces ? stateOf(caller.search).touch(index) : index;
}

export const indexToQuery = (caller: Caller, name: Bytes): RedisIndex =>
  indexNamed(caller, name, `No such index ${upToNul(name)}`);
