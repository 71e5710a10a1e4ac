import { type Bytes, upperAscii } from "../../../../base/bytes.js";
import { parseInteger } from "../../../../protocol/args.js";
import { notEmulated } from "../../../../protocol/errors.js";
import { parseDouble } from "../../../../protocol/numbers.js";
import { invalid } from "../arguments.js";
import type { Config } from "../config.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { STEM_MARK } from "../indexing/structures.js";
import { blobSize } from "../indexing/vectors.js";
import { type RedisField, redisStemmer } from "../schema.js";
import { confine, flatten, type Knn, type Node, type VectorSearch } from "./nodes.js";
import type { Options } from "./options.js";
import { Parser } from "./parser.js";
import { type Scorer, scorerNamed } from "./scorers.js";

const MAX_QUERY_BYTES = 256 * 1024;

export interface Query {
  /** With its terms expanded to their stems and synonyms. */
  readonly root: Node;
  readonly knn: Knn | undefined;
  readonly options: Options;
  readonly dialect: number;
  readonly scorer: Scorer;
  /** The names under which it yields vector distances. */
  readonly distanceAliases: readonly Bytes[];
}

function checkVectorSearch(search: VectorSearch, use: "knn" | "hybrid" | "range"): void {
  const { field, blob, settings } = search;
  const refuse = (problem: string): Error => invalid(`Error parsing vector similarity parameters: ${problem}`);
  if (blob.length !== blobSize(field))
    throw invalid(
      `Error parsing vector similarity query: query vector blob size (${blob.length}) ` +
        `does not match index's expected size (${blobSize(field)}).`,
    );
  const isGraph = field.vector.algorithm === "HNSW";
  const seen = new Set<Bytes>();
  for (const [written, value] of settings) {
    const name = upperAscii(written);
    const steersHybrid = name === "HYBRID_POLICY" || name === "BATCH_SIZE";
    if (!steersHybrid && !(isGraph && (name === "EPSILON" || (name === "EF_RUNTIME" && use !== "range"))))
      throw refuse("Invalid option");
    if (seen.has(name)) throw refuse("Field was specified twice");
    if (steersHybrid && use !== "hybrid") throw refuse("hybrid query attributes were sent for a non-hybrid query");
    if (name === "EPSILON" && use !== "range") throw refuse("range query attributes were sent for a non-range query");
    if (name === "HYBRID_POLICY") {
      if (!/^(BATCHES|ADHOC_BF)$/i.test(value)) throw refuse("invalid hybrid policy was given");
    } else if (!(((name === "EPSILON" ? parseDouble : parseInteger)(value) ?? 0) > 0))
      throw refuse("Invalid value was given");
    seen.add(name);
  }
}

function checkEmptyString(fields: readonly RedisField[]): void {
  if (fields.length > 0 && !fields.some((field) => field.indexesEmpty))
    throw invalid("Use `INDEXEMPTY` in field creation in order to index and query for empty strings");
}

function check({ schema }: RedisIndex, node: Node): void {
  if (node.kind === "term" && node.word === "") checkEmptyString(node.scope ?? []);
  else if (node.kind === "tag" && node.patterns.some(({ kind, word }) => kind === "term" && word === ""))
    checkEmptyString([node.field]);
  else if (node.kind === "range" && node.range.min > node.range.max)
    throw invalid(
      `Invalid numeric range (min > max): @${node.field.alias}:[${node.range.min.toFixed(6)} ${node.range.max.toFixed(6)}]`,
    );
  else if (node.kind === "near") {
    checkVectorSearch(node, "range");
    if (node.radius < 0)
      throw invalid(`Error parsing vector similarity query: negative radius (${node.radius}) given in a range query`);
  } else if (node.kind === "suffix" || node.kind === "infix" || node.kind === "wildcard") {
    const hasTrie = schema.fields.some(({ type, suffixTrie }) => type === "TEXT" && suffixTrie);
    if (hasTrie && node.scope?.some((field) => !field.suffixTrie))
      throw invalid("Contains query on fields without WITHSUFFIXTRIE support");
  }
}

/** Makes each term a union of itself, its synonyms, the words that have its stem, and the stem as a word. */
function expand(index: RedisIndex, node: Node, language: string): Node {
  if ("children" in node) return { ...node, children: node.children.map((child) => expand(index, child, language)) };
  if (node.kind !== "term" || node.verbatim || node.word === "") return node;
  const { word, scope } = node;
  const children: Node[] = [node];
  for (const group of index.synonyms.groupsByWord.get(word) ?? []) children.push({ kind: "synonyms", group, scope });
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
  const scorer = scorerNamed(options.scorer ?? "BM25STD");
  const parsed = new Parser(text, index, options, dialect).parse();
  const { knn } = parsed;
  let root = parsed.root ?? { kind: knn ? "all" : "nothing" };
  if (inFields.length > 0)
    confine(
      root,
      index.textStructures.map(({ field }) => field).filter(({ alias }) => inFields.includes(alias)),
    );
  if (inKeys) conditions = [...conditions, { kind: "keys", keys: inKeys }];
  if (conditions.length > 0) root = { kind: "and", children: [...conditions, root], slop: -1, inOrder: false };

  const nodes = flatten(root);
  for (const node of nodes) check(index, node);
  if (knn) checkVectorSearch(knn, root.kind === "all" ? "knn" : "hybrid");
  const distanceAliases = [knn, ...nodes.filter((node) => node.kind === "near")].flatMap(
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
