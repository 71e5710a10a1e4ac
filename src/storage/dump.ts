import type { Bytes } from "../base/bytes.js";
import type { Database } from "../keyspace/database.js";
import { Hash } from "../keyspace/hash.js";
import type { Stream } from "../keyspace/stream/stream.js";
import type { Structure, Value } from "../keyspace/value.js";
import type { TokenizerChoice } from "../search/analysis/tokenizer.js";
import type { SearchIndex } from "../search/search-index.js";
import type { Call } from "../execution/session.js";
import type { CommitContext, Write } from "../execution/commits.js";
import type { Keyspace } from "../keyspace/keyspace.js";
import type { SearchModule } from "../profiles/module.js";
import { dumpPortably } from "../rdb/stream.js";

export interface StoredWrite extends Write {
  /** Of the index that this command creates. */
  readonly tokenizer?: TokenizerChoice;
}

export interface Entry {
  readonly db: number;
  readonly key: Bytes;
  readonly value: Value;
  readonly expiresAt: number | undefined;
}

export const holdsData = (keyspace: Keyspace, search: SearchModule): boolean =>
  search.catalog.all.length > 0 || keyspace.libraries.all.length > 0 || keyspace.databases.some((db) => db.size > 0);

function commandsForValue(key: Bytes, value: Value): Bytes[][] {
  if (typeof value === "string") return [["SET", key, value]];
  // No other command sets all of a stream's counters and times.
  return Array.from(value.toCommands?.(key) ?? [["RESTORE", key, "0", dumpPortably(value as Stream)]]);
}

export function commandsFor(key: Bytes, value: Value, expiresAt: number | undefined): Bytes[][] {
  const commands = commandsForValue(key, value);
  if (expiresAt !== undefined) commands.push(["PEXPIREAT", key, String(expiresAt)]);
  return commands;
}

/**
 * A server's indexes and keys at one instant, as the commands that rebuild them on an empty one. Taking it copies
 * only references, so whoever reads it while writes go on must show each write to `preserveFrom` first.
 */
export class Dump {
  private readonly parts: (StoredWrite | Entry)[][];
  private readonly copies = new Map<Structure, Structure>();

  constructor(keyspace: Keyspace, search: SearchModule) {
    const libraries = keyspace.libraries.toCommands().map((argv) => ({ db: 0, argv }));
    this.parts = [libraries, ...keyspace.databases.flatMap((db) => partsOf(search, db))];
  }

  /** Copies the values that a write is about to change in place. */
  preserveFrom({ session, command, argv }: Call): void {
    for (const key of command.keysIn(argv)) {
      const value = session.db.peek(key);
      if (typeof value === "object" && !this.copies.has(value)) this.copies.set(value, value.clone());
    }
  }

  *writes(): Generator<StoredWrite, void> {
    for (const part of this.parts)
      for (const item of part) {
        if ("argv" in item) yield item;
        else for (const argv of this.rebuild(item)) yield { db: item.db, argv };
      }
  }

  private rebuild({ key, value, expiresAt }: Entry): Bytes[][] {
    return commandsFor(key, typeof value === "object" ? (this.copies.get(value) ?? value) : value, expiresAt);
  }
}

/**
 * Indexes come after the keys, which is how the real server takes them best. But a SKIPINITIALSCAN index holds only
 * the keys written after it. Each key therefore comes after the last such index that holds it and before the next,
 * which gives every index the same keys again, here and on a real server.
 */
function partsOf(search: SearchModule, db: Database): (StoredWrite | Entry)[][] {
  const indexes = search.catalog.in(db);
  const skipping = indexes.filter(({ schema }) => schema.skipInitialScan);
  const creation = ({ schema, tokenizer }: SearchIndex): StoredWrite => ({
    db: db.index,
    argv: schema.command,
    tokenizer,
  });
  const stages: (StoredWrite | Entry)[][] = [[], ...skipping.map((index) => [creation(index)])];
  for (const key of db.keys())
    stages[skipping.findLastIndex(({ documents }) => documents.idOf(key) !== undefined) + 1].push(entryOf(db, key));

  const scanning = indexes.filter((index) => !skipping.includes(index));
  const extras = Array.from(search.extraCommands(db), (argv) => ({ db: db.index, argv }));
  return [...stages, scanning.map(creation), extras];
}

function entryOf(db: Database, key: Bytes): Entry {
  const value = db.peek(key) as Value;
  // Fields expire without a write command to announce it.
  const changesByItself = value instanceof Hash && value.nextExpiry !== undefined;
  return { db: db.index, key, value: changesByItself ? value.clone() : value, expiresAt: db.expiresAt(key) };
}

/** The dumps of one server that are being read while it serves. */
export class LiveDumps {
  private readonly open = new Set<Dump>();

  constructor(
    private readonly keyspace: Keyspace,
    private readonly search: SearchModule,
    private readonly commits: CommitContext,
  ) {}

  /** Not in the middle of a commit that will be logged after it. */
  take(): Dump {
    // Registered only now, so that a server that never dumps pays nothing for each write.
    this.commits.addCheck("dumps", (call): undefined => {
      for (const dump of this.open) dump.preserveFrom(call);
    });
    const dump = new Dump(this.keyspace, this.search);
    this.open.add(dump);
    return dump;
  }

  release(dump: Dump): void {
    this.open.delete(dump);
  }
}
