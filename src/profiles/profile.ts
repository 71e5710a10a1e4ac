import type { Bytes } from "../base/bytes.js";
import type { Settings } from "../base/settings.js";
import type { Work } from "../base/slices.js";
import type { Database } from "../keyspace/database.js";
import type { ArgReader } from "../protocol/args.js";
import type { CommandError } from "../protocol/errors.js";
import type { ProtocolVersion, Reply } from "../protocol/reply.js";
import type { TokenizerChoice } from "../search/analysis/tokenizer.js";
import type { IndexingRules } from "../search/indexing-rules.js";
import type { SearchModule } from "./module.js";
import type { Matches } from "../search/query/execute.js";
import type { Query, QueryOptions } from "../search/query/query.js";
import type { Schema } from "../search/schema.js";
import type { SearchIndex } from "../search/search-index.js";

export const PROFILE_NAMES = ["valkey", "valkey-1.2", "redis"] as const;
export type ProfileName = (typeof PROFILE_NAMES)[number];

/** How the server presents itself in HELLO, INFO and MODULE LIST. */
export interface Identity {
  readonly server: "valkey" | "redis";
  readonly version: string;
  /** INFO's `redis_version`, which Valkey holds at the release it forked from. */
  readonly redisVersion: string;
  readonly modules: readonly { readonly name: string; readonly version: number }[];
}

/** Who is asking. */
export interface Caller {
  readonly db: Database;
  readonly search: SearchModule;
  readonly protocol: ProtocolVersion;
  readonly shuffle: (<T>(items: T[]) => T[]) | undefined;
}

/** A command that has been read and accepted. Its work needs the index's lock. */
export interface Prepared {
  readonly index: SearchIndex;
  readonly work: Work<Reply>;
}

/** What a profile keeps in one server besides its indexes. */
export interface ProfileState {
  /** Settings of its own, and for those that CONFIG offers, their name there and their name here. */
  readonly config: Settings;
  readonly configNames: readonly (readonly [offered: string, own: string])[];
  /** The index that goes by this other name. */
  aliased(db: Database, name: Bytes): SearchIndex | undefined;
  toCommands(db: Database): Iterable<Bytes[]>;
}

/** All that differs between the servers that we emulate. `args` stands after the command's name. */
export interface Profile {
  readonly name: ProfileName;
  readonly identity: Identity;
  readonly indexing: IndexingRules;
  unknownIndex(name: Bytes, db: number): CommandError;
  /** Reads FT.CREATE, and refuses it if the index cannot be added. */
  parseCreate(caller: Caller, args: ArgReader): Schema;
  /** For a schema that `parseCreate` gave. */
  createIndex(schema: Schema, tokenizer: TokenizerChoice, db: Database, search: SearchModule): SearchIndex;
  createState?(search: SearchModule): ProfileState;
  parseQuery(search: SearchModule, index: SearchIndex, text: Bytes, options: QueryOptions): Query;
  /** Runs a parsed query, and warns of the traps that it meets. */
  findMatches(search: SearchModule, index: SearchIndex, query: Query): Work<Matches>;
  prepareSearch(caller: Caller, args: ArgReader): Prepared;
  prepareAggregate(caller: Caller, args: ArgReader): Prepared;
  info(caller: Caller, args: ArgReader): Reply;
}
