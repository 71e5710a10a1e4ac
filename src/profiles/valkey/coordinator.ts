// How a query, or FT.INFO, is spread over the nodes of a cluster.
import type { Bytes } from "../../base/bytes.js";
import { hashTagOf } from "../../protocol/hash-tag.js";
import type { Query, QueryOptions } from "../../search/query/query.js";
import type { SearchIndex } from "../../search/search-index.js";
import type { Caller } from "../profile.js";
import type { OptionReaders } from "./arguments.js";
import { invalid } from "./errors.js";
import type { SearchModule } from "../module.js";
import { copied } from "../defect.js";
import { alternativesLostInCluster } from "./defects/alternatives-lost-in-cluster.js";

/** What is left open follows the settings. */
export interface Spread {
  localOnly?: boolean;
  allowsPartial?: boolean;
}

export const SPREAD_OPTIONS: OptionReaders<{ readonly spread: Spread }> = {
  ALLSHARDS: ({ spread }) => (spread.allowsPartial = false),
  SOMESHARDS: ({ spread }) => (spread.allowsPartial = true),
  // Our nodes never disagree about an index or a slot.
  CONSISTENT() {},
  INCONSISTENT() {},
};

/** So long the real coordinator waits for a node that is down. We give the same answer at once. */
const WAIT_FOR_A_NODE_MS = 25_000;

export const allowsPartial = ({ limits }: SearchModule, spread: Spread): boolean =>
  spread.allowsPartial ?? limits["enable-partial-results"];

const restricted = (query: Query, { documents }: SearchIndex, covers: (key: Bytes) => boolean): Query => ({
  ...query,
  within: (doc) => covers(documents.keyOf(doc)),
});

function asSentToNodes(query: Query, search: SearchModule): Query {
  if (query.filter.kind === "all" && !query.knn)
    search.warn(
      "star-crashes-cluster",
      "In a cluster, the query * crashes the nodes of Valkey Search; ask for a range that every key is in, such as @n:[-inf +inf].",
    );
  return { ...query, filter: copied(alternativesLostInCluster, query.filter, search) ?? query.filter };
}

/** The query over the keys of the nodes that are asked and that answer. */
export function coordinated(
  { cluster, search }: Caller,
  index: SearchIndex,
  query: Query,
  { timeoutMs }: QueryOptions,
  spread: Spread = {},
): Query {
  if (!cluster) return query;
  if (spread.localOnly) return restricted(query, index, (key) => cluster.isLocal(key));
  const { name } = index.schema;
  const hasOneSlot = hashTagOf(name) !== undefined;
  if (hasOneSlot && cluster.isLocal(name)) return query;
  if (cluster.cannotWait)
    throw invalid(
      "MULTI/EXEC or Lua script are not supported in CME mode unless the query targets a single-slot index on the local node.",
    );
  const sent = asSentToNodes(query, search);
  if (hasOneSlot ? cluster.isReachable(name) : cluster.isAllUp) return sent;
  if ((timeoutMs || search.limits["default-timeout-ms"]) < WAIT_FOR_A_NODE_MS)
    throw invalid("Search operation cancelled due to timeout");
  if (hasOneSlot || !allowsPartial(search, spread)) throw invalid("Deadline Exceeded");
  return restricted(sent, index, (key) => cluster.isReachable(key));
}
