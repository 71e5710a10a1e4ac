import { isDeepStrictEqual } from "node:util";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../../src/base/random.js";
import { coreFamilies } from "../../../src/handlers/core/index.js";
import { startEmulator } from "../../support/emulator.js";
import { lacks } from "../../support/programs.js";
import { SEED } from "../../support/properties.js";
import { startRedisServer } from "../../support/real-servers.js";
import type { WireClient } from "../../support/wire-client.js";
import { KEYS, randomCommand, STARTING_DATA } from "./random-commands.js";

const ROUNDS = Number(process.env.ROUNDS ?? 150);
const COMMANDS_PER_ROUND = 30;

/** Where Redis has moved on from 7.0. Each is a pattern over "command => Redis's reply => ours". */
const KNOWN_DIFFERENCES = {
  "commands added since": /^(DELIFEQ|MSETEX|HP?EXPIRE\w*|HP?TTL|HPERSIST|HGETEX|HSETEX|HGETDEL) /,
  "options added since": / (IFEQ|WITHSCORE|NOVALUES|NOSCORES) /i,
  "ZRANK takes a third argument": /^Z(REV)?RANK .*wrong number.*syntax error/,
  "SORT refuses a number that is blank or begins so": /^SORT.*can't be converted into double"}$/,
  "an overlong timeout has its own error": /timeout is negative.*timeout is out of range/,
  "small lists and sets are listpacks": /^OBJECT ENCODING .*"(quicklist|hashtable)" => "listpack"/,
  "SET with a deadline in the past stores nothing": /^SET .* (EXAT (1|01)|PXAT (1|4102444800)) /i,
};

/** What shows of the real server's insides. */
const OWN_DIFFERENCES = {
  "an encoding follows from the content alone": /^OBJECT ENCODING .*"(raw|embstr|hashtable)" => "(embstr|int|intset)"/,
  "a cursor means nothing to another server": /^(SCAN|.SCAN \S*) (?!0 )/,
  "a long value ends the order of a hash's fields": /^H(GETALL|KEYS|VALS|SCAN) .*\d{65}/,
  "small integers are not shared": /^OBJECT REFCOUNT .*2147483647 => 1/,
  "sizes and idle times are its own": /^(MEMORY USAGE|OBJECT IDLETIME) .* => \d+ => \d+$/,
};

/** The others are drawn by the differential tester, against Valkey. */
const isCovered = ({ spec: { group, commands } }) =>
  /^(generic|string|hash|list|set|sorted-set)$/.test(group) && !commands.DUMP;

const commands = coreFamilies.filter(isCovered).flatMap(({ spec, handlers }) =>
  Object.entries(spec.commands)
    .filter(([name]) => name in (handlers.value ?? {}) && !KNOWN_DIFFERENCES["commands added since"].test(`${name} `))
    .map(([name, command]) => ({ name, group: spec.group, command })),
);
const blocking = new Set(commands.filter(({ command }) => command.flags.includes("blocking")).map(({ name }) => name));

const READ_BACK = [...KEYS, "lex"].flatMap((key) =>
  ["GET _", "HGETALL _", "LRANGE _ 0 -1", "SMEMBERS _", "ZRANGE _ 0 -1 WITHSCORES", "PEXPIRETIME _"].map((line) =>
    line.replace("_", key).split(" "),
  ),
);

const mapLeaves = (reply, change) =>
  Array.isArray(reply)
    ? reply.map((item) => mapLeaves(item, change))
    : reply && typeof reply === "object" && !("-" in reply)
      ? Object.fromEntries(Object.entries(reply).map(([type, item]) => [type, mapLeaves(item, change)]))
      : change(reply);

const inAnyOrder = (reply) =>
  Array.isArray(reply)
    ? reply.map((item) => JSON.stringify(item)).sort()
    : reply?.["~"]
      ? { "~": inAnyOrder(reply["~"]) }
      : reply;

