import type { Bytes } from "../../../base/bytes.js";
import { notEmulated } from "../../../protocol/errors.js";
import { invalid } from "../arguments.js";
import type { Config } from "../config.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { STEM_MARK, SYNONYM_MARK } from "../indexing/forms.js";
import { redisStemmer } from "../schema.js";
import { checkNode, checkVectorSearch } from "./checks.js";
import { confine, flatten, type Knn, type Node } from "./nodes.js";
import type { Options } from "./options.js";
import { Parser } from "./parser.js";
import { type ScorerFactory, scorerNamed } from "./scorers.js";

const MAX_QUERY_BYTES = 256 * 1024;

export interface Query {
  /** With its terms expanded to their stems and synonyms. */
  readonly root: Node;
  readonly knn: Knn | undefined;
  readonly options: Options;
  readonly dialect: number;
  readonly scorer: ScorerFactory;
  /** The names under which it yields vector distances. */
  readonly distanceAliases: readonly Bytes[];
}

/** Makes each term a union of itself, its synonyms, the words that have its stem, and the stem as a word. */
function expand(index: RedisIndex, node: Node, language: string): Node {
  if ("children" in node) return { ...node, children: node.children.map((child) => expand(index, child, language)) };
  if (node.kind !== "term" || node.verbatim || node.word === "") return node;
  const { word, scope } = node;
  const children: Node[] = [node];
  for (const group of index.synonyms.groupsByWord.get(word) ?? []) children.push({ kind: "term", word: SYNONYM_MARK + group, expanded: true, scope });
  const stemmed = scope?.filter((field) => field.stemmed);
  if (stemmed?.length !== 0) {
    const stem = redisStemmer(language)(word);
    for (const form of stem === word ? [STEM_MARK + stem] : [STEM_MARK + stem, stem])
      children.push({ kind: "term", word: form, expanded: true, scope: stemmed });
  }
  return children.length > 1 ? { kind: "or", children, scope } : node;
}

/** `conditions` are those of FILTER and GEOFILTER. */
export function parseQuery(
  index: RedisIndex,
  text: Bytes,
  options: Options,
  config: Config,
  conditions: readonly Node[] = [],
): Query {
  if (text.length > MAX_QUERY_BYTES) throw notEmulated(`queries of more than ${MAX_QUERY_BYTES} bytes`);
  const { dialect = config.DEFAULT_DIALECT, inFields = [], inKeys, language = index.schema.text.language } = options;
  const scorer = scorerNamed(options.scorer ?? "BM25STD", config);
  const parsed = new Parser(text, index, options, dialect).parse();
  const { knn } = parsed;
  let root = parsed.root ?? { kind: knn ? "all" : "nothing" };
  if (inFields.length > 0)
    confine(
      root,
      index.textStructures.map(({ field }) => field).filter(({ alias }) => inFields.includes(alias)),
    );
  for (const node of flatten(root)) checkNode(index.schema, node, options);
  if (inKeys) conditions = [...conditions, { kind: "keys", keys: inKeys }];
  if (conditions.length > 0) root = { kind: "and", children: [...conditions, root], slop: -1, inOrder: false };

  if (knn) checkVectorSearch(knn, root.kind === "all" ? "knn" : "hybrid");
  const distanceAliases = [knn, ...flatten(root).filter((node) => node.kind === "near")].flatMap(
    (search) => search?.alias ?? [],
  );
  for (const [at, alias] of distanceAliases.entries()) {
    if (index.field(alias)) throw invalid(`Property \`${alias}\` already exists in schema`);
    if (distanceAliases.indexOf(alias) < at) throw invalid(`Property \`${alias}\` specified more than once`);
  }
  index.uses[dialect - 1]++;
  return {
    root: options.verbatim ? root : expand(index, root, language),
    knn,
    options,
    dialect,
    scorer,
    distanceAliases,
  };
}
