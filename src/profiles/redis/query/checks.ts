// What Redis refuses in a query that it has been able to parse.
import { type Bytes, decodeUtf8, lowerAscii, upperAscii } from "../../../base/bytes.js";
import { formatSignificant } from "../../../search/number-format.js";
import { InvalidShape, parseShape } from "../../../search/shape/shape.js";
import { invalid } from "../arguments.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { describeInvalidShape } from "../indexing/shapes.js";
import { blobSize } from "../indexing/vectors.js";
import { parseArgument, parseWhole } from "../numbers.js";
import { fixed } from "../replies.js";
import { type RedisField, type RedisSchema, sameNumberedFields } from "../schema.js";
import { checkCircle } from "./bounds.js";
import type { Knn, Node, NodeOf, Pattern, VectorSearch } from "./nodes.js";
import type { Options } from "./options.js";

const MAX_K = 2 ** 58;
const LONGEST_PATTERN = 1024;

const badVectorQuery = (problem: string): Error => invalid(`Error parsing vector similarity query: ${problem}`);
const badSetting = (problem: string): Error => invalid(`Error parsing vector similarity parameters: ${problem}`);

function checkSettings({ field, settings }: VectorSearch, use: "knn" | "hybrid" | "range"): void {
  const isGraph = field.vector.algorithm === "HNSW";
  const given = new Map<Bytes, Bytes>();
  for (const [written, value] of settings) {
    const name = upperAscii(written);
    const steersHybrid = name === "HYBRID_POLICY" || name === "BATCH_SIZE";
    if (!steersHybrid && !(isGraph && (name === "EPSILON" || (name === "EF_RUNTIME" && use !== "range"))))
      throw badSetting("Invalid option");
    if (steersHybrid && use !== "hybrid") throw badSetting("hybrid query attributes were sent for a non-hybrid query");
    if (name === "EPSILON" && use !== "range")
      throw badSetting("range query attributes were sent for a non-range query");
    if (given.has(name)) throw badSetting("Parameter was specified twice");
    if (name === "HYBRID_POLICY") {
      if (!/^(BATCHES|ADHOC_BF)$/i.test(value)) throw badSetting("invalid hybrid policy was given");
    } else if (!(((name === "EPSILON" ? parseArgument : parseWhole)(value) ?? 0) > 0))
      throw badSetting("Invalid value was given");
    given.set(name, upperAscii(value));
  }
  if (given.get("HYBRID_POLICY") !== "ADHOC_BF") return;
  if (given.has("BATCH_SIZE")) throw badSetting("'batch size' is irrelevant for 'ADHOC_BF' policy");
  if (given.has("EF_RUNTIME")) throw badSetting("'EF_RUNTIME' is irrelevant for 'ADHOC_BF' policy");
}

function checkBlob({ field, blob }: VectorSearch): void {
  if (blob.length !== blobSize(field))
    throw badVectorQuery(
      `query vector blob size (${blob.length}) does not match index's expected size (${blobSize(field)}).`,
    );
}

/** Gives the search the name that an attribute has for its distance. */
export function settleAlias(search: VectorSearch): void {
  const { alias, yieldsAs, field } = search;
  if (yieldsAs === undefined) return;
  if (alias !== undefined && lowerAscii(alias) !== lowerAscii(`__${field.alias}_score`))
    throw invalid(`Distance field was specified twice for vector query: ${alias} and ${yieldsAs}`);
  search.alias = yieldsAs;
}

/** Until a key has had a vector in the field, Redis checks nothing. */
export function checkKnn(index: RedisIndex, knn: Knn, isHybrid: boolean): void {
  if (!index.isInUse(knn.field)) return;
  checkBlob(knn);
  checkSettings(knn, isHybrid ? "hybrid" : "knn");
  if (knn.k > MAX_K) throw badVectorQuery(`query KNN K parameter is too large, must not exceed ${BigInt(MAX_K)}`);
}

