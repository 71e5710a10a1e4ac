import { describe, expect, test } from "vitest";
import { WORDING } from "../../src/scripting/wording.js";
import { startEmulator } from "../support/emulator.js";
import { lacks } from "../support/programs.js";
import { fc } from "../support/properties.js";
import { startRedisServer } from "../support/real-servers.js";
import { samples } from "./samples.js";

function inValkeyWords(reply) {
  let text = JSON.stringify(reply);
  for (const [name, words] of Object.entries(WORDING.redis))
    if (typeof words === "string" && name !== "api") text = text.replaceAll(words, WORDING.valkey[name]);
  text = text.replace(/script: [\da-f]{40}, on/g, "script: on");
  return JSON.parse(text);
}

const evaluations = (scripts) => scripts.map((script) => ["EVAL", script, 0]);

const shebangs = [
  "",
  "#!lua\n",
  "#!lua flags=\n",
  "#!lua flags=no-writes,allow-oom\n",
  "#!lua flags=x\n",
  "#!lua x\n",
  "#!lua ",
];
const bodies = ["return 1", "return redis.call('HSET', 'flags', 'f', 1)", "return redis.call('PUBLISH', 'c', 'm')"];
const flagged = ["EVAL", "EVAL_RO"].flatMap((command) =>
  shebangs.flatMap((shebang) => bodies.map((body) => [command, shebang + body, 0])),
);

const badArguments = [
  ...[-1, 1, 2, "x"].flatMap((count) => [
    ["EVAL", "return {KEYS, ARGV}", count, "a"],
    ["EVALSHA", "short", count, "a"],
    ["EVALSHA_RO", "0".repeat(40), count, "a"],
  ]),
  ...["KILL", "FLUSH NOW", "FLUSH SYNC ASYNC", "LOAD (", "EXISTS"].map((words) => ["SCRIPT", ...words.split(" ")]),
];

const jsonPiece = fc.constantFrom(
  ...'[]{}:," \\-+.e01xé'.split(""),
  '"a"',
  "true",
  "null",
  "inf",
  "\\u00e9",
  "\\ud800",
);
const damagedJson = fc.array(jsonPiece, { maxLength: 6 }).map((pieces) => pieces.join(""));
const RECODE = "local value = cjson.decode(ARGV[1]) return {cjson.encode(value), cmsgpack.pack(value)}";
const recodings = fc
  .sample(fc.oneof(fc.json({ maxDepth: 2 }), damagedJson), 600)
  .map((text) => ["EVAL", RECODE, 0, text]);

describe.skipIf(lacks("redis-server"))("agrees with redis-server", () => {
  test.each([
    ...Object.entries(samples).map(([topic, scripts]) => [topic, 2, evaluations(scripts)]),
    ["server API", 3, evaluations(samples["server API"])],
    ["shebangs and read-only scripts", 2, flagged],
    ["bad arguments", 2, badArguments],
    ["JSON, whole or damaged", 2, recodings],
  ])("on %s in RESP%i", async (_, protocol, commands) => {
    const servers = await Promise.all([startEmulator(), startRedisServer()]);
    const askBoth = (...command) => Promise.all(servers.map(({ client }) => client.call(...command)));
    await askBoth("HELLO", protocol);
    for (const command of commands) {
      const [ours, real] = await askBoth(...command);
      expect.soft(ours, command.join(" ")).toEqual(inValkeyWords(real));
    }
  });
});
