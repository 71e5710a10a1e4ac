import type { Bytes } from "../../base/bytes.js";
import { runToEnd } from "../../base/slices.js";
import { inChunks } from "../../keyspace/collection.js";
import type { Database } from "../../keyspace/database.js";
import { CommandError } from "../../protocol/errors.js";
import type { ProfileState, SearchModule } from "../module.js";
import type { Caller } from "../profile.js";
import { createConfig } from "./config.js";
import { configNamesOf } from "./config-names.js";
import { RedisIndex } from "./indexing/redis-index.js";

/** What the module holds besides its indexes. Aliases and synonyms are kept by their index, and go with it. */
export class RedisState implements ProfileState {
  readonly config = createConfig();
  readonly configNames = configNamesOf(this.config);
  /** The word lists of FT.SPELLCHECK. None is empty. */
  readonly dictionaries = new Map<Bytes, Set<Bytes>>();

  constructor(private readonly search: SearchModule) {
    const flushing = (db: Database): void => {
      if (db.index === 0) this.dictionaries.clear();
    };
    search.keyspace.listen({ keyChanged() {}, flushing, swapped: () => this.returnToFirstDatabase() });
  }

  aliased(db: Database, name: Bytes): RedisIndex | undefined {
    return this.indexesIn(db).find((index) => index.aliases.has(name));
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
      const value = this.config.get(name);
      if (value !== defaults.get(name)) yield ["FT.CONFIG", "SET", name, value === "unlimited" ? "-1" : value];
    }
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
      catalog.remove(former);
      runToEnd(catalog.add(index).run());
    }
  }

  private indexesIn(db: Database): RedisIndex[] {
    return this.search.catalog.in(db) as RedisIndex[];
  }
}

export const stateOf = (search: SearchModule): RedisState => search.state as RedisState;

/** By name or alias. Commands word it differently when there is none. */
export function indexNamed({ db, search }: Caller, name: Bytes, otherwise = `${name}: no such index`): RedisIndex {
  const index = search.catalog.find(db, name) ?? stateOf(search).aliased(db, name);
  if (!index) throw new CommandError("unknown index", { index: name }, otherwise);
  return index as RedisIndex;
}

export const indexToQuery = (caller: Caller, name: Bytes): RedisIndex =>
  indexNamed(caller, name, `No such index ${name}`);
