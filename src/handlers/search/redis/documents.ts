// The commands of RediSearch 1, which are now other ways to write and read hashes.
import { type Bytes, lowerAscii } from "../../../base/bytes.js";
import { Hash } from "../../../keyspace/hash.js";
import { wordingLimits } from "../../../profiles/limits.js";
import { bindExpression, isMissingValue } from "../../../profiles/redis/aggregate/evaluation.js";
import { Properties } from "../../../profiles/redis/aggregate/properties.js";
import { parseExpression } from "../../../profiles/redis/aggregate/syntax.js";
import { isTrue } from "../../../profiles/redis/aggregate/values.js";
import {
  type Blame,
  type Clauses,
  invalid,
  readClauses,
  readNumber,
  readText,
  saying,
} from "../../../profiles/redis/arguments.js";
import { withSpecialField } from "../../../profiles/redis/create.js";
import type { RedisIndex } from "../../../profiles/redis/indexing/redis-index.js";
import { languageNamed } from "../../../profiles/redis/languages.js";
import { indexNamed } from "../../../profiles/redis/state.js";
import type { ArgReader } from "../../../protocol/args.js";
import { OK, type Reply, status } from "../../../protocol/reply.js";
import type { Stage } from "../../../search/aggregate/stages.js";
import type { SearchContext } from "../context.js";

interface AddOptions {
  replaces?: boolean;
  merges?: boolean;
  mustExist?: boolean;
  payload?: Bytes;
  language?: Bytes;
  condition?: Bytes;
}

const badOption =
  (name: string): Blame =>
  (reason) =>
    invalid(`Parsing error for document option ${name}: ${reason}`);

const ADD_OPTIONS: Clauses<AddOptions> = {
  REPLACE: (options) => (options.replaces = true),
  PARTIAL: (options) => (options.merges = true),
  NOCREATE: (options) => (options.mustExist = true),
  PAYLOAD: (options, args) => (options.payload = readText(args, badOption("PAYLOAD"))),
  LANGUAGE: (options, args) => (options.language = readText(args, badOption("LANGUAGE"))),
  IF: (options, args) => (options.condition = readText(args, badOption("IF"))),
};

/** A condition on a field that the document lacks is not met. */
function meets(index: RedisIndex, key: Bytes, condition: Bytes): boolean {
  const doc = index.documents.idOf(key);
  if (doc === undefined) throw invalid("");
  const stages: Stage[] = [];
  const properties = new Properties(index, stages, false);
  const slotOf = (name: Bytes): number =>
    properties.require(name, `Property \`${name}\` not loaded nor in pipeline`).slot;
  const expression = bindExpression(parseExpression(condition), { slotOf });
  const [row] = stages.reduce((rows, stage) => stage.push(rows), [[doc]] as Parameters<Stage["push"]>[0]);
  try {
    return isTrue(expression(row));
  } catch (error) {
    if (isMissingValue(error)) return false;
    throw error;
  }
}

export function ftAdd(context: SearchContext, args: ArgReader): Reply {
  const { db } = context;
  const index = indexNamed(context, args.next());
  const [key, scoreText] = [args.next(), args.peek()];
  const score = readNumber(args, saying("Could not parse document score"));
  if (score < 0 || score > 1) throw invalid("Score must be between 0 and 1");
  const { replaces, merges, mustExist, payload, language, condition } = readClauses<AddOptions>(args, ADD_OPTIONS, {});
  if (!args.accept("FIELDS"))
    throw invalid(args.done ? "No field list found" : `Unknown keyword \`${args.next()}\` provided`);
  if (args.remaining % 2 !== 0) throw invalid("Fields must be specified in FIELD VALUE pairs");
  if (language !== undefined && !languageNamed(language)) throw invalid("Unsupported language");
  const former = db.get(key);
  if (former !== undefined && !(former instanceof Hash)) throw invalid("Invalid Redis key");
  if (!former && mustExist) throw invalid("Document does not exist");
  if (former && !replaces) throw invalid("Document already exists");
  if (former && condition !== undefined && !wordingLimits(() => meets(index, key, condition))) return status("NOADD");

  const pairs = args.rest();
  const specials = { score: score !== 1 || merges ? scoreText : undefined, language, payload };
  for (const kind of ["score", "language", "payload"] as const) {
    const value = specials[kind];
    if (value === undefined) continue;
    pairs.push(`__${kind}`, value);
    index.extend(withSpecialField(index.schema, kind, `__${kind}`));
  }
  if (former && !merges) db.remove(key);
  if (pairs.length === 0) return OK;
  const hash = db.getOrCreate(key, Hash);
  for (let at = 0; at < pairs.length; at += 2) hash.set(pairs[at], pairs[at + 1]);
  db.changed(key, "hash", "hset");
  return OK;
}

export function ftDel(context: SearchContext, args: ArgReader): Reply {
  indexNamed(context, args.next());
  return Number(context.db.remove(args.next()));
}

export function ftMGet(context: SearchContext, args: ArgReader): Reply[] {
  context.keyspace.expireDue();
  const { schema, documents } = indexNamed(context, args.next());
  const hidden = [schema.languageField, schema.scoreField, schema.payloadField].map((name) => name && lowerAscii(name));
  return args.rest().map((key) => {
    if (documents.idOf(key) === undefined) return null;
    const value = context.db.peek(key);
    const pairs = value instanceof Hash ? value.toPairs() : [];
    return pairs.flatMap((name, at) =>
      at % 2 === 1 || hidden.includes(lowerAscii(name)) ? [] : [name, pairs[at + 1] || null],
    );
  });
}

export const ftGet = (context: SearchContext, args: ArgReader): Reply => ftMGet(context, args)[0];
