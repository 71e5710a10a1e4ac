import { describe, expect, test } from "vitest";
import { CommandError } from "../../src/protocol/errors.js";
import { compileExpression } from "../../src/search/aggregate/expression.js";
import { redisLanguage } from "../../src/search/profiles/redis/aggregate/language.js";
import { valkeyLanguage } from "../../src/search/profiles/valkey/aggregate-language.js";
import { MAIN } from "../../src/search/profiles/valkey/releases.js";
import { fc } from "../support/properties.js";
import { startIndex } from "./support.js";

const TOKENS = [
  ..."()()!,,'\"\\@$ +-*/%^<>.\0\xff".split(""),
  ..."&& || == != <= 1 0.5 -1 1e999 @n @kind $p 'a' '%s%Y' NULL".split(" "),
  ..."abs exists substr concat format split timefmt parsetime month geodistance".split(" ").map((name) => `${name}(`),
];

const SAMPLES = [
  "(@n + 1) * 2 > 3 || !(@kind == 'a')",
  "substr(upper(@kind), -2, 1)",
  "timefmt(parsetime('2024-02-29', '%F'), '%c')",
];

const mutated = fc
  .tuple(fc.constantFrom(...SAMPLES), fc.array(fc.tuple(fc.nat(45), fc.nat(4), fc.constantFrom("", ...TOKENS))))
  .map(([sample, edits]) =>
    edits.reduce((text, [at, cut, add]) => text.slice(0, at) + add + text.slice(at + cut), sample),
  );

test.each([
  ["Valkey", valkeyLanguage(MAIN)],
  ["Redis", redisLanguage()],
])("a damaged expression gives a value or a clean error in %s's language", (_, language) => {
  const scope = { field: (name) => () => (name === "n" ? 7 : "text"), parameter: () => "3" };
  const soup = fc.array(fc.constantFrom(...TOKENS)).map((tokens) => tokens.join(""));
  const isClean = (text) => {
    try {
      compileExpression(text, language, scope)([]);
      return true;
    } catch (error) {
      return error instanceof CommandError;
    }
  };
  expect(fc.check(fc.property(fc.oneof(mutated, soup), isClean), { numRuns: 5000 }).counterexample).toBeNull();
});

describe.each(["valkey", "redis"] as const)("under %s", (compat) => {
  const TOO_DEEP = /too complex|at most 1024 levels/;

  test("the deepest and the longest expressions work", async () => {
    const { evaluate } = await startIndex(compat);
    expect(await evaluate(`${"ceil(".repeat(999)}1${")".repeat(999)}`)).toBe("1");
    expect(await evaluate(`1${"+1".repeat(32_000)}`)).toBe("32001");
  });

  test("deeper or longer ones are refused", async () => {
    const { evaluate } = await startIndex(compat);
    for (const opening of ["(", "!", "abs(", "0||1&&0<1+1*abs("])
      expect(await evaluate(`${opening.repeat(1024)}1`)).toMatch(TOO_DEEP);
    expect(await evaluate(`1${"+1".repeat(33_000)}`)).toContain("at most 65536 bytes");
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
    expect(await rows(`APPLY 0 AS x ${"APPLY @x+1 AS x ".repeat(20_000)}`)).toEqual([{ x: "20000" }]);
  });

  test("damaged clauses get an answer and are no failure of the server", async () => {
    const { client, server } = await startIndex(compat);
    const failures: unknown[] = [];
    server.log.warning = (...entry) => void failures.push(entry);
    const clause = fc.constantFrom(
      ..."LOAD 2 @n @kind,LOAD *,APPLY @n*2 AS x,FILTER @n>1,GROUPBY 1 @kind,SORTBY 2 @n DESC,MAX 2,LIMIT 1 2".split(
        ",",
      ),
      ..."REDUCE FIRST_VALUE 3 @n BY @n,REDUCE TOLIST 1 @n AS x,GROUPBY 1 @x,SORTBY 1 @x,PARAMS 2 a b".split(","),
      ..."WITHCURSOR,COUNT 9,0,-1,4294967295,__proto__,constructor".split(","),
    );
    for (const [clauses, dropped] of fc.sample(fc.tuple(fc.array(clause, { maxLength: 5 }), fc.nat(30)), 1000))
      await client.call("FT.AGGREGATE", "idx", "*", ...clauses.join(" ").split(" ").toSpliced(dropped, 1));
    expect(failures).toEqual([]);
  });
});

test("search.query-string-depth bounds expressions too", async () => {
  const { evaluate, run } = await startIndex("valkey");
  await run("CONFIG SET search.query-string-depth 3");
  expect(await evaluate("((1))")).toBe("1");
  expect(await evaluate("(((1)))")).toContain("Expression too complex");
});
