import { type Bytes, upperAscii } from "../../../base/bytes.js";
import { ArgReader } from "../../../protocol/args.js";
import type { Knn, QueryOptions } from "../../../search/query/query.js";
import { vectorBytes, type VectorField } from "../../../search/schema.js";
import type { SearchIndex } from "../../../search/search-index.js";
import type { SearchLimits } from "../../../search/settings.js";
import { expectEnd, toUint32 } from "../arguments.js";
import { checkRange, invalid, unknownField, withPrefix } from "../errors.js";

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

function readClause(text: Bytes): KnnClause {
  if (!text.endsWith("]")) throw invalid(`Expecting ']' got '${text.at(-1)}'`);
  if (text === "]") throw invalid("Missing opening bracket");
  if (!text.startsWith("[")) throw invalid(`Expecting '[' got '${text[0]}'`);
  const words = new ArgReader(text.slice(1, -1).split(" ").filter(Boolean), 0);
  const require = (what: string): Bytes => {
    if (words.done) throw invalid(`${what} argument is missing`);
    return words.next();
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
export function readKnn(text: Bytes, index: SearchIndex): WrittenKnn {
  const clause = withPrefix(`${PREFIX}\`${text}\`. `, () => readClause(text));
  const field = index.field(clause.field)?.definition;
  if (!field) throw unknownField(clause.field);
  if (field.type !== "VECTOR") throw invalid(`Index field \`${clause.field}\` is not a Vector index `);
  return { k: clause.k, field, vector: clause.vector, ef: clause.ef, alias: clause.alias ?? `__${field.alias}_score` };
}

export function bindKnn(written: WrittenKnn, options: QueryOptions, limits: SearchLimits): Knn {
  const { field, alias } = written;
  const knn = withPrefix(PREFIX, (): Knn => {
    const k = toUint32(substitute(written.k, options));
    const vector = substitute(written.vector, options);
    if (vector.length !== vectorBytes(field))
      throw invalid(
        `query vector blob size (${vector.length}) does not match index's expected size (${vectorBytes(field)}).`,
      );
    const ef = written.ef === undefined ? undefined : toUint32(substitute(written.ef, options));
    // A parameter after AS must exist, but the distance goes by `$name` all the same.
    substitute(alias, options);
    return { field, k, vector, ef, alias };
  });
  if (knn.ef !== undefined) checkCount("`EF_RUNTIME`", knn.ef, limits["max-vector-ef-runtime"]);
  checkCount("KNN parameter", knn.k, limits["max-vector-knn"]);
  return knn;
}
