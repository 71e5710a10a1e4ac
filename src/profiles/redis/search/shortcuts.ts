// What WITHOUTCOUNT, and so dialect 4, lets Redis leave out.
import type { Bytes } from "../../../base/bytes.js";
import { select } from "../../../search/query/doc-list.js";
import { copied, type DefectPolicy } from "../../defect.js";
import { orderIgnored } from "../defects.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import type { Matches } from "../query/execute.js";
import type { Node } from "../query/nodes.js";
import type { Accepted } from "../request/accept.js";
import type { FieldOf } from "../schema.js";

export type Shortcut =
  /** The oldest matches are the results. */
  | { readonly kind: "first-found" }
  /** The matches are found by going through the numbers that they are sorted by. */
  | { readonly kind: "by-number"; readonly field: FieldOf<"NUMERIC"> };

/** Redis does not look inside a conjunction that has a weight. */
const hasWords = (node: Node): boolean =>
  "children" in node
    ? (node.kind !== "and" || (node.weight ?? 1) === 1) && node.children.some(hasWords)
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

export function shortcutFor(accepted: Accepted, policy: DefectPolicy): Shortcut | undefined {
  const { index, request, query } = accepted;
  if (!request.skipsCount || query.knn) return undefined;
  const name = sortKeyOf(accepted);
  const field = name === undefined ? undefined : index.definitionOf(name);
  if (field?.type === "NUMERIC") return { kind: "by-number", field };
  const isUnranked = (name === undefined && !hasWords(query.root)) || ignoresOrder(accepted, policy);
  return isUnranked ? { kind: "first-found" } : undefined;
}

export function takeShortcut(shortcut: Shortcut, index: RedisIndex, matches: Matches): Matches {
  if (shortcut.kind === "first-found") return { ...matches, docs: index.ages.inOrder(matches.docs) };
  const numbers = index.structureOf(shortcut.field);
  return { ...matches, docs: select(matches.docs.slice(), (doc) => !Number.isNaN(numbers.valueOf(doc))) };
}
