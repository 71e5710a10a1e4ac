// What WITHOUTCOUNT, and so dialect 4, lets Redis leave out.
import type { Bytes } from "../../../base/bytes.js";
import type { Work } from "../../../base/slices.js";
import { topK } from "../../../base/top-k.js";
import { type DocList, listOf } from "../../../search/query/doc-list.js";
import { copied, type DefectPolicy } from "../../defect.js";
import { orderIgnored, sortedInPart } from "../defects.js";

import type { Evidence } from "../query/evidence.js";
import { type Matches, narrowed } from "../query/execute.js";
import type { Node } from "../query/nodes.js";
import { Scores } from "../query/scores.js";
import type { Accepted } from "../request/accept.js";
import { type NumberOrder, trimmedRange, walkedByNumber } from "./number-walk.js";
import { DEFAULT_SORT_MAX } from "../../../search/aggregate/default-max.js";

export type Shortcut =
  /** The oldest matches are the results. */
  | { readonly kind: "first-found" }
  /** The matches are found by going through the numbers that they are sorted by. */
  | ({ readonly kind: "by-number" } & NumberOrder);

/** Redis does not look inside a conjunction or a phrase that has a weight. */
const hasWords = (node: Node): boolean =>
  "children" in node
    ? ((node.kind !== "and" && node.kind !== "phrase") || (node.weight ?? 1) === 1) && node.children.some(hasWords)
    : "word" in node;

const sortKeyOf = ({ request }: Accepted): Bytes | undefined => request.arrangement?.keys?.[0]?.name;

/** What Redis fails to order the results by. */
function lostOrderOf(accepted: Accepted): string | undefined {
  const { index, request, query } = accepted;
  const name = sortKeyOf(accepted);
  if (!request.skipsCount || query.knn) return undefined;
  if (name !== undefined)
    return index.definitionOf(name)?.type === "NUMERIC" || hasWords(query.root) ? undefined : `SORTBY ${name}`;
  const { scorer } = query.options;
  return scorer?.startsWith("BM25STD") && hasWords(query.root) ? `SCORER ${scorer}` : undefined;
}

export const ignoresOrder = (accepted: Accepted, policy: DefectPolicy): boolean =>
  copied(orderIgnored, { clause: lostOrderOf(accepted) }, policy) ?? false;

export function numberOrderOf({ index, request, query }: Accepted): NumberOrder | undefined {
  const { keys, offset = 0, limit = 0 } = request.arrangement ?? {};
  if (!request.skipsCount || query.knn || !keys?.length) return undefined;
  const field = index.definitionOf(keys[0].name);
  const wanted = offset + limit || DEFAULT_SORT_MAX;
  return field?.type === "NUMERIC" ? { field, descending: keys[0].descending, wanted } : undefined;
}

export function shortcutFor(accepted: Accepted, policy: DefectPolicy): Shortcut | undefined {
  const { request, query } = accepted;
  if (!request.skipsCount || query.knn) return undefined;
  const order = numberOrderOf(accepted);
  if (order) return { kind: "by-number", ...order };
  const isUnranked = (sortKeyOf(accepted) === undefined && !hasWords(query.root)) || ignoresOrder(accepted, policy);
  return isUnranked ? { kind: "first-found" } : undefined;
}

/** The last first. Keys without the number are left out, of equal ones the oldest stay, and no word counts in a score. */
export function* bestByNumber(
  { index, request: { config }, query }: Accepted,
  order: NumberOrder,
  matches: Matches,
  policy: DefectPolicy,
): Work<Matches> {
  const { history, documents, ages } = index;
  const numbers = index.structureOf(order.field);
  const sign = order.descending ? -1 : 1;
  const bestOf = (docs: Iterable<number>): number[] =>
    topK(
      [...docs].filter((doc) => !Number.isNaN(numbers.valueOf(doc))),
      order.wanted,
      (a, b) => sign * (numbers.valueOf(a) - numbers.valueOf(b)) || index.byAge(a, b),
    );
  function strays(found: readonly number[], best: readonly number[]): boolean | undefined {
    const keyOnlyIn = (some: readonly number[], others: ReadonlySet<number>): Bytes | undefined =>
      some.filter((doc) => !others.has(doc)).map((doc) => documents.keyOf(doc))[0];
    const [lost, added] = [keyOnlyIn(best, new Set(found)), keyOnlyIn(found, new Set(matches.docs))];
    return copied(sortedInPart, { lost, added }, policy);
  }

  if (query.root.kind === "range") {
    const ranks = history && trimmedRange(history, query.root, order);
    const kept = ranks && [...matches.docs].filter((doc) => ranks.has(ages.ranks.get(doc)));
    return kept && strays(kept, bestOf(matches.docs)) ? narrowed(matches, kept) : matches;
  }
  const best = bestOf(matches.docs);
  const walked = history && bestOf(yield* walkedByNumber(index, history, query, order, config));
  const docs = listOf((walked && strays(walked, best) ? walked : best).reverse());
  const scorer = query.scorer(index, query.options, config);
  const evidenceFor = (some: DocList): Evidence => ({ kind: "value", docs: some, weight: 1, frequency: 1 });
  return { ...matches, docs, scores: new Scores(docs, scorer, evidenceFor, documents.idLimit) };
}

export function* takeShortcut(
  shortcut: Shortcut,
  accepted: Accepted,
  matches: Matches,
  policy: DefectPolicy,
): Work<Matches> {
  if (shortcut.kind === "by-number") return yield* bestByNumber(accepted, shortcut, matches, policy);
  return { ...matches, docs: accepted.index.ages.inOrder(matches.docs) };
}
