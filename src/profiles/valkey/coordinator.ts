// How a query, or FT.INFO, is spread over the nodes of a cluster.
import { hashTagOf } from "../../protocol/hash-tag.js";
import { slotOf } from "../../protocol/slots.js";
import type { Query, QueryOptions } from "../../search/query/query.js";
import type { SearchIndex } from "../../search/search-index.js";
import type { NodeView } from "../cluster-view.js";
import type { Caller } from "../profile.js";
import type { OptionReaders } from "./arguments.js";
import { invalid } from "./errors.js";
import type { SearchModule } from "../module.js";
import { filterOnNodes } from "./defects/alternatives-lost-in-cluster.js";
import type { Dispatch } from "./query/gathering.js";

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

const shareOf =
  (node: NodeView, { documents }: SearchIndex) =>
  (doc: number): boolean =>
    node.holdsSlot(slotOf(documents.keyOf(doc)));

function asSentToNodes(query: Query, search: SearchModule): Query {
  if (query.filter.kind === "all" && !query.knn)
    search.warn(
      "star-crashes-cluster",
      "In a cluster, the query * crashes the nodes of Valkey Search; ask for a range that every key is in, such as @n:[-inf +inf].",
    );
  return { ...query, filter: filterOnNodes(query.filter, search) };
}

/** Sends the query to the nodes that can have its keys, or refuses it. */
export function coordinated(
  { cluster, search }: Caller,
  index: SearchIndex,
  query: Query,
  { timeoutMs }: QueryOptions,
  spread: Spread = {},
): Dispatch {
  if (!cluster) return { query };
  if (spread.localOnly) return { query: { ...query, within: shareOf(cluster.local, index) } };
  const { name } = index.schema;
  const slot = hashTagOf(name) === undefined ? undefined : slotOf(name);
  if (cluster.cannotWait) {
    if (slot !== undefined && cluster.local.holdsSlot(slot)) return { query };
    throw invalid(
      "MULTI/EXEC or Lua script are not supported in CME mode unless the query targets a single-slot index on the local node.",
    );
  }
  const sent = asSentToNodes(query, search);
  const asked = cluster.nodes.filter((node) => slot === undefined || node.holdsSlot(slot));
  const answering = asked.filter(({ isUp }) => isUp);
  if (answering.length < asked.length) {
    if ((timeoutMs || search.limits["default-timeout-ms"]) < WAIT_FOR_A_NODE_MS)
      throw invalid("Search operation cancelled due to timeout");
    if (answering.length === 0 || !allowsPartial(search, spread)) throw invalid("Deadline Exceeded");
  }
  return { query: sent, shares: answering.map((node) => shareOf(node, index)) };
}
