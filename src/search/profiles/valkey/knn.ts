import { type Bytes, upperAscii, trimAscii } from "../../../base/bytes.js";
import { ArgReader } from "../../../protocol/args.js";
import type { Knn, QueryOptions } from "../../query/query.js";
import { vectorBytes } from "../../schema.js";
import type { SearchIndex } from "../../search-index.js";
import type { SearchLimits } from "../../settings.js";
import { expectEnd, toUint32 } from "./arguments.js";
import { checkRange, invalid, unknownField, withPrefix } from "./errors.js";

const PREFIX = "Error parsing vector similarity parameters: ";

/** As written: each but the field may be a `$parameter`. */
interface KnnClause {
  readonly k: Bytes;
  readonly field: Bytes;
  readonly vector: Bytes;
  ef?: Bytes;
  alias?: Bytes;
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

const readClauseOrExplain = (text: Bytes): KnnClause => withPrefix(`${PREFIX}\`${text}\`. `, () => readClause(text));

const defaultAlias = (field: Bytes): Bytes => `__${field}_score`;

/** What a whole query calls its distance, for those who must know before its parameters have been read. */
export function distanceAliasIn(query: Bytes): Bytes | undefined {
  const arrow = query.indexOf("=>");
  const text = arrow < 0 ? "" : trimAscii(query.slice(arrow + 2));
  if (!text) return undefined;
  const { alias, field } = readClauseOrExplain(text);
  return alias ?? defaultAlias(field);
}

/** What follows the `=>`. */
export function parseKnn(text: Bytes, index: SearchIndex, options: QueryOptions, limits: SearchLimits): Knn {
  const clause = readClauseOrExplain(text);
  const field = index.field(clause.field)?.definition;
  if (!field) throw unknownField(clause.field);
  if (field.type !== "VECTOR") throw invalid(`Index field \`${clause.field}\` is not a Vector index `);

  const knn = withPrefix(PREFIX, (): Knn => {
    const k = toUint32(substitute(clause.k, options));
    const vector = substitute(clause.vector, options);
    if (vector.length !== vectorBytes(field))
      throw invalid(
        `query vector blob size (${vector.length}) does not match index's expected size (${vectorBytes(field)}).`,
      );
    const ef = clause.ef === undefined ? undefined : toUint32(substitute(clause.ef, options));
    const alias = clause.alias === undefined ? defaultAlias(field.alias) : substitute(clause.alias, options);
    return { field, k, vector, ef, alias };
  });
  if (knn.ef !== undefined) checkCount("`EF_RUNTIME`", knn.ef, limits["max-vector-ef-runtime"]);
  checkCount("KNN parameter", knn.k, limits["max-vector-knn"]);
  return knn;
}
