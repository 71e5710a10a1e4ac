import type { Bytes } from "../../../base/bytes.js";
import { notEmulated } from "../../../protocol/errors.js";
import type { DefectPolicy } from "../../defect.js";
import { invalid } from "../arguments.js";
import type { Config } from "../config.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { languageNamed } from "../languages.js";
import { type RedisTextField, textFieldsOf } from "../schema.js";
import { checkKnn, checkLookup, checkNodes, settleAlias } from "./checks.js";
import { expand } from "./expansion.js";
import { type Condition, flatten, type Knn, type Node } from "./nodes.js";
import type { Options } from "./options.js";
import { Parser } from "./parser.js";
import { type ScorerFactory, scorerNamed } from "./scorers.js";
import { runToEnd } from "../../../base/slices.js";
import { blobSize } from "../indexing/vectors.js";
import { Binder } from "./binder.js";
import { NOTHING } from "./clauses.js";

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

/** A query's text, and the parts of its command that bear on it. */
export interface Asked {
  readonly text: Bytes;
  readonly options: Options;
  readonly config: Config;
  readonly conditions?: readonly Condition[];
}

/** The query as it is written. */
export function parseTerms(
  index: RedisIndex,
  { text, options, config }: Asked,
  policy: DefectPolicy,
): { root?: Node; knn?: Knn } {
  if (text.length > MAX_QUERY_BYTES) throw notEmulated(`queries of more than ${MAX_QUERY_BYTES} bytes`);
  return new Parser(text, policy, index, options, options.dialect ?? config.DEFAULT_DIALECT).parse();
}

function nodeOf(index: RedisIndex, condition: Condition, dialect: number): Node {
  const field = index.definitionOf(condition.name);
  if ("range" in condition && field?.type === "NUMERIC") return { kind: "range", field, range: condition.range };
  if ("circle" in condition && field?.type === "GEO") return { kind: "circle", field, ...condition.circle };
  if (dialect === 1) return { kind: "nothing" };
  const { name } = condition;
  if (field) throw invalid(`Field is not a ${"range" in condition ? "numeric" : "geo"} field, field: ${name}`);
  throw invalid("range" in condition ? `Unknown Field '${name}'` : `Unknown Field, field: ${name}`);
}

/** The nodes for FILTER, GEOFILTER and INKEYS, in that order. */
function restrictionsOf(index: RedisIndex, { conditions = [], options: { inKeys } }: Asked, dialect: number): Node[] {
  if (conditions.length === 0 && !inKeys) return [];
  const nodes = conditions
    .toSorted((a, b) => Number("circle" in a) - Number("circle" in b))
    .map((condition) => nodeOf(index, condition, dialect));
  return inKeys ? [...nodes, { kind: "keys", keys: inKeys }] : nodes;
}

/** A restriction goes to the front of a conjunction that is the whole query. */
function restricted(root: Node | undefined, restriction: Node, isWhole: boolean): Node {
  if (!root) return restriction;
  const takesIn = isWhole && (root.kind === "and" || root.kind === "phrase");
  return takesIn
    ? { ...root, children: [restriction, ...root.children] }
    : { kind: "and", children: [restriction, root] };
}

function confined(node: Node, fields: readonly RedisTextField[]): Node {
  const scope = node.scope?.filter((field) => fields.includes(field)) ?? fields;
  if (!("children" in node)) return { ...node, scope };
  return { ...node, scope, children: node.children.map((child) => confined(child, fields)) };
}

function distanceAliasesOf(index: RedisIndex, nodes: readonly Node[], knn: Knn | undefined): Bytes[] {
  const aliases = knn?.alias === undefined ? [] : [knn.alias];
  for (const node of nodes) if (node.kind === "near" && node.alias !== undefined) aliases.push(node.alias);
  for (const [at, alias] of aliases.entries()) {
    if (index.field(alias)) throw invalid(`Property \`${alias}\` already exists in schema`);
    if (aliases.indexOf(alias) < at) throw invalid(`Property \`${alias}\` specified more than once`);
  }
  return aliases;
}

/** Redis does not get to a KNN whose filter names nothing that the index knows of, and so finds no fault in it. */
function checked(index: RedisIndex, knn: Knn, filter: Node | undefined, { options, config }: Asked): Knn {
  try {
    checkKnn(index, knn, filter !== undefined);
    return knn;
  } catch (error) {
    if (!filter || runToEnd(new Binder(index, options, config).bind(filter)) !== NOTHING) throw error;
    return { ...knn, blob: "\0".repeat(blobSize(knn.field)) };
  }
}

export function parseQuery(index: RedisIndex, asked: Asked, policy: DefectPolicy, isScored = true): Query {
  const { options, config } = asked;
  const { dialect = config.DEFAULT_DIALECT, inFields = [], expander = "DEFAULT" } = options;
  const language = options.language === undefined ? index.schema.text.language : languageNamed(options.language);
  if (!language) throw invalid("No such language");
  const scorer = scorerNamed(options.scorer ?? "BM25STD", config);
  const { knn, root: written } = parseTerms(index, asked, policy);

  const start: Node | undefined = knn
    ? written?.kind === "all"
      ? undefined
      : written
    : (written ?? { kind: "nothing" });
  const filter = restrictionsOf(index, asked, dialect).reduce((root, node) => restricted(root, node, !knn), start);
  let root: Node = filter ?? { kind: "all" };
  const nodes = flatten(root);
  checkNodes(index.schema, nodes, options, isScored);
  if (!options.verbatim) root = expand(root, expander, { index, language, policy });

  if (knn) settleAlias(knn);
  for (const node of nodes) checkLookup(index, node, config.MINPREFIX);
  if (inFields.length > 0)
    root = confined(
      root,
      textFieldsOf(index.schema).filter(({ alias }) => inFields.includes(alias)),
    );
  return {
    root,
    knn: knn && checked(index, knn, filter && root, asked),
    options,
    dialect,
    scorer,
    distanceAliases: distanceAliasesOf(index, nodes, knn),
  };
}
