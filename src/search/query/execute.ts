import type { Bytes } from "../../base/bytes.js";
import { monotonicMs } from "../../base/real-time.js";
import type { Work } from "../../base/slices.js";
import type { SearchIndex } from "../search-index.js";
import type { SearchLimits } from "../settings.js";
import { type DocList, listOf, select } from "./doc-list.js";
import type { Planner } from "./planner.js";
import type { Knn, Query } from "./query.js";

/** Valid until the index's next write. */
export interface Matches {
  /** With KNN, nearest first; of a range alone, by ascending value; otherwise in no meaningful order. */
  readonly docs: Int32Array;
  /** By document, with KNN. */
  readonly distances?: ReadonlyMap<number, number>;
  /** For a `clause`, whose text does not say: tells the words of a document for which it matched. */
  readonly wordsFoundIn?: (doc: number) => (word: Bytes) => boolean;
}

export function* findMatches(index: SearchIndex, query: Query, planner: Planner, limits: SearchLimits): Work<Matches> {
  const { filter, knn, within } = query;
  if (knn && filter.kind === "all" && !within) return nearest(index, knn, undefined, limits);
  const { documents } = index;
  const found = yield* (yield* planner.plan(filter)).collect();
  const live = documents.size < documents.idLimit ? select(found, (doc) => documents.isLive(doc)) : found;
  const docs = within ? select(live, within) : live;
  if (knn) return nearest(index, knn, docs, limits);
  const most = limits["max-nonvector-search-results-fetched"];
  return { docs: docs.length > most ? docs.subarray(0, most) : docs };
}

function nearest(index: SearchIndex, knn: Knn, among: DocList | undefined, limits: SearchLimits): Matches {
  const vectors = index.indexOf(knn.field);
  const filterFirstRatio = limits["prefiltering-threshold-ratio"];
  const distances = vectors.nearest(knn.vector, { k: knn.k, ef: knn.ef, among, filterFirstRatio });
  return { docs: listOf([...distances.keys()]), distances };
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
