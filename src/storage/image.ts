import type { Bytes } from "../base/bytes.js";
import type { Database } from "../keyspace/database.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import { cloneValue, type Value } from "../keyspace/value.js";
import type { SearchModule } from "../profiles/module.js";
import type { SearchIndex } from "../search/search-index.js";
import type { StoredWrite } from "./dump.js";
import type { FunctionLibrary } from "../keyspace/libraries.js";

interface SavedKey {
  readonly key: Bytes;
  readonly value: Value;
  readonly expiresAt: number | undefined;
}

interface SavedDatabase {
  readonly keys: readonly SavedKey[];
  /** By the name of an index, the keys that it is not to have. */
  readonly leftOut: ReadonlyMap<Bytes, readonly Bytes[]>;
}

const saveKey = (db: Database, key: Bytes): SavedKey => ({
  key,
  value: cloneValue(db.peek(key) as Value),
  expiresAt: db.expiresAt(key),
});

const keysOutside = ({ db, documents }: SearchIndex): Bytes[] =>
  db.keys().filter((key) => documents.idOf(key) === undefined);

/** The commands that make the indexes, with their aliases, synonyms and the like. */
export const definitionsOf = (keyspace: Keyspace, search: SearchModule): StoredWrite[] =>
  keyspace.databases.flatMap((db) => [
    ...search.catalog.in(db).map(({ schema, tokenizer }) => ({ db: db.index, argv: schema.command, tokenizer })),
    ...Array.from(search.extraCommands(db), (argv) => ({ db: db.index, argv })),
  ]);

/** A copy in memory of a server's data. Unlike a dump it holds the values themselves, which is quicker to put back. */
export class Image {
  readonly definitions: readonly StoredWrite[];
  private readonly libraries: readonly FunctionLibrary[];
  private readonly databases: readonly SavedDatabase[];

  constructor(keyspace: Keyspace, search: SearchModule, backfills: "finished" | "as they stand") {
    const isPartial = (index: SearchIndex): boolean =>
      index.schema.skipInitialScan || (backfills === "as they stand" && !search.catalog.backfillOf(index).finished);
    this.definitions = definitionsOf(keyspace, search);
    this.libraries = keyspace.libraries.all;
    this.databases = keyspace.databases.map((db) => {
      const partial = search.catalog.in(db).filter(isPartial);
      return {
        keys: db.keys().map((key) => saveKey(db, key)),
        leftOut: new Map(partial.map((index) => [index.schema.name, keysOutside(index)])),
      };
    });
  }

  get highestDatabase(): number {
    return Math.max(
      this.databases.findLastIndex(({ keys }) => keys.length > 0),
      this.definitions.at(-1)?.db ?? 0,
    );
  }

  /** For a server that has the definitions and nothing else. */
  putKeysInto(keyspace: Keyspace, search: SearchModule): void {
    // A copy of a library starts afresh, with its local variables as they were when it was loaded.
    keyspace.libraries.all = this.libraries.map((library) => ({ ...library }));
    for (const [dbIndex, { keys, leftOut }] of this.databases.entries()) {
      if (keys.length === 0) continue;
      const db = keyspace.databases[dbIndex];
      for (const { key, value, expiresAt } of keys) {
        db.replace(key, cloneValue(value), expiresAt);
        db.changed(key, "generic", "restore");
      }
      for (const [name, absent] of leftOut)
        for (const key of absent) search.requireIndex(db, name).update(key, undefined);
    }
  }
}
