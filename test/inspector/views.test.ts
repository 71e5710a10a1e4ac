import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { temporaryFolder } from "../server/support.js";
import { floats, openShop, SHOP } from "./support.js";

const tokensOf = ({ tokens }) =>
  tokens.map(({ text, stem, isDropped }) => (isDropped ? `-${text}` : stem ? `${text}>${stem}` : text)).join(" ");

async function allPages(askFrom) {
  const items = [];
  let from;
  do {
    const page = await askFrom(from);
    items.push(...page.items);
    from = page.next;
  } while (from);
  return items;
}

describe.for(["valkey", "redis"] as const)("under %s", (compat) => {
  test("a key shows beside what the index made of it", async () => {
    const { server, ask } = await openShop({ compat });
    server.clock.freeze();
    await server.call("PEXPIRE", "p:1", 5000);
    const { stored, indexes, now, expiresAt } = await ask("key", { db: 0, key: "p:1" });
    expect([stored.items[0], expiresAt - now]).toEqual([{ name: "title", value: "The Wi-Fi router", bytes: 16 }, 5000]);
    expect(indexes[0].fields.map(tokensOf)).toEqual(["-the wi fi router", "net home", "80", "0 0 0"]);
    const [title] = (await ask("key", { db: 0, key: "p:2" })).indexes[0].fields;
    expect(tokensOf(title)).toBe("running>run shoes>shoe -for running>run");
  });

  test("the keys that were left out say why", async () => {
    const { server, ask } = await openShop({ compat });
    await server.call("HSET", "p:4", "title", "cheap", "price", "a lot");
    await server.call("SET", "p:5", "text");
    await server.call("HSET", "q:1", "title", "stray");
    const reasons = async (which) =>
      (await ask("members", { ...SHOP, which })).items.map((row) => [row.key, ...row.reasons]);
    expect(await reasons("left-out")).toEqual([
      ["p:4", expect.stringMatching(/price.*a lot/)],
      ["p:5", "its type is string, and the index is ON HASH"],
    ]);
    expect(await reasons("outside")).toEqual([["q:1", "the index covers only keys that begin with p:"]]);
  });

  test("the vocabulary counts what is there now", async () => {
    const { server, ask } = await openShop({ compat });
    await server.call("HSET", "p:4", "title", "running rivers");
    await server.call("DEL", "p:4");
    expect((await ask("vocabulary", { ...SHOP, prefix: "r" })).items).toEqual([
      { word: "red", documents: 1, occurrences: 1 },
      { word: "router", documents: 1, occurrences: 1 },
      { word: "running", stem: "run", documents: 1, occurrences: 2 },
    ]);
    expect((await ask("vocabulary", { ...SHOP, prefix: "" })).items[0].word).toBe("fi");
    const tags = await ask("vocabulary", { ...SHOP, field: "tags", prefix: "h" });
    expect(tags.items).toEqual([{ word: "home", documents: 2, occurrences: 2 }]);
  });

  test("a plot keeps the distances of vectors that lie in a plane, and has the hits of a KNN", async () => {
    const { ask } = await openShop({ compat });
    const { points, variance, knn } = await ask("vectors", { ...SHOP, field: "v", like: "p:2", k: 2 });
    const between = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
    expect([variance, between(points[0], points[1]), between(points[0], points[2]), between(knn, points[1])]).toEqual(
      [1, 1, Math.hypot(5, 4), 0].map((number) => expect.closeTo(number)),
    );
    expect(knn.hits).toMatchObject([
      { key: "p:2", distance: 0 },
      { key: "p:1", distance: 1 },
    ]);
    expect((await ask("vectors", { ...SHOP, field: "v", search: knn.search })).knn).toEqual(knn);
  });

  test("a JSON document shows too", async () => {
    const { server, ask } = await openShop({ compat });
    const schema = "$.t AS t TEXT $.v AS v VECTOR FLAT 6 TYPE FLOAT32 DIM 2 DISTANCE_METRIC L2";
    await server.call("FT.CREATE", "docs", "ON", "JSON", "SCHEMA", ...schema.split(" "));
    await server.call("JSON.SET", "d", "$", '{"t":"a dog","v":[3,4]}');
    const { indexes, stored } = await ask("key", { db: 0, key: "d" });
    expect(stored.items[0].value).toBe(String.raw`{\x0a  "t": "a dog",\x0a  "v": [3, 4]\x0a}`);
    expect(indexes.map(({ absence, fields }) => absence ?? fields.map(tokensOf))).toEqual([
      "the index covers only keys that begin with p:",
      ["-a dog", "3 4"],
    ]);
    expect((await ask("vectors", { db: 0, index: "docs", field: "v", like: "d" })).knn).toMatchObject({ x: 3, y: 4 });
  });

  test("a server that was looked at is like one that was not", async () => {
    const COUNTER = /^(search_\w+(count|cursors|queries\w*)|keyspace_\w+|total_commands_processed|db0):.*/gm;
    async function stateAfter(look) {
      const record = join(await temporaryFolder(), "run.jsonl");
      const shop = await openShop({ compat, record, strict: true });
      const { server, client } = shop;
      server.clock.freeze();
      server.clock.advance(5500);
      server.faults.add({ command: "FT.SEARCH", times: 1, error: "ERR struck" });
      await look(shop);
      const state = [
        (await server.call<string>("INFO", "everything")).match(COUNTER),
        await server.call("FT.INFO", "shop"),
        (await server.call("OBJECT", "IDLETIME", "p:1")) >= 5,
        await client.run("FT.SEARCH shop wine"),
        server.journal,
        server.warnings,
      ];
      await server.close();
      return [...state, (await readFile(record, "utf8")).match(/FT\.\w+/g)];
    }

    const looked = await stateAfter(async ({ ask, bench }) => {
      await bench("wi-fi", { key: "p:1" });
      await bench("run -wine");
      await bench("(((");
      await bench("@price:[0 99]", { command: "FT.AGGREGATE", options: "LOAD 1 @price WITHCURSOR COUNT 1" });
      await ask("key", { db: 0, key: "p:1" });
      await ask("key", { db: 0, key: "missing" });
      await ask("members", { ...SHOP, which: "left-out" });
      await ask("vocabulary", { ...SHOP, prefix: "" });
      await ask("vectors", { ...SHOP, field: "v", like: "p:1" });
    });
    expect(looked).toEqual(await stateAfter(() => {}));
  });
});

