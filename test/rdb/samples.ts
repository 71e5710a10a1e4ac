// Values of every type, in each of the forms that servers store them in, and a way to read them all back.
import { seededRandom } from "../../src/base/random.js";
import type { Argument, WireClient } from "../support/wire-client.js";

export const IN_2100 = 4_102_444_800_000;

const random = seededRandom(1);
const times = <T>(count: number, make: (nth: number) => T) => Array.from({ length: count }, (_, nth) => make(nth));
const noise = (length: number) => Buffer.from(times(length, () => 256 * random()));
const lines = (text: string) =>
  text
    .trim()
    .split(/\n\s*/)
    .map((line) => line.split(" "));

/** Both ends of each width in which an integer can be stored, and spellings that must stay text. */
const INTEGERS = [3n, 7n, 12n, 15n, 23n, 31n, 63n]
  .flatMap((bits) => [2n ** bits - 1n, 2n ** bits, -(2n ** bits), -(2n ** bits) - 1n])
  .map(String)
  .concat("0", "12", "13", "-0", "007", "+1", "1.0");
const LENGTHS = [0, 20, 21, 63, 64, 125, 126, 253, 254, 4095, 4096, 16_377, 16_378, 16_379, 16_384];
const SCORES = ["-inf", "inf", "0", "0.1", "-3.25", "1e100", "5e-324", "9007199254740993"];

export const CORE: Argument[][] = [
  ...INTEGERS.map((integer) => ["SET", `integer:${integer}`, integer]),
  ...LENGTHS.map((length) => ["SET", `string:${length}`, "abcde".repeat(length).slice(0, length)]),
  ["SET", noise(30), noise(300)],
  ["SET", "", "no name"],
  ["SET", "string:prose", times(400, () => ["red ", "fox ", "runs ", "é"][Math.floor(4 * random())]).join("")],
  ["RPUSH", "list:integers", ...INTEGERS],
  ["RPUSH", "list:lengths", ...LENGTHS.map((length) => "x".repeat(length))],
  ["RPUSH", "list:long", ...times(1200, (nth) => `item ${nth % 7}`)],
  ["SADD", "set:16", 3, -2, 1],
  ["SADD", "set:32", 1, -70_000],
  ["SADD", "set:64", 1, "9223372036854775807", "-9223372036854775808"],
  ["SADD", "set:small", "b", "a", 7, noise(9)],
  ["SADD", "set:large", ...times(140, (nth) => `m${nth}`)],
  ["ZADD", "zset:small", ...SCORES.flatMap((score) => [score, `at ${score}`])],
  ["ZADD", "zset:large", ...times(140, (nth) => [SCORES[nth % SCORES.length], nth]).flat()],
  ["HSET", "hash:small", ...INTEGERS.flatMap((integer) => [`f${integer}`, integer]), "", noise(5)],
  ["HSET", "hash:large", "long", "y".repeat(100), "n", 1],
  ["PEXPIREAT", "hash:small", IN_2100],
  ["PEXPIREAT", "string:20", IN_2100 + 1],
];

export const FIELD_DEADLINES: Argument[][] = ["1", "z".repeat(100)].flatMap((value) =>
  lines(`
    HSET expiring:${value.length} first ${value} never 2 later 3
    HPEXPIREAT expiring:${value.length} ${IN_2100} FIELDS 1 first
    HPEXPIREAT expiring:${value.length} ${IN_2100 + 70_000} FIELDS 1 later`),
);

export const STREAMS: Argument[][] = [
  ...times(130, (nth) => [
    "XADD",
    "stream",
    `${1000 + (nth >> 1)}-${nth}`,
    ...(nth % 9 ? ["n", nth] : ["a", "", "a", "b"]),
  ]),
  ...lines(`
    XADD stream 18446744073709551615-5 n last
    XGROUP CREATE stream readers 0
    XGROUP CREATE stream late $
    XGROUP CREATECONSUMER stream readers idle
    XREADGROUP GROUP readers ann COUNT 3 STREAMS stream >
    XREADGROUP GROUP readers bo COUNT 2 STREAMS stream >
    XACK stream readers 1000-1
    XCLAIM stream readers bo 0 1001-2
    XDEL stream 1001-3 1010-20
    XGROUP CREATE stream:empty group $ MKSTREAM`),
];

export const DOCUMENTS: Argument[][] = [
  ["JSON.SET", "json:object", "$", '{"b":[1,-2.5,true,null,{}],"a":"é\\n\\"","big":9223372036854775807}'],
  ["JSON.SET", "json:scalar", "$", '"text"'],
];

const vector = (...numbers: number[]) => Buffer.from(Float32Array.from(numbers).buffer);

export const SECOND_DATABASE: Argument[][] = lines("SELECT 2\nSET elsewhere 1\nSELECT 0");

