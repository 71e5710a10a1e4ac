import { expect, test } from "vitest";
import { startEmulator } from "../../support/emulator.js";
import { startIndexed } from "./support.js";

test("FT.ALTER and FT.SYNUPDATE reach older keys unless they skip the scan", async () => {
  const { client, find } = await startIndexed("SCHEMA t TEXT", { a: { t: "couch", g: "x", h: "x" } });
  await client.run("FT.ALTER idx SKIPINITIALSCAN SCHEMA ADD g TAG");
  await client.run("FT.SYNUPDATE idx 1 SKIPINITIALSCAN Sofa couch");
  expect(await find("@g:{x} | sofa")).toEqual([]);
  await client.run("FT.ALTER idx SCHEMA ADD h TAG");
  await client.run("FT.SYNUPDATE idx 2 sofa");
  expect(await find("@g:{x} @h:{x} sofa")).toEqual(["a"]);
  expect(await client.run("FT.SYNDUMP idx")).toEqual(["sofa", ["1", "2"], "couch", ["1"]]);
  expect(await client.run("FT.ALTER idx SCHEMA ADD t TAG")).toEqual({ "-": "Duplicate field in schema - t" });
});

test("a key enters and leaves with its FILTER, and has its own score and payload", async () => {
  const keys = { a: { t: "x", n: 1, s: 0.5, p: "note" }, b: { t: "x", n: 0 } };
  const { client, search } = await startIndexed("FILTER @n>0 SCORE_FIELD s PAYLOAD_FIELD p SCHEMA t TEXT", keys);
  const options = ["SCORER", "DOCSCORE", "WITHSCORES", "WITHPAYLOADS", "NOCONTENT"];
  expect(await search("x", ...options)).toEqual([1, "a", "0.5", "note"]);
  await client.run("HSET a n 0");
  await client.run("HSET b n 1");
  expect(await search("x", ...options)).toEqual([1, "b", "1", null]);
});

test("suggestions rank by score and length", async () => {
  const { client } = await startEmulator({ compat: "redis" });
  for (const line of ["Hello 1 PAYLOAD p", "help 1", "help 2 INCR", "world 9"]) await client.run(`FT.SUGADD s ${line}`);
  expect(await client.run("FT.SUGGET s HEL WITHSCORES WITHPAYLOADS")).toEqual([
    ...["help", String(Math.fround(3 / Math.SQRT2)), null],
    ...["Hello", String(Math.fround(1 / Math.sqrt(3))), "p"],
  ]);
  expect(await client.run("FT.SUGGET s wprl")).toEqual([]);
  expect(await client.run("FT.SUGGET s wprl FUZZY")).toEqual(["world"]);
  expect(await client.run("GET s")).toEqual({ "-": expect.stringMatching(/^WRONGTYPE/) });
  for (const word of ["Hello", "help", "world"]) await client.run(`FT.SUGDEL s ${word}`);
  expect(await client.run("EXISTS s")).toBe(0);
});

test("FT.SPELLCHECK takes words from dictionaries, and leaves out others", async () => {
  const { client } = await startIndexed("SCHEMA t TEXT", { a: { t: "kettle" }, b: { t: "pan" } });
  await client.run("FT.DICTADD more kitle");
  await client.run("FT.DICTADD fine pon");
  const terms = ["TERMS", "INCLUDE", "more", "TERMS", "EXCLUDE", "fine"];
  expect(await client.call("FT.SPELLCHECK", "idx", "ketle pan pon", ...terms)).toEqual([
    [
      { "+": "TERM" },
      "ketle",
      [
        ["0.5", "kettle"],
        ["0", "kitle"],
      ],
    ],
  ]);
  expect(await client.run("FT.SPELLCHECK idx x TERMS INCLUDE none")).toEqual({ "-": "Dict does not exist: none" });
});

test("FT.CONFIG changes how queries are read", async () => {
  const { client } = await startIndexed("SCHEMA t TEXT", { a: { t: "fox" } });
  const query = "FT.SEARCH idx $w* NOCONTENT PARAMS 2 w f";
  expect(await client.run(query)).toEqual({ "-": expect.stringMatching(/^Syntax error/) });
  await client.run("FT.CONFIG SET DEFAULT_DIALECT 2");
  expect(await client.run(query)).toEqual([0]);
  await client.run("FT.CONFIG SET MINPREFIX 1");
  expect(await client.run(query)).toEqual([1, "a"]);
  expect(await client.run("FT.CONFIG SET NOPE 1")).toEqual({ "-": "Invalid option" });
});