test("long lists come in pages that miss nothing, and a plot takes a sample", async () => {
  const { server, ask } = await openShop();
  const keys = Array.from({ length: 2000 }, (_, at) => `p:x${at}`);
  for (const [at, key] of keys.entries())
    await server.call("HSET", key, "title", `w${at % 120}`, "v", floats(at, 1, 2));
  const listed = await allPages((from) => ask("keys", { db: 0, prefix: "p:x1", from }));
  expect(listed.map(({ key }) => key)).toEqual(keys.filter((key) => key.startsWith("p:x1")));
  const words = await allPages((from) => ask("vocabulary", { ...SHOP, prefix: "w", from }));
  expect(new Set(words.map(({ word }) => word)).size).toBe(122);
  expect(Math.abs((await ask("vectors", { ...SHOP, field: "v" })).points.length - 1500)).toBeLessThan(10);
});

test("the journal has each command's client, error and warnings, and no password", async () => {
  const { server, client, ask } = await openShop();
  const { mark } = await ask("journal", {});
  const lines = [
    "CLIENT SETNAME web",
    "AUTH me secret",
    "FT.SEARCH shop wi-fi",
    "MULTI",
    "INCR p:1",
    "HSET p:9 price x",
    "EXEC",
  ];
  for (const line of lines) await client.run(line);
  await client.call("EVAL", "redis.call('HSET', 'p:8', 'price', 'y')", 0);
  await server.reset();

  const news = await ask("journal", { since: mark });
  const notIndexed = [{ code: "value-not-indexed" }];
  expect(news.entries).toMatchObject([
    { line: "CLIENT SETNAME web" },
    { line: "AUTH (redacted) (redacted)", client: expect.stringMatching(/^#\d+ web$/) },
    { total: 0, warnings: [{ code: "hyphen-negates" }], search: { ...SHOP, query: "wi-fi" } },
    { line: "MULTI" },
    { line: "INCR p:1", error: expect.stringMatching(/^WRONGTYPE/) },
    { warnings: notIndexed },
    { line: "EXEC", warnings: [] },
    { warnings: notIndexed },
    { line: "EMULATOR RESET", client: "server.call" },
  ]);
  expect((await ask("journal", { since: news.mark })).entries).toEqual([]);
});

test("the journal shows a fault's error, and that of a command which had to wait", async () => {
  const { server, client, connect, ask } = await openShop();
  server.faults.add({ command: "GET", error: "ERR struck" });
  await client.run("GET a");
  const id = await client.run("CLIENT ID");
  const waiting = client.run("BLPOP list 0");
  await expect.poll(async () => (await ask("journal", {})).entries.at(-1).line).toBe("BLPOP list 0");
  const { mark, entries } = await ask("journal", {});
  expect(entries.at(-3).error).toBe("ERR struck");
  await (await connect()).run(`CLIENT UNBLOCK ${id} ERROR`);
  await waiting;
  expect((await ask("journal", { since: mark })).entries[0].error).toMatch(/^UNBLOCKED/);
});

test("the journal has the error of a control, and no secret that an error quotes", async () => {
  const { client, ask } = await openShop();
  const { mark } = await ask("journal", {});
  await client.run("EMULATOR RESTORE nothing");
  expect(await client.run("ACL SETUSER app hunter2")).toEqual({ "-": expect.stringContaining("hunter2") });
  const { entries } = await ask("journal", { since: mark });
  expect(entries.map(({ error }) => error)).toEqual([
    expect.stringMatching(/snapshot/),
    expect.stringMatching(/redacted/),
  ]);
  expect(JSON.stringify(entries)).not.toContain("hunter2");
});
