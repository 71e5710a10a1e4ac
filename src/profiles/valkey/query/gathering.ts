// In a cluster each node answers a query from its own keys, and the node that was asked merges the answers.
import { compareBytes } from "../../../base/bytes.js";
import type { Work } from "../../../base/slices.js";
import type { Matches } from "../../../search/query/execute.js";
import type { Query } from "../../../search/query/query.js";
import type { SearchModule } from "../../module.js";
import type { ValkeyIndex } from "../indexing/valkey-index.js";
import { findMatchesAndWarn } from "./matching.js";

/** A query, and who answers it. */
export interface Dispatch {
  readonly query: Query;
  /** The documents of each node that the query is sent to. Absent if the node that was asked answers by itself. */
  readonly shares?: readonly ((doc: number) => boolean)[];
}

/** What a command wants of each node. */
export interface Demand {
  /** How many matches it has a use for. */
  readonly wanted: number;
  /** Tells the matches that a node can load. It leaves the others out, and out of its count. */
  readonly canLoad?: (matches: Matches) => (doc: number) => unknown;
}

export interface Gathered extends Matches {
  /** The sum of the nodes' counts, which for a KNN can be k from each. */
  readonly total: number;
}

/** Merged matches come nearest first, and otherwise by descending key. */
export function* gather(
  search: SearchModule,
  index: ValkeyIndex,
  { query, shares }: Dispatch,
  { wanted, canLoad }: Demand,
): Work<Gathered> {
  if (!shares) {
    const matches = yield* findMatchesAndWarn(search, index, query);
    return { docs: matches.docs, distances: matches.distances, total: matches.docs.length };
  }
  const { knn } = query;
  const sentByEach = knn?.k ?? Math.floor(wanted * search.limits["search-result-buffer-multiplier"]);
  const distances = knn && new Map<number, number>();
  const hits: { doc: number; distance: number; key: string }[] = [];
  let total = 0;
  for (const within of shares) {
    const matches = yield* findMatchesAndWarn(search, index, { ...query, within });
    const loads = canLoad?.(matches);
    total += matches.docs.length;
    for (const doc of matches.docs.subarray(0, sentByEach)) {
      const distance = matches.distances?.get(doc) ?? 0;
      distances?.set(doc, distance);
      if (!loads || loads(doc)) hits.push({ doc, distance, key: index.documents.keyOf(doc) });
      else total--;
    }
  }
  hits.sort((a, b) => a.distance - b.distance || compareBytes(b.key, a.key));
  return { docs: Int32Array.from(hits.slice(0, knn?.k), ({ doc }) => doc), distances, total };
}
