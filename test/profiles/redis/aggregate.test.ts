import { describe, expect, test } from "vitest";
import { startIndex, toRecord } from "../../search/aggregate/support.js";

test.each([
  ["2 ^ 3 ^ 2", "512"],
  ["!1 == 2", "1"],
  ["1 < 2 < 3", expect.stringContaining("Syntax error")],
  ["1 / 0", "inf"],
  ["0 && 'a' + 1", "0"],
  ["'a' == 1", "0"],
  ["'a' < 1", "Error converting string 'a' to number"],
  ["NULL", null],
  ["lower(5)", null],
  ["contains('aaa', 'aa')", "2"],
  ["format('%s is 100%% %s', @n, @kind)", "1 is 100% odd"],
  ["format('%s')", "Not enough arguments for format"],
  ["split(' a, b ,,c')", ["a", "b", "c"]],
  ["geodistance('10.39,63.43', 10.75, 59.91)", "391975.77"],
  ["parsetime('nonsense', '%Y')", null],
  ["@title", "Property `title` not loaded nor in pipeline"],
  ["matched_terms()", null],
])("%s", async (expression, expected) => {
  const { evaluate } = await startIndex("redis");
  expect(await evaluate(expression)).toEqual(expected);
});

describe("clauses", () => {
  test("only exists() may ask for a value that a row lacks", async () => {
    const { rows, run } = await startIndex("redis");
    await run("HSET d:2 note hello");
    expect(await rows("LOAD 1 note FILTER `exists(@note) && @note != ''`")).toEqual([{ note: "hello" }]);
    expect(await rows("LOAD 1 note FILTER `@note != ''`")).toContain("consider using EXISTS");
  });

  test("SORTBY loads its keys and takes its length from LIMIT", async () => {
    const { rows, aggregate, warnings } = await startIndex("redis", 30);
    expect(await rows("SORTBY 2 @n DESC LIMIT 20 2")).toEqual([{ n: "9" }, { n: "8" }]);
    expect(await aggregate("LIMIT 0 0")).toEqual([30]);
    expect(warnings).toEqual([]);
    expect(await rows("SORTBY 1 @n")).toHaveLength(10);
    expect(warnings).toEqual(["default-limit"]);
  });

  test("a row joins a group for each item of a list, and a nil group if it has no key", async () => {
    const { rows, run } = await startIndex("redis", 2);
    await run("HSET d:0 kind odd,red");
    expect(await rows("LOAD 1 kind APPLY split(@kind) AS k GROUPBY 1 @k REDUCE COUNT 0 AS c SORTBY 1 @k")).toEqual([
      { k: "odd", c: "2" },
      { k: "red", c: "1" },
    ]);
    expect(await rows("LOAD 1 none GROUPBY 1 @none")).toEqual([{ none: null }]);
  });

  test("QUANTILE and RANDOM_SAMPLE", async () => {
    const { rows } = await startIndex("redis", 100);
    const [{ q, sample }] = await rows("GROUPBY 0 REDUCE QUANTILE 2 @n 0.9 AS q REDUCE RANDOM_SAMPLE 2 @n 5 AS sample");
    expect(q).toBe("89");
    expect(new Set(sample).size).toBe(5);
    expect(Math.max(...sample)).toBeGreaterThan(4);
  });
});

describe("cursors", () => {
  const numbersIn = (page) => page.slice(1).map((row) => Number(toRecord(row).n));

  test("give every row once, as it was when the cursor opened", async () => {
    const { aggregate, run } = await startIndex("redis", 7);
    const [first, id] = await aggregate("SORTBY 1 @n MAX 100 WITHCURSOR COUNT 2");
    await run("DEL d:3");
    const [second] = await run(`FT.CURSOR READ idx ${id} COUNT 3`);
    const [third, end] = await run(`FT.CURSOR READ idx ${id}`);
    expect([first, second, third].map(numbersIn)).toEqual([
      [0, 1],
      [2, 3, 4],
      [5, 6],
    ]);
    expect(end).toBe(0);
    expect(await run(`FT.CURSOR READ idx ${id}`)).toEqual({ "-": `Cursor not found, id: ${id}` });
  });

  test("end when deleted, or idle for too long", async () => {
    const { aggregate, run, server } = await startIndex("redis");
    const [, deleted] = await aggregate("WITHCURSOR COUNT 1");
    const [, idle] = await aggregate("WITHCURSOR COUNT 1 MAXIDLE 60000");
    expect(await run(`FT.CURSOR DEL idx ${deleted}`)).toEqual({ "+": "OK" });
    expect(await run(`FT.CURSOR DEL idx ${deleted}`)).toEqual({ "-": "Cursor does not exist" });
    server.keyspace.clock.set(server.keyspace.clock.now() + 60_001);
    expect(await run(`FT.CURSOR READ idx ${idle}`)).toEqual({ "-": `Cursor not found, id: ${idle}` });
  });

  test("are limited in number", async () => {
    const { aggregate } = await startIndex("redis");
    const replies = await Promise.all(Array.from({ length: 129 }, () => aggregate("WITHCURSOR COUNT 1")));
    expect(replies.filter(Array.isArray)).toHaveLength(128);
    expect(replies[128]["-"]).toContain("INDEX_CURSOR_LIMIT");
  });

  test("are unknown to Valkey", async () => {
    const { aggregate, run } = await startIndex("valkey");
    expect(await aggregate("WITHCURSOR")).toEqual({ "-": "Unexpected argument `WITHCURSOR`" });
    expect((await run("FT.CURSOR READ idx 1"))["-"]).toContain("unknown command");
  });
});