export const INDEXES: Argument[][] = [
  ...lines(`
    FT.CREATE notes PREFIX 2 note: memo: STOPWORDS 1 red SCHEMA body AS text TEXT NOSTEM tags TAG SEPARATOR ; CASESENSITIVE n NUMERIC
    FT.CREATE near PREFIX 1 note: SCHEMA v VECTOR HNSW 8 TYPE FLOAT32 DIM 2 DISTANCE_METRIC L2 M 5
    FT.CREATE objects ON JSON PREFIX 1 json: SCHEMA $.big AS big NUMERIC`),
  ["HSET", "note:1", "body", "the running fox", "tags", "a,b;C", "n", 1, "v", vector(0, 1)],
  ["HSET", "note:2", "body", "red runs", "tags", "c", "n", 2, "v", vector(5, 5)],
];

export const SEARCHES: Argument[][] = [
  ...["@text:the", "@text:runs", "@tags:{C}", "@tags:{a}", "@n:[2 2]"].map((query) => ["notes", query]),
  ["near", "*=>[KNN 1 @v $q]", "PARAMS", 2, "q", vector(4, 4), "DIALECT", 2],
  ["objects", "@big:[1 +inf]"],
].map((args) => ["FT.SEARCH", ...args, "NOCONTENT"]);

export const VALKEY_ONLY = lines(`
  FT.CREATE recent PREFIX 1 note: SKIPINITIALSCAN SCHEMA n NUMERIC
  HSET note:3 n 3
  FT.CREATE latest PREFIX 1 note: SKIPINITIALSCAN SCHEMA n NUMERIC
  HSET note:4 n 4`);

export const REDIS_ONLY = lines(`
  FT.ALIASADD jottings notes
  FT.SYNUPDATE notes animals fox vixen
  FT.DICTADD words foxes
  FT.SUGADD suggestions hello 2 PAYLOAD p`);

export const LIBRARY = [
  "FUNCTION",
  "LOAD",
  "#!lua name=sums\nredis.register_function('seven', function() return 7 end)",
];

const OLD = [...CORE, ...STREAMS, ...SECOND_DATABASE];
const WITH_MODULES = [...OLD, LIBRARY, ...FIELD_DEADLINES, ...DOCUMENTS, ...INDEXES];

/** The files of test/fixtures/dumps, and what their servers were sent. */
export const DUMPS = {
  "redis-6.2": OLD,
  "redis-7.0": [...OLD, LIBRARY],
  "redis-7.4": [...OLD, ...FIELD_DEADLINES],
  "redis-8.8": [...WITH_MODULES, ...REDIS_ONLY],
  "valkey-9.1": [...WITH_MODULES, ...VALKEY_ONLY],
};

export const dumpFile = (name: string) => `test/fixtures/dumps/${name}.rdb.gz`;

export async function runAll(client: WireClient, commands: Argument[][]) {
  const replies = await Promise.all(commands.map((command) => client.call(...command)));
  const failed = replies.findIndex((reply) => reply?.["-"]);
  if (failed >= 0) throw new Error(`${JSON.stringify(commands[failed].slice(0, 3))}: ${replies[failed]["-"]}`);
}

const sorted = <T>(items: T[]) => items.map((item) => JSON.stringify(item)).sort();
const inPairs = (items) => times(items.length / 2, (nth) => items.slice(2 * nth, 2 * nth + 2));

async function valueOf(client: WireClient, key: Argument, type: string) {
  if (type === "string") return client.call("GET", key);
  if (type === "list") return client.call("LRANGE", key, 0, -1);
  if (type === "set") return sorted(await client.call("SMEMBERS", key));
  if (type === "zset") return client.call("ZRANGE", key, 0, -1, "WITHSCORES");
  if (type === "trietype0") return client.call("FT.SUGGET", key, "he", "WITHPAYLOADS", "WITHSCORES");
  if (type === "ReJSON-RL") return client.call("JSON.GET", key);
  if (type === "stream") return [await client.call("XRANGE", key, "-", "+"), await groupsOf(client, key)];
  const withDeadline = async (pair) => [...pair, await client.call("HPEXPIRETIME", key, "FIELDS", 1, pair[0])];
  return sorted(await Promise.all(inPairs(await client.call("HGETALL", key)).map(withDeadline)));
}

/** Without times, and without the counters that old servers did not store. */
async function groupsOf(client: WireClient, key: Argument) {
  const describe = async (group) => {
    const pending = await client.call("XPENDING", key, group[1], "-", "+", 100);
    return [group.slice(0, 8), pending.map(([id, consumer, , deliveries]) => [id, consumer, deliveries])];
  };
  return Promise.all((await client.call("XINFO", "GROUPS", key)).map(describe));
}

/** Every key of the client's database, in a form that is the same on every server. */
export async function contentOf(client: WireClient) {
  const entryOf = async (key) => {
    const type = (await client.call("TYPE", key))["+"];
    return [JSON.stringify(key), [type, await client.call("PEXPIRETIME", key), await valueOf(client, key, type)]];
  };
  return Object.fromEntries(await Promise.all((await client.call("KEYS", "*")).map(entryOf)));
}
