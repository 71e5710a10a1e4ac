import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { startEmulator } from "../support/emulator.js";
import { lacks } from "../support/programs.js";
import { marked, openShop, SHOP } from "./support.js";

const outline = ({ name, where, count, passes, children }) => [
  where ? `${name} in ${where}` : name,
  count,
  passes,
  ...children.map(outline),
];
const keysOf = ({ rows }) => rows.map(({ key }) => key).sort();

describe.for(["valkey", "redis"] as const)("under %s", (compat) => {
  test("wi-fi gets a reason, a cure and the key that it missed", async () => {
    const { answer, rewrites, nearMisses } = await (await openShop({ compat })).bench("wi-fi");
    expect(answer.total).toBe(0);
    expect(rewrites).toMatchObject([{ code: "hyphen-negates", query: "wi fi", total: 1 }]);
    expect(marked(nearMisses[0], "title")).toBe("The [Wi]-<Fi> router");
  });

  test.for([
    ["@title:wi-fi", '@title:"wi fi"'],
    ["@price:[-1 90] wi-fi", "@price:[-1 90] (wi fi)"],
  ])("%s is rewritten as %s", async ([query, rewritten]) => {
    const { rewrites } = await (await openShop({ compat })).bench(query);
    expect(rewrites).toMatchObject([{ query: rewritten, total: 1 }]);
  });

  test.for([
    ["runs", "[Running] shoes for [running]"],
    ["sho*", "Running [shoes] for running"],
    ["%routr%", "The Wi-Fi [router]"],
    ['"red wine"', "[Red] [wine] from Spain"],
    ["spain -shoes", "Red wine from [Spain]"],
  ])("%s marks %s", async ([query, title]) => {
    const { answer } = await (await openShop({ compat })).bench(query, { options: "NOCONTENT" });
    expect(answer.rows.map((row) => marked(row, "title"))).toEqual([title]);
  });

  test("the hits are those of the command, in its order", async () => {
    const { bench } = await openShop({ compat });
    const { answer } = await bench("@price:[0 100]", { options: "SORTBY price DESC WITHSORTKEYS LIMIT 1 2" });
    expect([answer.total, ...answer.rows.map(({ key }) => key)]).toEqual([3, "p:2", "p:3"]);
  });

  test("an aggregation gives its rows, and the tree of its query", async () => {
    const { bench } = await openShop({ compat });
    const options = "LOAD 1 @price GROUPBY 1 @price REDUCE COUNT 0 AS n";
    const { answer, tree } = await bench("@tags:{sport}", { command: "FT.AGGREGATE", options });
    expect([answer.rows.map((row) => marked(row, "n")), tree.count]).toEqual([["1"], 1]);
  });
});

test("the tree counts each clause, and judges the picked key by it", async () => {
  const { bench } = await openShop();
  const { tree } = await bench("@tags:{home} -@price:[0 10]", { key: "p:3" });
  expect(outline(tree)).toEqual([
    ...["all of", 1, false],
    ["tag {home} in @tags", 2, true],
    ["not", 2, false, ["range [0 10] in @price", 1, true]],
  ]);
  expect((await bench("wine", { key: "q:1" })).picked.absence).toBe("it does not exist in database 0");
});

test("Redis's expansions of a term make one clause", async () => {
  const { tree } = await (await openShop({ compat: "redis" })).bench("runs | wine", { key: "p:2" });
  expect(outline(tree)).toEqual(["any of", 2, true, ["runs (in any form)", 1, true], ["wine (in any form)", 1, false]]);
});

test("a warning comes with its cure", async () => {
  const { warnings, rewrites } = await (await openShop()).bench('"shoes for running"');
  expect(warnings).toMatchObject([{ code: "stop-word-in-phrase", cure: expect.stringMatching(/^Leave it out/) }]);
  expect(rewrites).toMatchObject([{ query: '"shoes running"', total: 1 }]);
});

test("a long value shows the part around its first mark, cut between characters", async () => {
  const { server, bench } = await openShop();
  await server.call("HSET", "p:4", "title", `${"€ ".repeat(501)}needle ${"€".repeat(500)}`);
  expect(marked((await bench("needle")).answer.rows[0], "title")).toMatch(/^\.\.\.[€ ]+\[needle\] €+\.\.\.$/);
});

test.for(["documented", "copy"] as const)("a defect shows both answers when they are %s", async (defects) => {
  const { bench } = await openShop({ defects });
  const { answer, bothAnswers } = await bench("run -wine");
  expect([keysOf(bothAnswers.documented), keysOf(bothAnswers.real)]).toEqual([["p:2"], []]);
  expect(answer.total).toBe(defects === "copy" ? 0 : 1);
  expect((await bench("wi-fi")).bothAnswers).toBeUndefined();
});

test("it says which profiles accept a command", async () => {
  const { error, profiles } = await (await openShop()).bench("wine", { options: "HIGHLIGHT" });
  expect(error).toMatch(/HIGHLIGHT/);
  expect(profiles.filter(({ refusal }) => !refusal)).toEqual([{ profile: "redis" }]);
  expect(profiles.find(({ profile }) => profile === "valkey-1.0").refusal).toMatch(/^At FT\.CREATE: /);
});

test("a command that the profile lacks is refused", async () => {
  const { server } = await startEmulator({ compat: "valkey-1.0", inspectPort: 0 });
  const question = { ...SHOP, command: "FT.AGGREGATE", query: "*", options: "" };
  const response = await fetch(`${server.inspectUrl}api/bench`, { method: "POST", body: JSON.stringify(question) });
  expect((await response.json()).error).toMatch(/^ERR unknown command/);
});

test.skipIf(lacks("redis-cli")).for([
  ["wine | $(echo) | it's", ""],
  ["*=>[KNN 1 @v $q]", String.raw`PARAMS 2 q "\x00\x00\xa0\x40\x00\x00\x80\x40\x00\x00\x00\x00" DIALECT 2`],
])("the line for %s makes a shell send the same command", async ([query, options]) => {
  const { ask, bench } = await openShop();
  await promisify(execFile)("sh", ["-c", (await bench(query, { options })).shellLine]);
  const sent = (await ask("journal", {})).entries.at(-1).search;
  expect(sent.query).toBe(query);
  expect(sent.options).toBe(options.replaceAll("\\x40", "@"));
});
