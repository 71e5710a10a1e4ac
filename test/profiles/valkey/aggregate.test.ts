import { describe, expect, test } from "vitest";
import { startIndex } from "../../search/aggregate/support.js";

const IN_APPLY = "Error parsing value for the parameter `APPLY` - ";

describe("expressions", () => {
  test.each([
    ["100000", "1e+05"],
    ["123456", "123456"],
    ["0.0001", "1e-04"],
    ["0.001", "0.001"],
    ["1 / 0", "nan"],
    ["-inf", "-inf"],
    ["@n -1", "0"],
    ["2 ^ 3 ^ 2", "64"],
    ["3 > 2 > 1", "0"],
    ["!0 + 1", "2"],
    ["'1' && 1", "0"],
    ["'a' > 5", "1"],
    ["exists('a' + 1)", "0"],
    ["upper(abs('a'))", undefined],
    ["contains('aaa', 'aa')", "1"],
    ["substr('abc', -9, 2)", ""],
    ["concat()", ""],
    ["dayofweek(-86400)", "3"],
    ["year(1e300)", "-219246529"],
    ["parsetime('nonsense')", "-2209075200"],
    ["abs(1 2)", `${IN_APPLY}Expected , or ) near position 6`],
    ["(@nope + 1)", `${IN_APPLY}Expected ')' at or near position 6`],
    ["(@nope)", `${IN_APPLY}Index field \`nope\` does not exist;  near position 2`],
    ["constructor(1)", `${IN_APPLY}Function constructor is unknown`],
  ])("%s", async (expression, expected) => {
    const { evaluate } = await startIndex("valkey");
    expect(await evaluate(expression)).toBe(expected);
  });

  test("release 1.2 prints 11 digits and does not rank && above ||", async () => {
    const { evaluate } = await startIndex("valkey-1.2");
    expect(await evaluate("concat(2 / 3, ' ', 100000, ' ', 123456789012)")).toBe(
      "0.66666666667 100000 1.2345678901e+11",
    );
    expect(await evaluate("1 || 1 && 0")).toBe("0");
  });
});

describe("clauses", () => {
  test("LOAD counts wherever it stands", async () => {
    const { rows, warnings } = await startIndex("valkey");
    expect(await rows("FILTER `@n == 2` LOAD 1 n")).toEqual([{ n: "2" }]);
    expect(warnings).toEqual([]);
  });

  test("LOAD * gives a hash's fields to the stages and the reply", async () => {
    const { rows, run } = await startIndex("valkey");
    await run("HSET d:3 __proto__ kept");
    const [row] = await rows("LOAD * FILTER `@n > 2` APPLY `@n * 2` AS n");
    expect(Object.entries(row).sort(([a], [b]) => a.localeCompare(b))).toEqual([
      ["__proto__", "kept"],
      ["kind", "odd"],
      ["n", "6"],
      ["title", "Item"],
    ]);
  });

  test("reducers take expressions, and groups can be grouped again", async () => {
    const { rows } = await startIndex("valkey", 5);
    const perKind = "LOAD 2 n kind GROUPBY 1 @kind REDUCE SUM 1 @n*10 AS n REDUCE MAX 1 @n AS top";
    expect(await rows(`${perKind} SORTBY 1 @n`)).toEqual([
      { kind: "odd", n: "40", top: "3" },
      { kind: "even", n: "60", top: "4" },
    ]);
    expect(await rows(`${perKind} APPLY 1 AS one GROUPBY 1 @one REDUCE MIN 1 @top`)).toEqual([
      { one: "1", "MIN(@top)": "3" },
    ]);
  });

  test("JSON values come in brackets from dialect 3 on", async () => {
    const { run } = await startIndex("valkey", 0);
    await run("FT.CREATE docs ON JSON SCHEMA $.n AS n NUMERIC");
    await run('JSON.SET j $ {"n":1.50}');
    expect(await run("FT.AGGREGATE docs * LOAD 1 n DIALECT 3")).toEqual([1, [{ "+": "$.n" }, "[1.5]"]]);
  });

  test("an unused parameter is refused", async () => {
    const { rows } = await startIndex("valkey");
    expect(await rows("PARAMS 2 p 1")).toBe("Parameter `p` not used.");
  });

  test("a line break in a name cannot split the reply", async () => {
    const { client } = await startIndex("valkey", 1);
    const reply = await client.call("FT.AGGREGATE", "idx", "*", "APPLY", "1", "AS", "a\r\n:b");
    expect(reply).toEqual([1, [{ "+": "a  :b" }, "1"]]);
  });
});

test.each([
  ["GROUPBY 1 @kind", ["field-not-loaded"]],
  ["LOAD 1 kind FILTER `@__key == 'd:1'`", ["field-not-loaded"]],
  ["LOAD 1 kind GROUPBY 1 @kind REDUCE COUNT 0 AS n SORTBY 1 @n", []],
  ["LOAD 1 n SORTBY 1 @n", ["default-limit"]],
  ["LOAD 1 n SORTBY 1 @n LIMIT 5 10", ["default-limit"]],
  ["LOAD 1 n SORTBY 1 @n LIMIT 5 5", []],
  ["LOAD 1 n SORTBY 1 @n MAX 10", []],
  ["LIMIT 2 2", ["unsorted-paging", "offset-applied-twice"]],
  ["LIMIT 0 2", []],
  ["LOAD 2 n kind SORTBY 1 @n MAX 20 GROUPBY 1 @kind LIMIT 1 1", ["unsorted-paging"]],
])("%s warns of %j", async (clauses, expected) => {
  const { aggregate, warnings } = await startIndex("valkey", 12);
  expect(await aggregate(clauses)).toBeInstanceOf(Array);
  expect(warnings).toEqual(expected);
});
