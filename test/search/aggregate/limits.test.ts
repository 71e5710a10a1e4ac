import { describe, expect, test } from "vitest";
import { startIndex } from "./support.js";

describe.each(["valkey", "redis"] as const)("under %s", (compat) => {
  const TOO_DEEP = /too complex|at most 1024 levels|Expected .\). at or near position 1000/;

  test("the deepest and the longest expressions work", async () => {
    const { evaluate } = await startIndex(compat);
    expect(await evaluate(`${"ceil(".repeat(999)}1${")".repeat(999)}`)).toBe("1");
    expect(await evaluate(`1${"*1".repeat(32_000)}`)).toBe("1");
  });

  test("deeper or longer ones are refused", async () => {
    const { evaluate } = await startIndex(compat);
    for (const opening of ["(", "!", "abs(", "0||1&&0<1+ 1*abs("])
      expect(await evaluate(`${opening.repeat(1024)}1`)).toMatch(TOO_DEEP);
    expect(await evaluate(`1${"*1".repeat(33_000)}`)).toContain("at most 65536 bytes");
  });

  test("a string cannot grow without end", async () => {
    const { rows } = await startIndex(compat, 1);
    const doubled = compat === "redis" ? "format('%s%s',@x,@x)" : "concat(@x,@x)";
    expect(await rows(`APPLY 'a' AS x ${`APPLY ${doubled} AS x `.repeat(40)}`)).toContain("bytes in a computed string");
  });

  test("nor can the strings of all rows together", async () => {
    const { rows, run } = await startIndex(compat, 0);
    await run(`HSET d:0 n 0 kind ${"k".repeat(100)}`);
    for (let copy = 1; copy < 1000; copy++) void run(`COPY d:0 d:${copy}`);
    const times = (count: number) => Array.from({ length: count }, () => "@kind").join(",");
    const grow = compat === "redis" ? `format('${"%s".repeat(20)}',${times(20)})` : `concat(${times(20)})`;
    expect(await rows(`LOAD 1 kind ${`APPLY ${grow} AS kind `.repeat(3)}`)).toContain("all results of an APPLY");
  });

  test("thousands of stages need no stack", async () => {
    const { rows } = await startIndex(compat, 1);
    expect(await rows(`APPLY 0 AS x ${"APPLY `@x + 1` AS x ".repeat(20_000)}`)).toEqual([{ x: "20000" }]);
  });
});

test("search.query-string-depth bounds expressions too", async () => {
  const { evaluate, run } = await startIndex("valkey");
  await run("CONFIG SET search.query-string-depth 3");
  expect(await evaluate("((1))")).toBe("1");
  expect(await evaluate("!!!1")).toContain("Expression too complex");
  expect(await evaluate("(((1)))")).toContain("Expected ')' at or near position 3");
});
