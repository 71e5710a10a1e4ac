import { type Bytes, upperAscii } from "../../../base/bytes.js";
import type { Work } from "../../../base/slices.js";
import type { SearchModule } from "../../module.js";
import { type DocList, listOf } from "../../../search/query/doc-list.js";
import type { Distances } from "../../../search/vector/field.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { widened } from "../indexing/vectors.js";
import { stateOf } from "../state.js";
import { Binder } from "./binder.js";
import { type Evidence, noEvidence } from "./evidence.js";
import { filter } from "./filter.js";
import type { Query } from "./query.js";
import { Scores } from "./scores.js";

/** Valid until the index's next write. */
export interface Matches {
  /** With KNN, nearest first; otherwise in no meaningful order. */
  readonly docs: Int32Array;
  /** By alias. */
  readonly distances: ReadonlyMap<Bytes, Distances>;
  /** What a reply under RESP3 says of the query. */
  readonly warnings: readonly Bytes[];
  readonly scores: Scores;
  /** Whether the time ran out before all were read. */
  readonly isPartial?: boolean;
}

const NO_DISTANCES: Matches["distances"] = new Map();

export function* findMatches(search: SearchModule, index: RedisIndex, query: Query): Work<Matches> {
  const config = stateOf(search).config.values;
  const { root, knn, options, scorer } = query;
  const { documents } = index;
  index.garbage.collectIfDue();
  const binder = new Binder(index, options, config);
  const clause = knn && root.kind === "all" ? undefined : yield* binder.bind(root);
  const filtered = clause && (yield* filter(clause, binder, index, search));
  let docs = filtered?.docs;
  let distances = filtered?.distances.length ? new Map(filtered.distances) : NO_DISTANCES;
  if (knn) {
    const ef = knn.settings.find(([name]) => upperAscii(name) === "EF_RUNTIME");
    const breadth = ef && Math.min(Number(ef[1]), documents.size);
    const nearest = index
      .structureOf(knn.field)
      .nearest(widened(knn.blob, knn.field), { k: knn.k, ef: breadth, among: docs, filterFirstRatio: 0 });
    distances = new Map(filtered?.distances).set(knn.alias as Bytes, nearest);
    docs = listOf([...nearest.keys()]);
  }
  for (const { kind, word } of binder.terms.truncated)
    search.warn(
      "expansion-limit",
      `Redis looks for only the first ${config.MAXPREFIXEXPANSIONS} words that the ${kind} term "${word}" stands ` +
        `for, and there are more; make the term narrower, or raise MAXPREFIXEXPANSIONS.`,
    );
  const warnings = binder.terms.truncated.length > 0 ? ["Max prefix expansions limit was reached"] : [];
  function evidenceFor(some: DocList, isAfresh = false): Evidence {
    if (!filtered) return noEvidence(some);
    const evidence = filtered.evidenceFor(some, isAfresh);
    return knn ? { kind: "all", docs: some, weight: 1, parts: [noEvidence(some), evidence] } : evidence;
  }
  const scores = new Scores(docs as DocList, scorer(index, options, config), evidenceFor, documents.idLimit);
  return { docs: docs as DocList, distances, warnings, scores };
}

export function narrowed(matches: Matches, some: readonly number[]): Matches {
  const docs = listOf(some);
  return { ...matches, docs, scores: matches.scores.among(docs) };
}
