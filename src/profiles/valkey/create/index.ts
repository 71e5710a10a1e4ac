import { type Bytes, isValidUtf8, upperAscii } from "../../../base/bytes.js";
import type { ArgReader } from "../../../protocol/args.js";
import { hashTagOf } from "../../../protocol/hash-tag.js";
import { formatSignificant } from "../../../search/number-format.js";
import { DEFAULT_STOP_WORDS, type Schema } from "../../../search/schema.js";
import type { SearchLimits } from "../../../search/settings.js";
import type { Caller } from "../../profile.js";
import {
  type OptionReaders,
  readChoice,
  readFloat,
  readInt32,
  readOptions,
  readText,
  readUint32,
} from "../arguments.js";
import { DEFAULT_PUNCTUATION, readFields } from "./fields.js";
import { checkRange, invalid, withPrefix } from "../errors.js";
import type { Release } from "../releases.js";

/** What may stand, in any order, between the prefixes and SCHEMA. */
interface IndexOptions {
  punctuation: Bytes;
  stopWords: readonly Bytes[];
  offsets: boolean;
  stemmed: boolean;
  minStemSize: number;
  skipInitialScan: boolean;
  score: number;
  scoreField: Bytes | undefined;
}

const TEXT_OPTIONS: OptionReaders<IndexOptions> = {
  PUNCTUATION: (options, args) => (options.punctuation = readText(args)),
  WITHOFFSETS: (options) => (options.offsets = true),
  NOOFFSETS: (options) => (options.offsets = false),
  NOSTEM: (options) => (options.stemmed = false),
  NOSTOPWORDS: (options) => (options.stopWords = []),
  STOPWORDS(options, args) {
    const count = readUint32(args);
    if (count > args.remaining)
      throw invalid(
        "Missing argument for STOPWORDS. The count does not match the number of arguments provided for STOPWORDS",
      );
    options.stopWords = args.take(count);
  },
  MINSTEMSIZE(options, args) {
    options.minStemSize = readInt32(args);
    if (options.minStemSize <= 0) throw invalid("MINSTEMSIZE must be positive");
  },
};

/** The value after a keyword, if the keyword comes next. */
const valueOf = <T>(args: ArgReader, keyword: string, read: (args: ArgReader) => T): T | undefined =>
  args.accept(keyword) ? withPrefix(`Bad arguments for ${keyword}: `, () => read(args)) : undefined;

function refuseIfNext(args: ArgReader, keyword: string): void {
  if (args.accept(keyword)) throw invalid(`The parameter \`${keyword}\` is not supported`);
}

function readPrefixes(args: ArgReader, tag: Bytes | undefined, limits: SearchLimits): Bytes[] {
  const count = valueOf(args, "PREFIX", readUint32);
  if (count === undefined && tag) throw invalid("PREFIX parameter is required for hash-tagged indexes");
  if (!count) return [""];
  if (count > args.remaining) throw invalid(`Bad arguments for PREFIX: \`${count}\` is outside acceptable bounds`);
  const most = limits["max-prefixes"];
  checkRange(count, 0, most, `Number of prefixes (${count}) exceeds the maximum allowed (${most})`);
  const prefixes = args.take(count);
  if (prefixes.some((prefix) => hashTagOf(prefix) !== tag))
    throw invalid(
      tag
        ? "All PREFIX arguments must contain the same hash tag as the index"
        : "PREFIX argument(s) must not contain a hash tag",
    );
  return prefixes;
}

const withoutCovered = (prefixes: readonly Bytes[]): Bytes[] =>
  prefixes.filter((prefix, at) => !prefixes.slice(0, at).some((earlier) => prefix.startsWith(earlier)));

function readScore(args: ArgReader, options: IndexOptions, { hasDocumentScores }: Release): void {
  const score = (options.score = valueOf(args, "SCORE", readFloat) ?? options.score);
  if (hasDocumentScores ? score < 0 || score > 1 : score !== 1) {
    const rule = hasDocumentScores ? "The value must be between 0.0 and 1.0" : "The only supported value is `1.0`";
    throw invalid(`\`SCORE\` parameter with a value \`${formatSignificant(score, 6)}\` is not supported. ${rule}`);
  }
  if (!hasDocumentScores) refuseIfNext(args, "SCORE_FIELD");
  options.scoreField = valueOf(args, "SCORE_FIELD", readText) ?? options.scoreField;
}

