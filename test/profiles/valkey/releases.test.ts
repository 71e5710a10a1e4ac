import { expect, test } from "vitest";
import { startEmulator } from "../../support/emulator.js";

const VECTOR = "v VECTOR FLAT 6 TYPE FLOAT32 DIM 1 DISTANCE_METRIC COSINE";

async function startWith(compat, ...lines) {
  const started = await startEmulator({ compat });
  for (const line of lines) await started.client.run(line);
  return started;
}

test.each([
  ["valkey-1.0", "FT.CREATE two SCHEMA g TAG", "valkey-1.1"],
  ["valkey-1.0", "FT.SEARCH idx @g:{a}", "valkey-1.1"],
  ["valkey-1.0", "FT.AGGREGATE idx @g:{a}", "valkey-1.1"],
  ["valkey-1.1", "FT.CREATE two SCHEMA t TEXT", "valkey-1.2"],
  ["valkey-1.1", "FT.SEARCH idx @g:{a} SORTBY g", "valkey-1.2"],
  ["valkey-1.1", "FT.SEARCH idx *", "valkey"],
  ["valkey", "FT.CREATE two SCHEMA g TAG SEPARATOR ';'", "valkey-1.1"],
])("%s refuses %s, and names %s", async (compat, line, other) => {
  const { server, client } = await startWith(compat, `FT.CREATE idx SCHEMA g TAG ${VECTOR}`);
  expect(await client.run(line)).toHaveProperty("-");
  expect(server.warnings).toMatchObject([
    { code: "needs-other-profile", message: expect.stringContaining(`--compat ${other} `) },
  ]);
});

test("1.1 warns of the keys that a negation misses", async () => {
  const { server, client } = await startWith("valkey-1.1", "FT.CREATE idx SCHEMA g TAG n NUMERIC", "HSET a n 1");
  expect(await client.run("FT.SEARCH idx -@g:{x} NOCONTENT")).toEqual([0]);
  expect(server.warnings).toMatchObject([{ code: "negation-misses-keys" }]);
});

test("1.1 warns of a filtered COSINE query whose vector does not have length 1", async () => {
  const { server, client } = await startWith("valkey-1.1", `FT.CREATE idx SCHEMA g TAG ${VECTOR}`, "HSET a g x v aaaa");
  const distanceTo = async (number) =>
    (
      await server.call(
        "FT.SEARCH",
        "idx",
        "@g:{x}=>[KNN 1 @v $q AS d]",
        "PARAMS",
        2,
        "q",
        Float32Array.of(number),
        "RETURN",
        1,
        "d",
      )
    )[2][1];
  await server.call("HSET", "a", "v", Float32Array.of(2));
  expect([await distanceTo(1), server.warnings.length]).toEqual(["0", 0]);
  expect([await distanceTo(3), server.warnings[0].code]).toEqual(["-2", "cosine-not-normalized"]);
  expect(await client.run("CONFIG GET search.max-term-expansions")).toEqual([]);
});

test("INFO counts queries in the module's sections", async () => {
  const { client } = await startWith(
    "valkey",
    "FT.CREATE idx SCHEMA g TAG",
    "FT.SEARCH idx @g:{a}",
    "FT.SEARCH idx @g:[",
  );
  const section = await client.run("INFO search_query");
  expect(section).toMatch(/^# search_query\r\nsearch_failure_requests_count:1\r\n[^#]*successful_requests_count:1\r\n/);
  expect(await client.run("INFO all")).not.toContain("search_query");
  expect(await client.run("INFO search")).not.toContain("agg_");
  await client.run("CONFIG SET search.info-developer-visible yes");
  await client.run("HSET a g a");
  await client.run("FT.AGGREGATE idx * FILTER 0");
  expect(await client.run("INFO search")).toMatch(/agg_filter_input_records:1\r\nsearch_agg_filter_output_records:0/);
});

test("a setting for the module's developers can be given at start-up, and not changed afterwards", async () => {
  const { client } = await startEmulator({ config: { "search.prefiltering-threshold-ratio": "0.5" } });
  expect(await client.run("CONFIG SET search.prefiltering-threshold-ratio 0.1")).toEqual({
    "-": expect.stringContaining("debug-mode"),
  });
  expect(await client.run("CONFIG GET search.prefiltering-threshold-ratio")).toEqual([
    "search.prefiltering-threshold-ratio",
    "0.5",
  ]);
});

test("debug mode unlocks those settings, and the rules of the next release", async () => {
  const { client } = await startEmulator({ search: { debugMode: true } });
  await client.run("FT.CREATE idx SCHEMA g TAG n NUMERIC");
  await client.run("HSET kept g a n x");
  expect(await client.run("INFO search")).toContain("invalid_data_drops_key:1");
  expect(await client.run("CONFIG SET search.rdb-write-v2 no search.emulate-release 1.3.0")).toEqual({ "+": "OK" });
  await client.run("HSET dropped g a n x");
  expect(await client.run("FT.SEARCH idx @g:{a} NOCONTENT")).toEqual([1, "kept"]);
  await client.run("HSET dropped n 2");
  expect(await client.run("FT.AGGREGATE idx @g:{a} LOAD 2 g n GROUPBY 1 @g REDUCE SUM 1 @n")).toEqual([
    1,
    [{ "+": "g" }, "a", { "+": "__generated_aliassumn" }, "2"],
  ]);
});
