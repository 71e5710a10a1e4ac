// Redis's queries in the engine's form, for tools that run a query, or each of its clauses, under any profile.
import type { Bytes } from "../../../base/bytes.js";
import type { Work } from "../../../base/slices.js";
import type { SearchModule } from "../../module.js";
import type { Matches } from "../../../search/query/execute.js";
import type * as Engine from "../../../search/query/query.js";
import { STEM_MARK, SYNONYM_MARK } from "../indexing/forms.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { stateOf } from "../state.js";
import { termsOf } from "./evidence.js";
import { findMatches } from "./execute.js";
import { explain } from "./explain.js";
import type { Node } from "./nodes.js";
import { parseQuery, type Query } from "./query.js";

/** Each clause carries the query that runs it. */
type Outline = Engine.Filter & { readonly query: Query };

const isExpansion = (node: Node): boolean => node.kind === "term" && node.expanded === true;

function outlineOf(index: RedisIndex, whole: Query, root: Node): Outline {
  const query = { ...whole, root };
  if (root.kind === "all") return { kind: "all", query };
  if (root.kind === "and" || root.kind === "or" || root.kind === "not") {
    const children = root.children.map((child) => outlineOf(index, whole, child));
    if (root.kind === "or")
      return { kind: "or", children, query, isOneTerm: root.children.slice(1).every(isExpansion) };
    return root.kind === "not" ? { kind: "not", children: [children[0]], query } : { kind: root.kind, children, query };
  }
  const lines = explain(index, { ...query, knn: undefined });
  return { kind: "clause", word: lines.map((line) => line.replace(/^ +/, "")).join(" "), query };
}

export function parseOutline(
  search: SearchModule,
  index: RedisIndex,
  text: Bytes,
  options: Engine.QueryOptions,
): Engine.Query {
  const query = parseQuery(index, { text, options, config: stateOf(search).config.values }, search);
  return outlined(index, query);
}

export function outlined(index: RedisIndex, query: Query): Engine.Query {
  const { knn } = query;
  return {
    filter: outlineOf(index, query, query.root),
    knn: knn && { field: knn.field, vector: knn.blob, k: knn.k, ef: undefined, alias: knn.alias as Bytes },
  };
}

export function* findOutlined(search: SearchModule, index: RedisIndex, { filter, knn }: Engine.Query): Work<Matches> {
  const { query } = filter as Outline;
  const { docs, distances, scores } = yield* findMatches(search, index, knn ? query : { ...query, knn: undefined });
  function wordsFoundIn(doc: number): (word: Bytes) => boolean {
    const terms = new Set(termsOf(scores.wholeEvidenceOf(doc)).map(({ text }) => text));
    const stemOf = index.stemmerOf(doc);
    const groupsOf = (word: Bytes): Bytes[] => [...(index.synonyms.groupsByWord.get(word) ?? [])];
    return (word) =>
      [word, STEM_MARK + stemOf(word), ...groupsOf(word).map((group) => SYNONYM_MARK + group)].some((term) =>
        terms.has(term),
      );
  }
  return { docs, distances: knn && distances.get(knn.alias), wordsFoundIn };
}
