import { describe, expect, test } from "vitest";
import { startEmulator } from "../../support/emulator.js";

const DOCUMENT = '{"s":"é","n":1.50,"i":7,"t":true,"a":[1,2,3],"o":{"a":[],"i":1e308}}';
const OK = { "+": "OK" };
const error = (text: string) => ({ "-": expect.stringContaining(text) });

async function startWithDocument(compat: "valkey" | "redis") {
  const { client } = await startEmulator({ compat });
  await client.run(`JSON.SET j $ ${DOCUMENT}`);
  await client.run("HSET h f v");
  return client;
}

/** Each row is a command, its reply, and optionally a path with what JSON.GET then finds at it. */
function behaves(compat: "valkey" | "redis", rows: [string, unknown, string?, string?][]) {
  test.each(rows)("%s", async (command, reply, path, expected) => {
    const client = await startWithDocument(compat);
    const before = await client.run("JSON.GET j");
    expect(await client.run(command)).toEqual(reply);
    expect(await client.call("JSON.GET", "j", path ?? ".")).toBe(path ? expected : before);
  });
}

describe("valkey-json", () => {
  behaves("valkey", [
    ["JSON.GET j", DOCUMENT],
    ["JSON.GET j .i .t", '{".i":7,".t":true}'],
    ["JSON.GET j .i $.x", '{".i":[7],"$.x":[]}'],
    ["JSON.GET j INDENT _ $.o NEWLINE | NOESCAPE SPACE ~", '[|_{|__"a":~[],|__"i":~1e308|_}|]'],
    ["JSON.GET j INDENT", error("SYNTAXERR Command syntax error")],
    ["JSON.GET j .a[9]", error("OUTOFBOUNDARIES")],
    ["JSON.GET j $.a[9]", "[]"],
    ["JSON.GET j $.a[x]", error("SYNTAXERR Array index is not a number")],
    ["JSON.GET j $.missing[x]", "[]"],
    ["JSON.GET h", error("WRONGTYPE Not a JSON document key")],
    ["JSON.MGET j none .i", ["7", null]],
    ["JSON.MGET j h .i", error("WRONGTYPE")],
    ["JSON.TYPE j $..i", [{ "+": "integer" }, { "+": "number" }]],
    ["JSON.TYPE j .x", null],
    ["JSON.TYPE j . extra", error("wrong number of arguments")],
    ["JSON.RESP j .o", [{ "+": "{" }, ["a", [{ "+": "[" }]], ["i", "1e308"]]],
    ["JSON.RESP j $['n','i','t']", ["1.5", 7, { "+": "true" }]],
    ["JSON.STRLEN j $['s','i']", [2, null]],
    ["JSON.OBJKEYS j $['o','i']", [["a", "i"], []]],
    ["JSON.OBJKEYS j .x", null],
    ["JSON.OBJLEN j .x", error("NONEXISTENT")],
    ["JSON.ARRLEN j .*", 3],
    ["JSON.ARRINDEX j .a 3.0 1 -1", 2],
    ["JSON.ARRINDEX j .a 3 0 2", -1],
    ["JSON.DEBUG FIELDS j", 11],
    ["JSON.DEBUG DEPTH j", 2],
    ["INFO json", expect.stringMatching(/json_total_memory_bytes:2\d\d\r\njson_num_documents:1\r/)],
    ["JSON.DEBUG MEMORY j $['i','s']", [16, 16]],
    ["JSON.DEBUG MAX-DEPTH-KEY", [2, { "+": "j" }]],

    ["JSON.SET j $.o.b 1", OK, ".o", '{"a":[],"i":1e308,"b":1}'],
    ["JSON.SET j $..i 0", OK, "$..i", "[0,0]"],
    ["JSON.SET j $..new 0", OK],
    ["JSON.SET j $.i 0 NX", null],
    ["JSON.SET j $.x 0 XX", null],
    ["JSON.SET j $.x.y 0", error("NONEXISTENT JSON path does not exist")],
    ["JSON.SET j $.i.y 0", error("ERROR Cannot insert a member into a non-object value")],
    ["JSON.SET j $.a[3] 0", error("OUTOFBOUNDARIES")],
    ["JSON.SET none $.a 0", error("SYNTAXERR A new Valkey key's path must be root")],
    ["JSON.MSET j .i 1 k $ 2 j .t 3", OK, "$['i','t']", "[1,3]"],
    ["JSON.MSET j .i 1 k $ {", error("SYNTAXERR")],
    ["JSON.MSET j .o 1 j .o.a 2", error("Cannot insert")],
    ["JSON.RESP j .a[*]", 1],
    ["JSON.MERGE j $ {}", error("unknown command")],
    ["JSON.DEL j $.a[0,2,0]", 2, ".a", "[2]"],
    ["JSON.DEL j .x", 0],
    ["JSON.FORGET j", 1, ".", null],
    ["JSON.CLEAR j $.*", 6, ".", '{"s":"","n":0.0,"i":0,"t":false,"a":[],"o":{}}'],
    ["JSON.NUMINCRBY j .i 0.1", "7.0999999999999996", ".i", "7.0999999999999996"],
    ["JSON.NUMINCRBY j .i 9007199254740986", "9007199254740992", ".i", "9007199254740993"],
    ["JSON.NUMINCRBY j .i x", error("WRONGTYPE Value is not a number")],
    ["JSON.NUMMULTBY j $['n','s'] 2", "[3,null]", ".n", "3"],
    ["JSON.NUMMULTBY j $..i 10", error("OVERFLOW Multiplication would overflow")],
    ["JSON.TOGGLE j .t", "false", ".t", "false"],
    ["JSON.TOGGLE j $['t','i','t']", [0, null], ".t", "false"],
    ['JSON.STRAPPEND j .s "x"', 3, ".s", '"éx"'],
    ["JSON.ARRAPPEND j $..a 4 5", [5, 2], "$..a", "[[1,2,3,4,5],[4,5]]"],
    ["JSON.ARRAPPEND j $..a 4 {", error("SYNTAXERR")],
    ["JSON.ARRINSERT j $..a -1 0", [4, 1], "$..a", "[[1,2,0,3],[0]]"],
    ["JSON.ARRINSERT j $..a 2 0", error("OUTOFBOUNDARIES")],
    ["JSON.ARRPOP j $..a 9", ["3", null], ".a", "[1,2]"],
    ["JSON.ARRPOP j .a -9", "1", ".a", "[2,3]"],
    ["JSON.ARRPOP j .a x", error("WRONGTYPE Value is not an integer")],
    ["JSON.ARRTRIM j .a 1 9", 2, ".a", "[2,3]"],
    ["JSON.ARRTRIM j .a 0 -1", 0, ".a", "[]"],
  ]);

  test("no write nests a document deeper than 128 levels", async () => {
    const client = await startWithDocument("valkey");
    const nested = "[".repeat(127) + "]".repeat(127);
    expect(await client.call("JSON.SET", "j", "$.x", nested)).toEqual(OK);
    expect(await client.call("JSON.SET", "j", "$.o.x", nested)).toEqual(error("LIMIT Document path nesting"));
    expect(await client.call("JSON.ARRAPPEND", "j", "$.o.a", nested)).toEqual(error("LIMIT Document path nesting"));
  });

  test("places written together, and copies of a key, share nothing", async () => {
    const client = await startWithDocument("valkey");
    await client.run("JSON.SET j $..a []");
    await client.run("COPY j k");
    await client.run("JSON.ARRAPPEND j .a 1");
    expect(await client.run("JSON.MGET j k $..a")).toEqual(["[[1],[]]", "[[],[]]"]);
  });
});

