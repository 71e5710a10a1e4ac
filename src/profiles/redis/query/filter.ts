import type { Bytes } from "../../../base/bytes.js";
import type { Work } from "../../../base/slices.js";
import { type DocList, select, subtract } from "../../../search/query/doc-list.js";
import type { Distances } from "../../../search/vector/field.js";
import { copied, type DefectPolicy } from "../../defect.js";
import { hitsStray } from "../defects.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import type { Binder } from "./binder.js";
import type { Clause } from "./clauses.js";
import type { Evidence } from "./evidence.js";
import { Leapfrog } from "./leapfrog.js";

/** What a query matches, but for its KNN. */
export interface Filtered {
  readonly docs: DocList;
  /** By alias: those that VECTOR_RANGE yields, for the hits that it speaks for. */
  readonly distances: readonly (readonly [Bytes, Distances])[];
  /** `isAfresh` is for one document, which Redis looks up again. */
  evidenceFor(docs: DocList, isAfresh: boolean): Evidence;
}

/** `root` is what the binder has made. */
export function* filter(root: Clause, binder: Binder, index: RedisIndex, policy: DefectPolicy): Work<Filtered> {
  const { documents, ages } = index;
  let docs = yield* root.matcher.collect();
  if (documents.size < documents.idLimit) docs = select(docs, (doc) => documents.isLive(doc));

  const { canStray, values, terms } = binder;
  let game = binder.leaps || canStray || values.yields.length > 0 ? new Leapfrog(root, ages, canStray) : undefined;
  if (game && canStray) {
    const hits = game.docsAt(game.frogOf(root).spokenFor);
    const keysOf = (some: DocList, others: DocList): Bytes[] =>
      Array.from(subtract(some, others, documents.idLimit), (doc) => documents.keyOf(doc));
    const [lost, added] = [keysOf(docs, hits), keysOf(hits, docs)];
    if (copied(hitsStray, { lost, added }, policy)) docs = hits;
    else if (lost.length > 0) game = undefined;
  }

  const distances = values.yields.map(({ alias, clause, distances }) => {
    if (!game || clause === root) return [alias, distances] as const;
    const spoken = new Set(game.spokenForBy(clause, docs));
    return [alias, new Map([...distances].filter(([doc]) => spoken.has(doc)))] as const;
  });
  const gameFor = (doc: number): Leapfrog | undefined =>
    game && terms.hasCrowds ? new Leapfrog(root, ages, false, doc) : undefined;
  return {
    docs,
    distances,
    evidenceFor: (some, isAfresh) => root.evidenceFor(some, isAfresh ? gameFor(some[0]) : game),
  };
}
