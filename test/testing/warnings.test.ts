import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { WARNING_CODES } from "../../src/search/warnings.js";
import { MOST_WARNINGS } from "../../src/testing/warnings.js";
import { runAll } from "../server/support.js";
import { codesOf, keysOf, run, startShop } from "./support.js";

test("a warning is raised by each command that meets it, and logged once", async () => {
  const log: string[] = [];
  const { server, client } = await startShop({ log: (line) => log.push(line) });
  await client.call("FT.SEARCH", "idx", "café wi-fi");
  const entry = ["hyphen-negates", "FT.SEARCH idx 'café wi-fi'", expect.stringContaining("Valkey Search")];
  expect(await client.run("EMULATOR WARNINGS")).toEqual([entry]);
  await client.run("EMULATOR WARNINGS RESET");
  expect(server.warnings).toEqual([]);
  for (let round = 0; round < 2; round++) await client.call("FT.SEARCH", "idx", "café wi-fi");
  expect(server.warnings.map(Object.values)).toEqual([entry, entry]);
  expect(log.filter((line) => line.includes("hyphen-negates"))).toHaveLength(1);
});

test("a bulk load that warns at each write fills neither memory nor the log", async () => {
  const log: string[] = [];
  const { server } = await startShop({ log: (line) => log.push(line) });
  for (let n = 0; n < 2500; n++) await server.call("HSET", `doc:${n}`, "price", "free", "v", Float32Array.of(n));
  expect(server.warnings).toHaveLength(MOST_WARNINGS);
  expect(server.warnings.at(-1)?.command).toBe("HSET doc:2499 price free v <4 bytes>");
  expect(log.length).toBeLessThan(110);
  server.clearWarnings();
  await run(server, "FT.CREATE again SCHEMA price NUMERIC");
  expect(server.warnings).toHaveLength(10);
  await server.call("HSET", `doc:${"é".repeat(50_000)}`, "price", "free");
  expect(JSON.stringify(server.warnings.at(-1))).toMatch(/^[^\ufffd]{100,1000}$/);
});

describe("strict mode", () => {
  const refusal = (code: string) => ({ "-": expect.stringMatching(new RegExp(`^ERR strict mode, ${code}: `)) });

  test("fails only the command that warns, and keeps its write", async () => {
    const { client } = await startShop({ strict: true });
    const replies = await runAll(client, "FT.SEARCH idx wi-fi", "HSET doc:1 price free", "HGET doc:1 price");
    expect(replies).toEqual([refusal("hyphen-negates"), refusal("value-not-indexed"), "free"]);
  });

  test("fails the transaction or script around it", async () => {
    const { client } = await startShop({ strict: true });
    expect((await runAll(client, "MULTI", "SET doc:1 x", "EXEC"))[2]).toEqual(refusal("stale-hit-after-overwrite"));
    const script = "return redis.call('HSET', 'doc:2', 'price', 'free')";
    expect(await client.call("EVAL", script, 0)).toEqual(refusal("value-not-indexed"));
  });

  test("keeps the text of a command's own error", async () => {
    const { server } = await startShop({ strict: true, compat: "valkey-1.2" });
    await expect(keysOf(server, "*")).rejects.toThrow(
      /^Invalid query string syntax \(strict mode, needs-other-profile/,
    );
  });
});

describe("needs-other-profile", () => {
  test("names the profile that accepts the command, also inside MULTI", async () => {
    const { server, client } = await startShop({ compat: "valkey-1.2" });
    await runAll(client, "FT.SEARCH idx *", "MULTI", "FT.SEARCH idx *", "EXEC");
    const warning = { code: "needs-other-profile", command: "FT.SEARCH idx *", message: /--compat valkey / };
    expect(server.warnings).toMatchObject(
      [0, 1].map(() => ({ ...warning, message: expect.stringMatching(warning.message) })),
    );
  });

  test("is silent where every profile refuses, or the data or a setting is the cause", async () => {
    const { server, client } = await startShop({ search: { queryStringBytes: 10 } });
    const failing = ["FT.INFO none", "FT.CREATE idx SCHEMA a TAG", "JSON.GET doc:1", "FT.SEARCH idx overlongword"];
    expect(await runAll(client, ...failing)).toEqual(failing.map(() => ({ "-": expect.any(String) })));
    expect(server.warnings).toEqual([]);
  });
});

test.for([
  ["redis-py(redisvl_v1)", "8.0.1", 3, ["client-misreads-reply"]],
  ["redis-py", "8.0.1", 2, []],
  ["redis-py", "7.1.0", 3, []],
  ["node-redis", "6.0.0", 3, []],
] as const)("FT.SEARCH from %s %s under RESP%d raises %j", async ([name, version, protocol, codes]) => {
  const { server, client } = await startShop();
  await runAll(client, `HELLO ${protocol}`, `CLIENT SETINFO LIB-NAME ${name}`, `CLIENT SETINFO LIB-VER ${version}`);
  await client.run("FT.SEARCH idx shoes");
  expect(codesOf(server)).toEqual(codes);
});

test("docs/warnings.md has every code", () => {
  const rows = readFileSync("docs/warnings.md", "utf8").matchAll(/^\| `([a-z-]+)` +\|/gm);
  expect(Array.from(rows, ([, code]) => code)).toEqual(WARNING_CODES);
});