test("a snapshot brings back what FLUSHALL clears", async () => {
  const { server, client } = await startIndexed("SCHEMA t TEXT", { a: { t: "couch", weight: 3, g: "x" } });
  const setUp = ["ALTER idx SCHEMA ADD g TAG", "ALTER idx SCHEMA ADD weight NUMERIC", "ALIASADD shop idx"];
  for (const line of [...setUp, "SYNUPDATE idx 1 sofa couch", "DICTADD d word", "SUGADD s word 1"])
    await client.run(`FT.${line}`);
  const state = () =>
    Promise.all([
      client.call("FT.SEARCH", "shop", "sofa @g:{x} @weight>2", "NOCONTENT", "DIALECT", 2),
      client.run("FT.DICTDUMP d"),
      client.run("FT.SUGGET s w"),
    ]);
  const snapshot = await server.snapshot();
  await client.run("FLUSHALL");
  expect(await state()).toEqual([{ "-": "No such index shop" }, [], []]);
  await server.restore(snapshot);
  expect(await state()).toEqual([[1, "a"], ["word"], ["word"]]);
});

test("an index stays in database 0 through SWAPDB, and so can be restored", async () => {
  const { server, client, find } = await startIndexed("SCHEMA t TEXT", { a: { t: "fox" } });
  for (const line of ["SELECT 1", "HSET b t fox", "SELECT 0", "SWAPDB 0 1"]) await client.run(line);
  expect(await find("fox")).toEqual(["b"]);
  await server.restore(await server.snapshot());
  expect(await find("fox")).toEqual(["b"]);
});

test("EMULATOR WHY judges each clause of a Redis query", async () => {
  const { client } = await startIndexed("SCHEMA t TEXT p GEO", { a: { t: "fox", p: "1,1" } });
  const lines = await client.call("EMULATOR", "WHY", "idx", "a", "fo* @p:[5 5 1 km]");
  expect(lines.map((line) => line["+"])).toEqual(
    expect.arrayContaining([
      "a does not match",
      expect.stringMatching(/yes.*PREFIX/),
      expect.stringMatching(/no .*GEO/),
    ]),
  );
});

test.each(["FT.HYBRID idx SEARCH x", "FT.CREATE other SCHEMA v VECTOR SVS-VAMANA 0"])(
  "%s says that it needs a later Redis",
  async (line) => {
    const { client } = await startIndexed("SCHEMA t TEXT");
    expect(await client.run(line)).toEqual({ "-": expect.stringMatching(/needs Redis 8\.[24]/) });
  },
);

test("the Valkey profiles know none of Redis's commands", async () => {
  const { client } = await startEmulator();
  for (const line of ["FT.ALIASADD a b", "FT.SUGADD s w 1", "FT.CONFIG GET *"])
    expect(await client.run(line)).toEqual({ "-": expect.stringMatching(/^ERR unknown command/) });
});

test("RETURN knows __key, and FORMAT the one format that is the default", async () => {
  const { search, find } = await startIndexed("SCHEMA t TEXT", { a: { t: "x" } });
  expect(await search("x", "RETURN", 3, "__key", "AS", "k", "FORMAT", "string")).toEqual([1, "a", ["k", "a"]]);
  expect(await find("x", "FORMAT", "XML")).toBe("FORMAT XML is not supported");
  expect(await find("x", "FORMAT", "EXPAND")).toBe("EXPAND format is only supported with RESP3");
});

test.for(["FT.SEARCH idx fo*", "FT.AGGREGATE idx @g:{*oo*}"])("%s warns past MAXPREFIXEXPANSIONS", async (line) => {
  const { server, client } = await startIndexed("SCHEMA t TEXT g TAG", { a: { t: "foo", g: "foo" } });
  await client.run("FT.CONFIG SET MAXPREFIXEXPANSIONS 1");
  await client.run("HELLO 3");
  const ending = async () => (await client.run(line))["%"].slice(-3);
  expect(await ending()).toEqual([1, { "+": "warning" }, []]);
  await client.run("HSET b t food g food");
  expect(await ending()).toEqual([1, { "+": "warning" }, [{ "+": "Max prefix expansions limit was reached" }]]);
  expect(server.warnings).toMatchObject([{ code: "expansion-limit" }]);
});

test.for(["FT.TAGVALS idx g", "FT.DICTDUMP words", "FT.SYNDUMP idx"])("shuffle permutes %s", async (line) => {
  const words = "abcdefgh".split("");
  const { client } = await startIndexed("SCHEMA g TAG", { a: { g: words.join() } }, 1);
  await client.call("FT.DICTADD", "words", ...words);
  await client.call("FT.SYNUPDATE", "idx", 1, ...words);
  const listed = (await client.run(line)).filter((item) => typeof item === "string");
  expect(listed).not.toEqual(words);
  expect(listed.toSorted()).toEqual(words);
});
