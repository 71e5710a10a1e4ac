import { type Bytes, upperAscii } from "../../../../base/bytes.js";
import type { Work } from "../../../../base/slices.js";
import { CommandError } from "../../../../protocol/errors.js";
import { select } from "../../../query/doc-list.js";
import { withTimeout } from "../../../query/execute.js";
import { type Config, DEFAULT_TIMEOUT_MS } from "../config.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { type Distances, widened } from "../indexing/vectors.js";
import { Binder } from "./binder.js";
import { ABSENCE, type Evidence } from "./evidence.js";
import type { Occurrences } from "./occurrences.js";
import type { Options } from "./options.js";
import type { Query } from "./query.js";

/** Valid until the index's next write. */
export interface Matches {
  /** With KNN, nearest first; otherwise in no meaningful order. */
  readonly docs: Int32Array;
  /** By alias. */
  readonly distances: ReadonlyMap<Bytes, Distances>;
  readonly occurrences: Occurrences;
  evidenceOf(doc: number): Evidence;
  scoreOf(doc: number): number;
}

export function* findMatches(index: RedisIndex, query: Query, config: Config): Work<Matches> {
  const { root, knn, options, scorer } = query;
  const { documents } = index;
  const binder = new Binder(index, options, config);
  const { distances, occurrences } = binder;
  const clause = knn && root.kind === "all" ? undefined : yield* binder.bind(root);
  let docs = clause && select(yield* clause.matcher.collect(), (doc) => documents.isLive(doc));
  if (knn) {
    const ef = knn.settings.find(([name]) => upperAscii(name) === "EF_RUNTIME");
    const breadth = ef && Math.min(Number(ef[1]), documents.size);
    const nearest = index.structureOf(knn.field).nearest(widened(knn.blob, knn.field), knn.k, breadth, docs);
    distances.set(knn.alias as Bytes, nearest);
    docs = Int32Array.from(nearest.keys());
  }
  const scoring = { index, options, config };
  const evidenceOf = (doc: number): Evidence => clause?.evidenceOf(doc) ?? ABSENCE;
  const scoreOf = (doc: number): number => scorer(scoring, doc, evidenceOf(doc));
  return { docs: docs as Int32Array, distances, occurrences, evidenceOf, scoreOf };
}

const timedOut = (): CommandError => new CommandError("query timed out", {}, "Timeout limit was reached");

/** The default timeout is not applied: on a busy machine it would fail queries that the real server answers. */
export function withinTimeout<T>(work: Work<T>, { timeoutMs }: Options, { TIMEOUT }: Config): Work<T> {
  const limit = timeoutMs ?? (TIMEOUT === DEFAULT_TIMEOUT_MS ? 0 : TIMEOUT);
  return limit > 0 ? withTimeout(work, limit, timedOut) : work;
}