/** SORT leaves the order open among equal texts, and in a set that it does not sort. */
const hasTies = (argv: string[]) => /^SORT.* BY (nosort|#|[^*]+ |.* ALPHA)/i.test(argv.join(" ") + " ");

/** Takes out of a reply what the real server leaves to chance. */
function comparable([name, ...args]: string[], reply) {
  if (reply?.["-"]) return reply;
  if (/^(SPOP|.RAND(MEMBER|FIELD)|RANDOMKEY)$/.test(name)) return mapLeaves(reply, (leaf) => typeof leaf);
  if (/^(KEYS|SMEMBERS|SINTER|SUNION|SDIFF)$/.test(name)) return inAnyOrder(reply);
  if (hasTies([name, ...args])) return reply.length ?? reply;
  if (/^[SZ]?SCAN$/.test(name)) return reply.length;
  // Redis 7.0 prints a score with 17 digits, and later ones with the fewest that read back.
  if (/^B?Z/.test(name)) return mapLeaves(reply, (leaf) => (/^-?\d/.test(leaf) && leaf.length ? `${+leaf}` : leaf));
  return reply;
}

function agree(argv: string[], theirs, ours) {
  const slack = /^P(TTL|EXPIRETIME)$/.test(argv[0]) ? 10_000 : /^(TTL|EXPIRETIME)$/.test(argv[0]) ? 10 : 0;
  if (slack > 0 && theirs > 0 && ours > 0) return Math.abs(theirs - ours) < slack;
  return isDeepStrictEqual(comparable(argv, theirs), comparable(argv, ours));
}

/** A command that might block runs in a transaction, where it gives up at once. */
async function send(client: WireClient, argv: string[]) {
  if (!blocking.has(argv[0])) return client.call(...argv);
  const [, queued, result] = await Promise.all([client.call("MULTI"), client.call(...argv), client.call("EXEC")]);
  return queued["-"] ? queued : result[0];
}

/** Gives a function that plays a script and returns its replies and its keyspace notifications. */
async function player(
  { client, connect }: { client: WireClient; connect: () => Promise<WireClient> },
  protocol: number,
) {
  await client.call("HELLO", protocol);
  await client.run("CONFIG SET notify-keyspace-events EAn");
  const observer = await connect();
  await observer.run("PSUBSCRIBE *");
  return async (script: string[][]) => {
    const replies = await Promise.all(script.map((argv) => send(client, argv)));
    await client.run("PUBLISH end end");
    const events = [];
    for (let message; (message = await observer.read())[2] !== "end";) events.push(message.slice(2).join(" "));
    return [replies, events] as const;
  };
}

/** The first difference in a round that has no name. After a write that differs, the data does too. */
function unexplained(script: string[][], [theirs, theirEvents], [ours, ourEvents]) {
  const named = Object.values({ ...KNOWN_DIFFERENCES, ...OWN_DIFFERENCES });
  for (const [step, argv] of script.entries()) {
    const line = `${argv.join(" ")} => ${JSON.stringify(theirs[step])} => ${JSON.stringify(ours[step])}`;
    const isNamed = named.some((pattern) => pattern.test(line));
    if (!isNamed && !agree(argv, theirs[step], ours[step]))
      return [{ line, after: script.slice(STARTING_DATA.length + 1, step).map((earlier) => earlier.join(" ")) }];
    if (argv[0] === "SPOP" || (isNamed && argv[0] === "SET") || hasTies(argv)) return [];
  }
  if (isDeepStrictEqual(theirEvents, ourEvents)) return [];
  const at = ourEvents.findIndex((event, index) => event !== theirEvents[index]);
  const line = `events => ${theirEvents.slice(at, at + 3).join()} => ${ourEvents.slice(at, at + 3).join()}`;
  return [{ line, after: script.map((argv) => argv.join(" ")) }];
}

describe.skipIf(lacks("redis-server"))("against redis-server", () => {
  test.for([2, 3])("random commands get the same replies and notifications under RESP%i", async (protocol) => {
    const players = [
      await player(await startRedisServer(), protocol),
      await player(await startEmulator({ compat: "redis" }), protocol),
    ];
    const random = seededRandom(SEED + protocol);
    const differences = [];
    for (let round = 0; round < ROUNDS; round++) {
      const script = [["FLUSHALL"], ...STARTING_DATA];
      for (let step = 0; step < COMMANDS_PER_ROUND; step++) {
        const { name, group, command } = commands[Math.floor(random() * commands.length)];
        script.push(randomCommand(name, group, command, random));
      }
      script.push(...READ_BACK);
      const [theirs, ours] = await Promise.all(players.map((play) => play(script)));
      differences.push(...unexplained(script, theirs, ours));
    }
    expect(differences.slice(0, 3)).toEqual([]);
  });
});
