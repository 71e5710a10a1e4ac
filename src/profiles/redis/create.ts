import { type Bytes, upperAscii } from "../../base/bytes.js";
import { lazy } from "../../base/lazy.js";
import type { ArgReader } from "../../protocol/args.js";

import { CommandError, wrongArity } from "../../protocol/errors.js";
import { KEY_NAME } from "../../search/aggregate/loading.js";
import type { Value } from "../../search/aggregate/value.js";
import { SEPARATORS } from "../../search/analysis/redis-tokenizer.js";
import type { Document } from "../../search/documents.js";
import { lowerCaseInPlace } from "../../search/analysis/case-folding.js";
import { DEFAULT_STOP_WORDS, type Schema } from "../../search/schema.js";
import { wordingLimits } from "../limits.js";
import type { Caller } from "../profile.js";
import { bindExpression } from "./aggregate/evaluation.js";
import { parseExpression, type Syntax } from "./aggregate/syntax.js";
import { isTrue } from "./aggregate/values.js";
import { type Clauses, CStrings, invalid, readClauses, readList, readText, readWhole } from "./arguments.js";
import { isFieldOption, readFields } from "./create-fields.js";
import { valueReader } from "./indexing/paths.js";
import { languageNamed } from "./languages.js";
import { parseDecimal } from "./numbers.js";
import { type RedisField, type RedisSchema, textFieldsOf } from "./schema.js";

const NARROW_TEXT_FIELDS = 32;

/** What may stand, in any order, before SCHEMA. */
interface IndexOptions {
  readonly flags: Set<string>;
  prefixes: readonly Bytes[];
  stopWords: readonly Bytes[];
  skipInitialScan: boolean;
  idleMs?: number;
  // These are as written.
  keyType?: Bytes;
  language?: Bytes;
  score?: Bytes;
  indexAll?: Bytes;
  filter?: Bytes;
  languageField?: Bytes;
  scoreField?: Bytes;
  payloadField?: Bytes;
}

const INDEX_OPTIONS: Clauses<IndexOptions> = {
  ON: (options, args) => (options.keyType = readText(args, "ON")),
  LANGUAGE: (options, args) => (options.language = readText(args, "LANGUAGE")),
  SCORE: (options, args) => (options.score = readText(args, "SCORE")),
  INDEXALL: (options, args) => (options.indexAll = readText(args, "INDEXALL")),
  PREFIX: (options, args) => (options.prefixes = readList(args, "PREFIX")),
  STOPWORDS: (options, args) => (options.stopWords = [...new Set(readList(args, "STOPWORDS").map(lowerCaseInPlace))]),
  FILTER: (options, args) => (options.filter = readText(args, "FILTER")),
  LANGUAGE_FIELD: (options, args) => (options.languageField = readText(args, "LANGUAGE_FIELD")),
  SCORE_FIELD: (options, args) => (options.scoreField = readText(args, "SCORE_FIELD")),
  PAYLOAD_FIELD: (options, args) => (options.payloadField = readText(args, "PAYLOAD_FIELD")),
  SKIPINITIALSCAN: (options) => (options.skipInitialScan = true),
  NOOFFSETS: ({ flags }) => flags.add("NOOFFSETS").add("NOHL"),
  NOHL: ({ flags }) => flags.add("NOHL"),
  NOFIELDS: ({ flags }) => flags.add("NOFIELDS"),
  NOFREQS: ({ flags }) => flags.add("NOFREQS"),
  MAXTEXTFIELDS: ({ flags }) => flags.add("MAXTEXTFIELDS"),
  ASYNC() {},
  NOSCOREIDX() {},
  TEMPORARY(options, args) {
    const seconds = readWhole(args, "TEMPORARY", -Infinity);
    options.idleMs = seconds === -1 ? undefined : 1000 * seconds;
  },
};

function compileFilter(
  syntax: Syntax,
  keyType: Schema["keyType"],
  fields: readonly RedisField[],
): (key: Bytes, document: Document) => boolean | undefined {
  const inputs: ((key: Bytes, document: Document) => Value)[] = [];
  const slotOf = (name: Bytes): number => {
    const read = valueReader(keyType, fields.find(({ alias }) => alias === name)?.identifier ?? name);
    return inputs.push((key, document) => (name === KEY_NAME ? key : read(document))) - 1;
  };
  const expression = lazy(() => bindExpression(syntax, { slotOf }));
  return (key, document) => {
    try {
      return isTrue(wordingLimits(() => expression()(inputs.map((input) => input(key, document)))));
    } catch (error) {
      if (error instanceof CommandError) return undefined;
      throw error;
    }
  };
}

