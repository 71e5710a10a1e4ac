import type { Bytes } from "../base/bytes.js";
import { unixMs } from "../base/real-time.js";
import type { Clock } from "../keyspace/clock.js";
import type { Database } from "../keyspace/database.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import { cloneValue, type Value } from "../keyspace/value.js";
import { CommandError, refusal } from "../protocol/errors.js";
import { isError } from "../protocol/reply.js";
import type { TokenizerChoice } from "../search/analysis/tokenizer.js";
import type { ProfileName } from "../profiles/profile.js";
import type { Schema } from "../search/schema.js";
import type { SearchIndex } from "../search/search-index.js";
import type { Server } from "../server/server.js";
import type { Session } from "../execution/session.js";
import { Dump } from "../storage/dump.js";
import type * as Api from "./api.js";
import { runNested } from "./scratch.js";
import { chooseTokenizer } from "./tokenizers.js";

interface SavedKey {
  readonly key: Bytes;
  readonly value: Value;
  readonly expiresAt: number | undefined;
}

interface SavedIndex {
  readonly schema: Schema;
  readonly tokenizer: TokenizerChoice;
  /** The keys that SKIPINITIALSCAN has left out. */
  readonly skipped: readonly Bytes[];
}

interface SavedDatabase {
  readonly keys: readonly SavedKey[];
  readonly indexes: readonly SavedIndex[];
  /** Aliases, synonyms and the like. */
  readonly extraCommands: readonly Bytes[][];
}

const saveKey = (db: Database, key: Bytes): SavedKey => ({
  key,
  value: cloneValue(db.peek(key) as Value),
  expiresAt: db.expiresAt(key),
});

const saveIndex = ({ schema, tokenizer, db, documents }: SearchIndex): SavedIndex => ({
  schema,
  tokenizer,
  skipped: schema.skipInitialScan ? db.keys().filter((key) => documents.idOf(key) === undefined) : [],
});

/** Returns what puts a clock at the same standstill, or as far from the real time. */
function saveClock(saved: Clock): (clock: Clock) => void {
  const { frozen } = saved;
  const offset = saved.now() - (frozen ? 0 : unixMs());
  return (clock) => {
    clock.reset();
    if (frozen) clock.freeze();
    clock.set(offset + (frozen ? 0 : unixMs()));
  };
}

function mustRun(session: Session, argv: readonly Bytes[]): void {
  const reply = runNested(session, argv);
  if (isError(reply)) throw new CommandError("cannot restore", { command: argv[0] }, reply.text);
}

function createIndexes(session: Session, indexes: readonly SavedIndex[]): void {
  const { search } = session;
  const chosen = search.tokenizer;
  try {
    for (const { schema, tokenizer } of indexes) {
      search.tokenizer = tokenizer;
      mustRun(session, schema.command);
    }
  } finally {
    search.tokenizer = chosen;
  }
}

function putBack(db: Database, { key, value, expiresAt }: SavedKey): void {
  db.replace(key, cloneValue(value), expiresAt);
  db.changed(key, "generic", "restore");
}

/** Keys are put back without commands, so the data folder's log has to be told what there is now. */
function logEverything(server: Server): void {
  server.commits.record(0, ["FLUSHALL"]);
  for (const { db, argv } of new Dump(server).writes()) server.commits.record(db, argv);
}

/** All keys and index definitions of a server at one moment. Nothing changes it, and it holds no server. */
export class Snapshot implements Api.Snapshot {
  readonly [Symbol.toStringTag] = "Snapshot";
  // Private at run time too, so that a test runner that prints one does not print the data.
  readonly #profile: ProfileName;
  readonly #databases: readonly SavedDatabase[];
  readonly #setClock: (clock: Clock) => void;

  constructor({ keyspace, search }: Server) {
    this.#profile = search.profile.name;
    this.#setClock = saveClock(keyspace.clock);
    this.#databases = keyspace.databases.map((db) => ({
      keys: db.keys().map((key) => saveKey(db, key)),
      indexes: search.catalog.in(db).map(saveIndex),
      extraCommands: Array.from(search.extraCommands(db)),
    }));
  }

  restoreClock(keyspace: Keyspace): void {
    this.#setClock(keyspace.clock);
    keyspace.tick();
  }

  /** Replaces the server's data, as part of the commit that is under way. */
  restoreTo(server: Server): void {
    const { keyspace, search } = server;
    if (search.profile.name !== this.#profile) throw refusal(`the snapshot is of the ${this.#profile} profile`);
    for (const { tokenizer } of this.#databases.flatMap(({ indexes }) => indexes))
      chooseTokenizer(search, tokenizer.name, tokenizer.version);

    const session = server.openSession();
    mustRun(session, ["FLUSHALL"]);
    this.restoreClock(keyspace);
    for (const [dbIndex, { keys, indexes, extraCommands }] of this.#databases.entries()) {
      session.dbIndex = dbIndex;
      createIndexes(session, indexes);
      for (const argv of extraCommands) mustRun(session, argv);
      for (const key of keys) putBack(session.db, key);
      for (const { schema, skipped } of indexes)
        for (const key of skipped) search.requireIndex(session.db, schema.name).update(key, undefined);
    }
    keyspace.expireDue();
    if (server.settings.dir) logEverything(server);
  }
}
