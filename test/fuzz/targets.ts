import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { modulesOf } from "../../src/handlers/module-types.js";
import { JsonDocument } from "../../src/keyspace/json-document.js";
import { parseJson } from "../../src/json/valkey/text.js";
import { parsePathLazily } from "../../src/json/path.js";
import { stringify } from "../../src/json/stringify.js";
import { CommandError } from "../../src/protocol/errors.js";
import { isError } from "../../src/protocol/reply.js";
import { compileExpression, type Language } from "../../src/profiles/valkey/aggregate/syntax.js";
import { bindExpression } from "../../src/profiles/redis/aggregate/evaluation.js";
import { parseExpression } from "../../src/profiles/redis/aggregate/syntax.js";
import { valkeyLanguage } from "../../src/profiles/valkey/aggregate/language.js";
import { MAIN } from "../../src/profiles/valkey/releases.js";
import { readOptions } from "../../src/server/config/options.js";
import { Server } from "../../src/server/server.js";
import { dumpValue, restoreValue } from "../../src/rdb/payload.js";
import { unseal } from "../../src/rdb/seal.js";
import { Source } from "../../src/rdb/source.js";
import { Omissions } from "../../src/storage/fixtures/fixture.js";
import { indexCommands } from "../../src/storage/fixtures/index-commands.js";
import { readRdbFile } from "../../src/storage/fixtures/rdb-file.js";
import { read } from "../protocol/support.js";
import {
  CLAUSES,
  DATA_COMMANDS,
  EXPRESSIONS,
  JSON_PATHS,
  JSON_TEXTS,
  REDIS_QUERIES,
  REQUESTS,
  VALKEY_QUERIES,
} from "./corpora.js";
import { type Corpus, mutations } from "./mutator.js";
import { RDB_FILES } from "./rdb-corpus.js";
import { prepared } from "../../src/server/core.js";

/** Says whether the input was accepted, and throws for anything but a clean refusal. `turn` chooses among options. */
type Attempt = (input: string, turn: number) => boolean | Promise<boolean>;

export interface Target {
  readonly name: string;
  readonly corpus: Corpus;
  open(): Attempt | Promise<Attempt>;
}

function succeeds(work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (error instanceof CommandError) return false;
    throw error;
  }
}

const floats = (...numbers: number[]) => Buffer.from(Float32Array.from(numbers).buffer).toString("latin1");

const SHARED_FIELDS = "t TEXT WITHSUFFIXTRIE u TEXT n NUMERIC v VECTOR HNSW 6 TYPE FLOAT32 DIM 2 DISTANCE_METRIC L2";
const OWN_FIELDS = { valkey: "g TAG", redis: "g TAG INDEXMISSING INDEXEMPTY p GEO" };
const KEYS = {
  a: { t: "red quick fox red red", u: "den", g: "x,y z", n: "1", p: "10,50", v: floats(0, 0) },
  b: { t: "fox red running", u: "wood", g: "", n: "2", p: "10,51", v: floats(0, 2) },
  c: { t: "grey wolf", u: "red", g: "xyz", n: "3" },
  deleted: { t: "red fox", g: "x", n: "2", v: floats(1, 1) },
};

/** Makes a command of each input, and runs it on a small index. */
const asCommand = (compat: "valkey" | "redis", commandOf: (input: string, turn: number) => string[]) => async () => {
  const { sessions, dispatcher } = new Server({ directives: await prepared(await readOptions({ compat })) });
  const session = sessions.openDirect();
  await dispatcher.dispatch(session, `FT.CREATE idx SCHEMA ${SHARED_FIELDS} ${OWN_FIELDS[compat]}`.split(" "));
  for (const [key, fields] of Object.entries(KEYS))
    await dispatcher.dispatch(session, ["HSET", key, ...Object.entries(fields).flat()]);
  await dispatcher.dispatch(session, ["DEL", "deleted"]);
  return async (input: string, turn: number) => {
    const reply = await dispatcher.dispatch(session, commandOf(input, turn));
    if (isError(reply)) assert.doesNotMatch(reply.text, /internal error/);
    return !isError(reply);
  };
};

const inTurn = (turn: number, ...choices: string[]) => choices[turn % choices.length].split(" ");

const valkeySearch = (query: string, turn: number) => [
  ...["FT.SEARCH", "idx", query],
  ...inTurn(turn, "NOCONTENT", "SLOP 1", "INORDER VERBATIM", "SORTBY n DESC RETURN 2 n g"),
  ...(query.includes("$q") ? ["PARAMS", "2", "q", floats(0, 0)] : []),
];