function readLanguage(args: ArgReader): void {
  valueOf(args, "LANGUAGE", () => readChoice(args, ["ENGLISH"]));
  refuseIfNext(args, "LANGUAGE_FIELD");
}

/** Before TEXT, the few that there were had a fixed order. */
function readIndexOptions(args: ArgReader, release: Release): IndexOptions {
  const options: IndexOptions = {
    punctuation: DEFAULT_PUNCTUATION,
    stopWords: DEFAULT_STOP_WORDS,
    offsets: true,
    stemmed: true,
    minStemSize: 4,
    skipInitialScan: false,
    score: 1,
    scoreField: undefined,
  };
  refuseIfNext(args, "FILTER");
  if (!release.hasText) {
    readLanguage(args);
    readScore(args, options, release);
    refuseIfNext(args, "PAYLOAD_FIELD");
    return options;
  }
  for (let before = 0; before < args.position;) {
    before = args.position;
    readScore(args, options, release);
    readLanguage(args);
    if (args.accept("SKIPINITIALSCAN")) options.skipInitialScan = true;
    refuseIfNext(args, "PAYLOAD_FIELD");
    readOptions(args, TEXT_OPTIONS, options);
  }
  if (options.punctuation === "") throw invalid("PUNCTUATION string cannot be empty");
  return options;
}

function readSchema(release: Release, limits: SearchLimits, args: ArgReader): Schema {
  const name = readText(args);
  const tag = hashTagOf(name);
  if (tag && !release.hasText) throw invalid("Index name must not contain a hash tag");
  const keyType = valueOf(args, "ON", () => readChoice(args, ["HASH", "JSON"])) ?? "HASH";
  const prefixes = readPrefixes(args, tag, limits);
  const { stemmed, skipInitialScan, score, scoreField, ...text } = readIndexOptions(args, release);
  const keyword = readText(args);
  if (upperAscii(keyword) !== "SCHEMA") throw invalid(`Unexpected parameter \`${keyword}\`, expecting \`SCHEMA\``);
  const fields = readFields(args, { release, limits, stemmed });
  return {
    name,
    keyType,
    prefixes,
    fields,
    text: { ...text, language: "english" },
    skipInitialScan,
    score,
    scoreField,
    command: args.argv,
  };
}

export function parseCreate(
  release: Release,
  { db, search, cluster }: Caller,
  args: ArgReader,
  requireReadable?: (schema: Schema) => void,
): Schema {
  const { catalog, limits } = search;
  const schema = readSchema(release, limits, args);
  const { name, keyType, fields } = schema;
  requireReadable?.(schema);
  const most = limits["max-indexes"];
  const tooMany = `Maximum number of indexes reached (${most}). Cannot create additional indexes.`;
  checkRange(catalog.all.length + 1, 0, most, tooMany);
  if (catalog.find(db, name))
    throw invalid(`Index ${name}${release.isForVectorsOnly ? "" : ` in database ${db.index}`} already exists.`);
  const twin = fields.find(({ alias }, at) => fields.findIndex((other) => other.alias === alias) < at);
  if (twin) throw invalid(`Index field ${release.isForVectorsOnly ? "" : `\`${twin.alias}\` `}already exists`);
  // A definition travels between the nodes as text.
  if (cluster && !args.argv.every(isValidUtf8))
    throw invalid("Unable to unpack metadata for index schema fingerprint calculation");
  const unrooted = keyType === "JSON" && fields.find(({ identifier }) => !identifier.startsWith("$"));
  if (unrooted)
    search.warn(
      "value-not-indexed",
      `Valkey Search accepts the JSON path ${unrooted.identifier} but finds no string or number by it; begin it with "$.".`,
    );
  return { ...schema, prefixes: withoutCovered(schema.prefixes) };
}