function parseKeyType(text: Bytes = "HASH"): Schema["keyType"] {
  const keyType: string = upperAscii(text);
  if (keyType !== "HASH" && keyType !== "JSON") throw invalid(`Invalid rule type: ${text}`);
  return keyType;
}

/** What follows the number is passed over. */
function parseScore(text: Bytes = "1"): number {
  const score = parseDecimal(/^[+-]?(nan|inf|(\d+\.?\d*|\.\d+)(e[+-]?\d+)?)/i.exec(text)?.[0] ?? "");
  if (score === undefined || score < 0 || score > 1) throw invalid("Invalid score");
  return score;
}

export function parseCreate({ db, search }: Caller, from: ArgReader): RedisSchema {
  if (from.remaining < 4) throw wrongArity("_FT.CREATE");
  if (db.index !== 0) throw invalid("Cannot create index on db != 0");
  const args = new CStrings(from.argv, from.position);
  const name = args.next();
  if (search.catalog.find(db, name)) throw invalid("Index already exists");
  const defaults = { flags: new Set<string>(), prefixes: [], stopWords: DEFAULT_STOP_WORDS, skipInitialScan: false };
  const options = readClauses<IndexOptions>(args, INDEX_OPTIONS, defaults);
  const { flags, prefixes, stopWords, indexAll = "DISABLE", filter: text } = options;
  const [keyType, score] = [parseKeyType(options.keyType), parseScore(options.score)];
  const language = languageNamed(options.language ?? "english");
  if (!language) throw invalid("Invalid language");
  const filter = text === undefined ? undefined : { text, syntax: parseExpression(text) };
  if (!/^(EN|DIS)ABLE$/i.test(indexAll)) throw invalid("Invalid argument for `INDEXALL`, use ENABLE/DISABLE");
  if (upperAscii(indexAll) === "ENABLE") flags.add("INDEXALL");
  if (!args.accept("SCHEMA")) throw invalid(args.done ? "No schema found" : `Unknown argument \`${args.next()}\``);
  const fields = readFields(args, { name, keyType, flags }, []);
  const { skipInitialScan, idleMs, languageField, scoreField, payloadField } = options;
  const schema: RedisSchema = {
    ...{ name, keyType, flags, fields, score, skipInitialScan, idleMs, languageField, scoreField, payloadField },
    prefixes: prefixes.length > 0 ? prefixes : [""],
    filter: filter && { text: filter.text, accepts: compileFilter(filter.syntax, keyType, fields) },
    // Stems are stored as terms of their own, so the engine's table of them stays empty.
    text: { language, punctuation: SEPARATORS, stopWords, offsets: !flags.has("NOOFFSETS"), minStemSize: Infinity },
    additions: [],
    command: args.argv.with(0, "FT.CREATE"),
  };
  if (textFieldsOf(schema).length > NARROW_TEXT_FIELDS && !flags.has("NOFIELDS")) flags.add("MAXTEXTFIELDS");
  return schema;
}

/** The schema after FT.ALTER, whose `args` stand at the new fields. */
export function parseAddedFields(schema: RedisSchema, args: ArgReader): RedisSchema {
  const { command, additions } = schema;
  const added = args.argv.slice(args.position);
  const fields = readFields(args, schema, schema.fields);
  const isWide = schema.flags.has("MAXTEXTFIELDS") || schema.flags.has("NOFIELDS");
  if (!isWide && textFieldsOf({ ...schema, fields }).length > NARROW_TEXT_FIELDS)
    throw invalid("Cannot add more fields. Declare index with wide fields to allow adding unlimited fields");
  // After another field, one named `weight` would be read as an option of that field.
  return additions.length > 0 || isFieldOption(added[0])
    ? { ...schema, fields, additions: [...additions, added] }
    : { ...schema, fields, command: command.concat(added) };
}

/** FT.ADD gives an index the field for a score, language or payload, if it has none. */
export function withSpecialField(
  schema: RedisSchema,
  kind: "score" | "language" | "payload",
  name: Bytes,
): RedisSchema {
  if (schema[`${kind}Field`] !== undefined) return schema;
  return {
    ...schema,
    [`${kind}Field`]: name,
    command: schema.command.toSpliced(2, 0, `${upperAscii(kind)}_FIELD`, name),
  };
}
