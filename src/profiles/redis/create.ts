import { type Bytes, upperAscii } from "../../base/bytes.js";
import type { ArgReader } from "../../protocol/args.js";
import { CommandError, notEmulated, wrongArity } from "../../protocol/errors.js";
import { parseDouble } from "../../base/numbers.js";
import { compileExpression } from "../../search/aggregate/expression.js";
import { KEY_NAME } from "../../search/aggregate/loading.js";
import type { Value } from "../../search/aggregate/value.js";
import { SEPARATORS } from "../../search/analysis/redis-tokenizer.js";
import type { Document } from "../../search/documents.js";
import { DEFAULT_STOP_WORDS, type Schema } from "../../search/schema.js";
import { wordingLimits } from "../limits.js";
import type { Caller } from "../profile.js";
import { property } from "./aggregate/functions.js";
import { redisLanguage } from "./aggregate/language.js";
import { isTrue } from "./aggregate/values.js";
import { type Clauses, invalid, readClauses, readList, readText } from "./arguments.js";
import { isFieldOption, readFields } from "./create-fields.js";
import { redisIndexing } from "./indexing/values.js";
import { parseLanguage, type RedisField, type RedisSchema } from "./schema.js";

const NARROW_TEXT_FIELDS = 32;

/** What may stand, in any order, before SCHEMA. */
interface IndexOptions {
  readonly flags: Set<string>;
  keyType: Schema["keyType"];
  prefixes: readonly Bytes[];
  stopWords: readonly Bytes[];
  language: string;
  score: number;
  skipInitialScan: boolean;
  filter?: Bytes;
  languageField?: Bytes;
  scoreField?: Bytes;
  payloadField?: Bytes;
}

const INDEX_OPTIONS: Clauses<IndexOptions> = {
  ON(options, args) {
    const keyType: string = upperAscii(readText(args, "ON"));
    if (keyType !== "HASH" && keyType !== "JSON") throw invalid("Invalid rule type");
    options.keyType = keyType;
  },
  LANGUAGE(options, args) {
    const language = parseLanguage(readText(args, "LANGUAGE"));
    if (!language) throw invalid("Invalid language");
    options.language = language;
  },
  SCORE(options, args) {
    options.score = parseDouble(readText(args, "SCORE")) ?? NaN;
    if (!(options.score >= 0 && options.score <= 1)) throw invalid("Invalid score");
  },
  PREFIX: (options, args) => (options.prefixes = readList(args, "PREFIX")),
  STOPWORDS: (options, args) => (options.stopWords = readList(args, "STOPWORDS")),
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
  TEMPORARY() {
    throw notEmulated("TEMPORARY indexes");
  },
};

/** A key for which the expression fails, as it does without a field that it uses, is left out. */
function compileFilter(text: Bytes, keyType: Schema["keyType"], fields: readonly RedisField[]): RedisSchema["filter"] {
  const inputs: ((key: Bytes, document: Document) => Value)[] = [];
  const expression = compileExpression(text, redisLanguage(), {
    field(name) {
      const read = redisIndexing.readerOf(keyType, fields.find(({ alias }) => alias === name)?.identifier ?? name);
      return property(name, inputs.push((key, document) => (name === KEY_NAME ? key : read(document))) - 1);
    },
  });
  function accepts(key: Bytes, document: Document): boolean {
    try {
      return isTrue(wordingLimits(() => expression(inputs.map((input) => input(key, document)))));
    } catch (error) {
      if (error instanceof CommandError) return false;
      throw error;
    }
  }
  return { text, accepts };
}

export function parseCreate({ db, search }: Caller, args: ArgReader): RedisSchema {
  if (args.remaining < 4) throw wrongArity("FT.CREATE");
  if (db.index !== 0) throw invalid("Cannot create index on db != 0");
  const name = args.next();
  if (search.catalog.find(db, name)) throw invalid("Index already exists");
  const { prefixes, stopWords, language, filter, ...options } = readClauses<IndexOptions>(args, INDEX_OPTIONS, {
    flags: new Set(),
    keyType: "HASH",
    prefixes: [],
    stopWords: DEFAULT_STOP_WORDS,
    language: "english",
    score: 1,
    skipInitialScan: false,
  });
  if (!args.accept("SCHEMA")) throw invalid(args.done ? "No schema found" : `Unknown argument \`${args.next()}\``);
  const fields = readFields(args, options.keyType, []);
  const offsets = !options.flags.has("NOOFFSETS");
  return {
    name,
    languageField: undefined,
    scoreField: undefined,
    payloadField: undefined,
    ...options,
    prefixes: prefixes.length > 0 ? prefixes : [""],
    fields,
    filter: filter === undefined ? undefined : compileFilter(filter, options.keyType, fields),
    // Stems are stored as terms of their own, so the engine's table of them stays empty.
    text: { language, punctuation: SEPARATORS, stopWords, offsets, minStemSize: Infinity },
    additions: [],
    command: args.argv,
  };
}

/** The schema after FT.ALTER, whose `args` stand at the new fields. */
export function parseAddedFields(schema: RedisSchema, args: ArgReader): RedisSchema {
  const { command, additions } = schema;
  const added = args.argv.slice(args.position);
  const fields = readFields(args, schema.keyType, schema.fields);
  const [before, after] = [schema.fields, fields].map((all) => all.filter(({ type }) => type === "TEXT").length);
  if (before <= NARROW_TEXT_FIELDS && after > NARROW_TEXT_FIELDS && !schema.flags.has("MAXTEXTFIELDS"))
    throw invalid("Cannot add more fields. Declare index with wide fields to allow adding unlimited fields");
  // After another field, one named `weight` would be read as an option of that field.
  return additions.length > 0 || isFieldOption(added[0])
    ? { ...schema, fields, additions: [...additions, added] }
    : { ...schema, fields, command: command.concat(added) };
}
