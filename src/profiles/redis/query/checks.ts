// What Redis refuses in a query that it has been able to parse.
import { type Bytes, upperAscii } from "../../../base/bytes.js";
import { parsePathLazily } from "../../../json/path.js";
import { parseInteger } from "../../../protocol/args.js";
import { parseDouble } from "../../../base/numbers.js";
import { invalid } from "../arguments.js";
import { blobSize } from "../indexing/vectors.js";
import type { RedisField, RedisSchema } from "../schema.js";
import { fixed } from "../replies.js";
import type { Node, VectorSearch } from "./nodes.js";
import type { Options } from "./options.js";

export function checkVectorSearch(search: VectorSearch, use: "knn" | "hybrid" | "range"): void {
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

/** Whether a JSON path can select several places, whose order is then not defined. */
const isUnordered = ({ identifier }: RedisField): boolean =>
  parsePathLazily(identifier, "redis").steps.some(
    (step) => ("names" in step ? step.names : "indexes" in step ? step.indexes : []).length !== 1,
  );

function checkProximity({ fields }: RedisSchema, node: Node, options: Options): void {
  if (Math.max(node.slop ?? -1, options.slop ?? -1) < 0 && node.inOrder === undefined && !options.inOrder) return;
  const unordered = (node.scope ?? fields).find((field) => field.type === "TEXT" && isUnordered(field));
  if (unordered)
    throw invalid(`slop/inorder are not supported for field \`${unordered.alias}\` since it has undefined ordering`);
}

export function checkNode(schema: RedisSchema, node: Node, options: Options): void {
  const { fields, keyType } = schema;
  if (node.kind === "term" && node.word === "") checkEmptyString(node.scope ?? []);
  else if (node.kind === "tag" && node.patterns.some(({ kind, word }) => kind === "term" && word === ""))
    checkEmptyString([node.field]);
  else if ((node.kind === "and" || node.kind === "phrase") && keyType === "JSON") checkProximity(schema, node, options);
  else if (node.kind === "range" && node.range.min > node.range.max) {
    // Redis looks at ranges only while it looks for empty strings, which some indexes give it no cause to do.
    const { min, max } = node.range;
    if (fields.some(({ type, indexesEmpty }) => (type === "TEXT" || type === "TAG") && !indexesEmpty))
      throw invalid(`Invalid numeric range (min > max): @${node.field.alias}:[${fixed(min)} ${fixed(max)}]`);
  } else if (node.kind === "near") {
    checkVectorSearch(node, "range");
    if (node.radius < 0)
      throw invalid(`Error parsing vector similarity query: negative radius (${node.radius}) given in a range query`);
  } else if (node.kind === "suffix" || node.kind === "infix" || node.kind === "wildcard") {
    const hasTrie = fields.some(({ type, suffixTrie }) => type === "TEXT" && suffixTrie);
    if (hasTrie && node.scope?.some((field) => !field.suffixTrie))
      throw invalid("Contains query on fields without WITHSUFFIXTRIE support");
  }
}
