import { type Bytes, upperAscii } from "../../../base/bytes.js";
import { ArgReader } from "../../../protocol/args.js";
import type { Knn, QueryOptions } from "../../../search/query/query.js";
import { vectorBytes, type VectorField } from "../../../search/schema.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { SearchLimits } from "../../../search/settings.js";
import { expectEnd, toUint32 } from "../arguments.js";
import { checkRange, invalid, unknownField, withPrefix } from "../errors.js";
import type { Release } from "../releases.js";

const PREFIX = "Error parsing vector similarity parameters: ";

/** As written: each but the field may be a `$parameter`. */
interface KnnClause {
  readonly k: Bytes;
  readonly field: Bytes;
  readonly vector: Bytes;
  ef?: Bytes;
  alias?: Bytes;
}

export interface WrittenKnn extends Omit<KnnClause, "field"> {
  readonly field: VectorField;
  readonly alias: Bytes;
}

/** `checkNow` is for a release that puts in parameters and reads numbers as it comes to them. */
function readClause(text: Bytes, checkNow?: (word: Bytes) => Bytes): KnnClause {
  if (text === "") throw invalid("Vector query clause is missing");
  if (!text.endsWith("]")) throw invalid(`Expecting ']' got '${text.at(-1)}'`);
  if (text === "]") throw invalid("Missing opening bracket");
  if (!text.startsWith("[")) throw invalid(`Expecting '[' got '${text[0]}'`);
  const words = new ArgReader(text.slice(1, -1).split(" ").filter(Boolean), 0);
  const require = (what: string): Bytes => {
    if (words.done) throw invalid(`${what} argument is missing`);
    const word = words.next();
    const value = what === "Vector field" ? undefined : checkNow?.(word);
    if (value !== undefined && (what === "KNN" || what === "EF_RUNTIME")) toUint32(value);
    return word;
  };

  if (words.done) throw invalid("Missing parameters");
  const keyword = words.next();
  if (upperAscii(keyword) !== "KNN") throw invalid(`\`${keyword}\`. Expecting \`KNN\``);
  const k = require("KNN");
  const field = require("Vector field");
  if (field.length < 2 || field[0] !== "@")
    throw invalid(`Unexpected argument \`${field}\`. Expecting a vector field name, starting with '@'`);
  const clause: KnnClause = { k, field: field.slice(1), vector: require("Blob attribute") };
  while (!words.done) {
    if (words.accept("EF_RUNTIME")) clause.ef = require("EF_RUNTIME");
    else if (words.accept("AS")) clause.alias = require("AS");
    else expectEnd(words);
  }
  return clause;
}

function substitute(word: Bytes, { parameters, usedParameters }: QueryOptions): Bytes {
  if (word[0] !== "$") return word;
  const value = parameters.get(word.slice(1));
  if (value === undefined) throw invalid(`Parameter ${word.slice(1)} not found.`);
  usedParameters.add(word.slice(1));
  return value;
}

function checkCount(name: string, value: number, most: number): void {
  checkRange(value, 1, most, `${name} must be a positive integer greater than 0 and cannot exceed ${most}.`);
}

/** What follows the `=>`, as far as it can be checked without the command's parameters. */
export function readKnn(release: Release, text: Bytes, index: SearchIndex, options: QueryOptions): WrittenKnn {
  const checkNow = release.isForVectorsOnly ? (word: Bytes) => substitute(word, options) : undefined;
  const clause = withPrefix(`${PREFIX}\`${text}\`. `, () => readClause(text, checkNow));
  const field = index.field(clause.field)?.definition;
  if (!field)
    throw release.isForVectorsOnly ? invalid(`Index field \`${clause.field}\` not exists`) : unknownField(clause.field);
  if (field.type !== "VECTOR") throw invalid(`Index field \`${clause.field}\` is not a Vector index `);
  const alias = (checkNow && clause.alias ? checkNow(clause.alias) : clause.alias) || `__${field.alias}_score`;
  return { k: clause.k, field, vector: clause.vector, ef: clause.ef, alias };
}

export function bindKnn(release: Release, written: WrittenKnn, options: QueryOptions): Knn {
  const { field, alias } = written;
  return withPrefix(PREFIX, (): Knn => {
    // The module reads it without a sign, and keeps it with one.
    const k = toUint32(substitute(written.k, options)) | 0;
    const vector = substitute(written.vector, options);
    if (vector.length !== vectorBytes(field))
      throw invalid(
        `query vector blob size (${vector.length}) does not match index's expected size (${vectorBytes(field)}).`,
      );
    const ef = written.ef === undefined ? undefined : toUint32(substitute(written.ef, options));
    // Since 1.1, a parameter after AS must exist, but the distance goes by `$name` all the same.
    if (!release.isForVectorsOnly) substitute(alias, options);
    return { field, k, vector, ef, alias };
  });
}

export function checkKnn(release: Release, knn: Knn, limits: SearchLimits): void {
  if (release.isForVectorsOnly && knn.ef === 0) throw invalid("`EF` value must be positive");
  if (release.isForVectorsOnly && knn.k <= 0) throw invalid("k must be positive");
  if (knn.ef !== undefined && !release.isForVectorsOnly)
    checkCount("`EF_RUNTIME`", knn.ef, limits["max-vector-ef-runtime"]);
  checkCount("KNN parameter", knn.k, limits["max-vector-knn"]);
}