describe("RedisJSON", () => {
  behaves("redis", [
    ["JSON.GET j .n", "1.5"],
    ["JSON.GET j .x", error("ERR Path '$.x' does not exist")],
    ["JSON.MGET j h $.i", ["[7]", null]],
    ["JSON.TYPE j $.i", ["integer"]],
    ["JSON.RESP j .o", [{ "+": "{" }, "a", [{ "+": "[" }], "i", "1e+308"]],
    ["JSON.OBJKEYS j $.i", [null]],
    ["JSON.ARRLEN none $", error("key that doesn't exist")],
    ["JSON.ARRINDEX j .a 3 0 -1", -1],
    ["JSON.SET j $.x.y 0", null],
    ["JSON.SET none $.a 0", error("ERR new objects must be created at the root")],
    ['JSON.MERGE j $.o {"i":null,"b":{"c":1,"d":null}}', OK, ".o", '{"a":[],"b":{"c":1}}'],
    ["JSON.MERGE j $.x [1]", OK, ".x", "[1]"],
    ["JSON.CLEAR j $['s','n','t']", 1, "$['s','n','t']", '["é",0,true]'],
    ["JSON.NUMINCRBY j $.n 0.5", "[2.0]", ".n", "2.0"],
    ["JSON.NUMPOWBY j .i 2", "49", ".i", "49"],
    ["JSON.ARRTRIM j .a -2 -1", 2, ".a", "[2,3]"],
    ["JSON.ARRAPPEND j $.a[9] 1", []],
    ["JSON.NUMMULTBY j $..i 10", error("result is not a number")],
    ["JSON.CLEAR j $..*", error("ERR Path does not exist")],
    ["JSON.SET j $ 1 FORMAT BSON", error("does not support FORMAT BSON")],
  ]);
});

