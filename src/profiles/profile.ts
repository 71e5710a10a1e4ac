import type { Bytes } from "../base/bytes.js";
import type { Work } from "../base/slices.js";
import type { Database } from "../keyspace/database.js";
import type { ArgReader } from "../protocol/args.js";
import type { ProtocolVersion, Reply } from "../protocol/reply.js";
import type { Identity, ProfileName } from "./identity.js";
import type { IndexMaker, SearchModule } from "./module.js";
import type { Matches } from "../search/query/execute.js";
import type { Query, QueryOptions } from "../search/query/query.js";
import type { Schema } from "../search/schema.js";
import type { SearchIndex } from "../search/search-index.js";
import type { ClusterView } from "./cluster-view.js";
import type { Late } from "../base/late.js";

/** Who is asking. */
export interface Caller {
  readonly db: Database;
  readonly search: SearchModule;
  readonly protocol: ProtocolVersion;
  readonly cluster?: ClusterView;
  readonly shuffle: (<T>(items: T[]) => T[]) | undefined;
}

/** A command that has been read and accepted. Its work needs the index's lock. */
export interface Prepared {
  readonly index: SearchIndex;
  readonly work: Work<Reply>;
  /** The command's query, in the form that `findMatches` runs whole or clause by clause. */
  outline(): Query;
}

/** All that differs between the servers that we emulate. `args` stands after the command's name. */
export interface Profile extends IndexMaker {
  readonly name: ProfileName;
  readonly identity: Identity;
  /** If it has this, its `ProfileCommands` work only once that is loaded. The FT.* commands wait for it. */
  readonly code?: Late<unknown>;
  /** Those that its flavor has, and it does not. */
  readonly missingCommands?: readonly string[];
  /** For a command of which the module counts the arguments itself, if it has its own words for that. */
  readonly wrongArity?: (command: string) => Error;
  /** Whether the right to read one prefix of an index is enough for anything, as in Valkey Search 1.0. */
  readonly anyPrefixSuffices?: boolean;
  /** Reads FT.CREATE, and refuses it if the index cannot be added. */
  /** `requireReadable` is for a server that lets a user index only the keys that they may read. */
  parseCreate(caller: Caller, args: ArgReader, requireReadable?: (schema: Schema) => void): Schema;
  parseQuery(search: SearchModule, index: SearchIndex, text: Bytes, options: QueryOptions): Query;
  /** Runs a parsed query, and warns of the traps that it meets. */
  findMatches(search: SearchModule, index: SearchIndex, query: Query): Work<Matches>;
  prepareSearch(caller: Caller, args: ArgReader): Prepared;
  prepareAggregate(caller: Caller, args: ArgReader): Prepared;
  info(caller: Caller, args: ArgReader): Reply;
  /** FT._DEBUG, for a profile that has it. */
  debug?(caller: Caller, args: ArgReader): Reply;
}

export type ProfileCommands = Pick<
  Profile,
  | "indexing"
  | "createIndex"
  | "parseCreate"
  | "parseQuery"
  | "findMatches"
  | "prepareSearch"
  | "prepareAggregate"
  | "info"
>;