function checkShape({ field, text }: NodeOf<"shape">): void {
  const shape = parseShape(text, field.surface);
  if (shape instanceof InvalidShape)
    throw invalid(`Error querying geoshape index: ${describeInvalidShape(shape, text)}`);
}

function checkPattern({ fields }: RedisSchema, { kind, word, scope }: Node & Pattern): void {
  if (word.length > LONGEST_PATTERN && decodeUtf8(word).length > LONGEST_PATTERN) {
    const name = kind === "wildcard" ? "Wildcard" : kind.toUpperCase();
    throw invalid(`${name} query string is too long. Maximum allowed length is ${LONGEST_PATTERN}`);
  }
  const hasTrie = fields.some(({ type, suffixTrie }) => type === "TEXT" && suffixTrie);
  if (kind !== "prefix" && hasTrie && scope?.some((field) => !field.suffixTrie))
    throw invalid("Contains query on fields without WITHSUFFIXTRIE support");
}

/** What comes to light only when Redis goes to look a node up. */
export function checkLookup(index: RedisIndex, node: Node, shortestAffix: number): void {
  const { kind } = node;
  if (kind === "circle") checkCircle(node);
  else if (kind === "shape") checkShape(node);
  else if (kind === "nothing" && node.instead?.kind === "circle") checkCircle(node.instead);
  else if (kind === "wildcard") checkPattern(index.schema, node);
  else if (kind === "prefix" || kind === "suffix" || kind === "infix") {
    if (node.word.length >= shortestAffix) checkPattern(index.schema, node);
  } else if (kind === "near") {
    settleAlias(node);
    if (!index.isInUse(node.field)) return;
    checkBlob(node);
    if (node.radius < 0)
      throw badVectorQuery(`negative radius (${formatSignificant(node.radius, 6)}) given in a range query`);
    checkSettings(node, "range");
  }
}

const isUnordered = (field: RedisField): boolean => field.type === "TEXT" && field.unordered;

function checkProximity(schema: RedisSchema, node: Node, options: Options): void {
  if (Math.max(node.slop ?? -1, options.slop ?? -1) < 0 && node.inOrder === undefined && !options.inOrder) return;
  const unordered = sameNumberedFields(schema, node.scope).find(isUnordered);
  if (unordered)
    throw invalid(`slop/inorder are not supported for field with undefined ordering \`${unordered.alias}\``);
}

/** Redis looks for empty strings and unordered fields only if the schema gives cause, and then at ranges too. */
export function checkNodes(schema: RedisSchema, nodes: readonly Node[], options: Options, isScored: boolean): void {
  const { fields } = schema;
  const refusesEmpty = fields.some(({ type, indexesEmpty }) => (type === "TEXT" || type === "TAG") && !indexesEmpty);
  if (!refusesEmpty && !fields.some(isUnordered)) return;
  // From the first tag condition on, the TAG fields so far decide, for text too, and only if hits are scored.
  const tagFields: RedisField[] = [];
  function checkWord(word: Bytes, scope: readonly RedisField[] = []): void {
    const deciding = tagFields.length === 0 ? scope : isScored ? tagFields : [];
    if (word === "" && refusesEmpty && deciding.length > 0 && !deciding.some((field) => field.indexesEmpty))
      throw invalid("Use `INDEXEMPTY` in field creation in order to index and query for empty strings");
  }
  for (const written of nodes) {
    const node = (written.kind === "nothing" && written.instead) || written;
    if (node.kind === "term") checkWord(node.word, node.scope);
    else if (node.kind === "and" || node.kind === "phrase") checkProximity(schema, node, options);
    else if (node.kind === "tag") {
      tagFields.push(node.field);
      for (const pattern of node.patterns)
        if (pattern.kind === "term") for (const word of pattern.parts ?? [pattern.word]) checkWord(word);
    } else if (node.kind === "range" && node.range.min > node.range.max) {
      const { min, max } = node.range;
      throw invalid(`Invalid numeric range (min > max): @${node.field.alias}:[${fixed(min)} ${fixed(max)}]`);
    }
  }
}