test.each([
  ["valkey", -1],
  ["redis", 100],
] as const)("under %s, replacing a document leaves a TTL of %d", async (compat, ttl) => {
  const client = await startWithDocument(compat);
  await client.run("EXPIRE j 100");
  await client.run("JSON.SET j $ 1");
  expect(await client.run("TTL j")).toBe(ttl);
});

test.each([
  ["json-name-unescaped", "valkey", "{}", 'JSON.SET j $["a/b"] 1', '{"a/b":1}', '{"a":{"b":1}}'],
  ["json-name-unescaped", "valkey", '{"~":1}', 'JSON.DEL j $["~"]', "{}", '{"~":1}'],
  ["json-tilde-escapes", "valkey", '{"a/b":1}', "JSON.SET j $.a~1b 2", '{"a/b":2}', '{"a/b":2}'],
  ["json-old-value-added", "valkey", '[{"a":1},{}]', "JSON.SET j $[*].a 2", '[{"a":2},{"a":2}]', '[{"a":2},{"a":1}]'],
  ["json-partial-write", "valkey", "[1,1e308]", "JSON.NUMMULTBY j $[*] 10", "[1,1e308]", "[10,1e308]"],
  ["json-match-skipped", "redis", '{"a":1,"ab":2}', "JSON.SET j $.* 0", '{"a":0,"ab":0}', '{"a":0,"ab":2}'],
  ["json-member-missed", "redis", '{"a":1,"b":2}', "JSON.DEL j $[?(@>1)]", '{"a":1}', '{"a":1,"b":2}'],
  ["json-member-missed", "redis", "{}", 'JSON.SET j $["\\\\"] 1', '{"\\\\":1}', '{"\\\\\\\\":1}'],
] as const)("%s under %s: %s with %s", async (code, compat, before, command, documented, copy) => {
  for (const [defects, after] of [
    ["documented", documented],
    ["copy", copy],
  ] as const) {
    const { server, client } = await startEmulator({ compat, defects });
    await client.call("JSON.SET", "j", "$", before);
    await client.call("JSON.SET", "j", "$..nowhere", "1", "XX");
    expect(server.warnings).toEqual([]);
    await client.call(...command.split(" "));
    expect(await client.run("JSON.GET j")).toBe(after);
    expect(server.warnings).toMatchObject([{ code }]);
  }
});
