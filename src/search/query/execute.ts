import { monotonicMs } from "../../base/real-time.js";
import type { Work } from "../../base/slices.js";
import type { SearchIndex } from "../search-index.js";
import type { SearchLimits } from "../settings.js";
import { type DocList, listOf, select } from "./doc-list.js";
import type { Planner } from "./planner.js";
import type { Filter, Query } from "./query.js";

/** Valid until the index's next write. */
export interface Matches {
  /** With KNN, nearest first; otherwise in no meaningful order. */
  readonly docs: Int32Array;
  /** By document, with KNN. */
  readonly distances?: ReadonlyMap<number, number>;
}

export function* findMatches(index: SearchIndex, query: Query, planner: Planner, limits: SearchLimits): Work<Matches> {
  const { filter, knn } = query;
  if (!knn) {
    const docs = yield* passing(index, filter, planner);
    const most = limits["max-nonvector-search-results-fetched"];
    return { docs: docs.length > most ? docs.subarray(0, most) : docs };
  }
  const among = filter.kind === "all" ? undefined : yield* passing(index, filter, planner);
  const vectors = index.indexOf(knn.field);
  const filterFirstRatio = limits["prefiltering-threshold-ratio"];
  const distances = new Map<number, number>();
  for (const neighbour of vectors.nearest(knn.vector, { k: knn.k, ef: knn.ef, among, filterFirstRatio }))
    distances.set(vectors.ownerOf(neighbour), neighbour.distance);
  return { docs: listOf([...distances.keys()]), distances };
}

function* passing({ documents }: SearchIndex, filter: Filter, planner: Planner): Work<DocList> {
  const docs = yield* (yield* planner.plan(filter)).collect();
  return documents.size < documents.idLimit ? select(docs, (doc) => documents.isLive(doc)) : docs;
}

/** Gives up, at a pause, once the work has been going for too long. */
export function* withTimeout<T>(work: Work<T>, timeoutMs: number, timedOut: () => Error): Work<T> {
  const deadline = monotonicMs() + timeoutMs;
  for (let step = work.next(); ; step = work.next()) {
    if (step.done) return step.value;
    if (monotonicMs() > deadline) throw timedOut();
    yield;
  }
}