const redisSearch = (query: string, turn: number) => [
  ...[turn % 5 === 0 ? "FT.EXPLAIN" : "FT.SEARCH", "idx", query],
  ...inTurn(turn, "NOCONTENT", "SLOP 1 INORDER", "HIGHLIGHT SUMMARIZE SCORER TFIDF WITHSCORES", "SORTBY n"),
  ...inTurn(turn, "DIALECT 1", "DIALECT 2", "DIALECT 2"),
  ...["PARAMS", "4", "q", floats(0, 0), "two", "2"],
];

const aggregate = (clauses: string) => ["FT.AGGREGATE", "idx", "*", ...clauses.split(/ +/)];

function evaluating(language: Language): Attempt {
  const scope = { field: (name) => () => (name === "n" ? 7 : "text"), parameter: () => "3" };
  return (text) => succeeds(() => compileExpression(text, language, scope)([]));
}

const evaluatingAsRedis: Attempt = (text) =>
  succeeds(() => bindExpression(parseExpression(text), { slotOf: (name) => Number(name === "n") })(["text", 7]));

/** What is accepted must be JSON, and print the same when it is read again. */
const parseAndPrint: Attempt = (text) =>
  succeeds(() => {
    const printed = stringify(parseJson(text));
    JSON.parse(text.split("\0")[0]);
    assert.equal(stringify(parseJson(printed)), printed);
  });

function followingPaths(): Attempt {
  const document = new JsonDocument(parseJson(JSON_TEXTS.samples[0]));
  return (text, turn) => succeeds(() => parsePathLazily(text, turn % 2 ? "valkey" : "redis").valuesIn(document.top));
}

/** The size of the packets must make no difference. */
const readInPackets: Attempt = (stream, turn) => {
  const whole = read(stream);
  assert.deepEqual(read(stream, [1 + (turn % 23)]), whole);
  return whole.every((result) => Array.isArray(result));
};

/** A value that is accepted must be whole enough to be written and read again. */
const readDump: Attempt = async (file) => {
  const bytes = Buffer.from(file, "latin1");
  const source = new Source(Readable.from([bytes.subarray(0, 40), bytes.subarray(40)])[Symbol.asyncIterator]());
  const recipient = { lineage: "redis", modules: modulesOf("redis"), databaseCount: 16, memory: { exhausted: false } };
  const contents = await readRdbFile(source, "dump.rdb", recipient, new Omissions("skip")).catch((error) => {
    assert.equal(error.message, "cannot read the RDB file", error);
    assert.ok(error.context.offset <= bytes.length);
  });
  for (const { value } of contents?.entries ?? [])
    assert.ok(restoreValue(unseal(dumpValue(value, "redis"), "redis"), "redis", recipient.modules) !== undefined);
  for (const index of contents?.indexes ?? []) indexCommands(index);
  return contents !== undefined;
};

export const TARGETS: readonly Target[] = [
  { name: "Valkey queries", corpus: VALKEY_QUERIES, open: asCommand("valkey", valkeySearch) },
  { name: "Redis queries", corpus: REDIS_QUERIES, open: asCommand("redis", redisSearch) },
  { name: "Valkey expressions", corpus: EXPRESSIONS, open: () => evaluating(valkeyLanguage(MAIN)) },
  { name: "Redis expressions", corpus: EXPRESSIONS, open: () => evaluatingAsRedis },
  { name: "Valkey aggregations", corpus: CLAUSES, open: asCommand("valkey", aggregate) },
  { name: "Redis aggregations", corpus: CLAUSES, open: asCommand("redis", aggregate) },
  { name: "data commands", corpus: DATA_COMMANDS, open: asCommand("valkey", (line) => line.split(/ +/)) },
  { name: "JSON texts", corpus: JSON_TEXTS, open: () => parseAndPrint },
  { name: "JSON paths", corpus: JSON_PATHS, open: followingPaths },
  { name: "requests", corpus: REQUESTS, open: () => readInPackets },
  { name: "RDB files", corpus: RDB_FILES, open: () => readDump },
];

const MOST_FAILURES = 5;

/** Stops early after a few failures. */
export async function fuzz(target: Target, count: number, seed: number) {
  const attempt = await target.open();
  const failures: { input: string; turn: number; error: unknown }[] = [];
  let accepted = 0;
  let turn = 0;
  for (const input of mutations(target.corpus, count, seed)) {
    try {
      if (await attempt(input, ++turn)) accepted++;
    } catch (error) {
      if (failures.push({ input, turn, error }) === MOST_FAILURES) break;
    }
  }
  return { accepted, failures };
}
