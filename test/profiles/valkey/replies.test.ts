// The short cuts to a reply, each against the long way.
import { expect, test } from "vitest";
import { startEmulator } from "../../support/emulator.js";
import { fc } from "../../support/properties.js";
import { openEngine } from "../../search/support.js";

test("a range that is sorted by its own field gives the pages that sorting it would", () => {
  const prices = fc.array(fc.nat(50), { size: "large" });
  fc.assert(
    fc.property(prices, fc.nat(30), fc.nat(12), fc.constantFrom("ASC", "DESC"), (values, offset, count, direction) => {
      const { run, call } = openEngine();
      run("FT.CREATE idx SCHEMA price NUMERIC");
      for (const [at, price] of values.entries()) run(`HSET k${at} price ${price}`);
      run("DEL k0");
      const rest = ["SORTBY", "price", direction, "LIMIT", offset, count, "RETURN", 1, "price"];
      const [total, ...hits] = call("FT.SEARCH", "idx", "@price:[(5 40]", ...rest);
      const wanted = values.slice(1).filter((price) => price > 5 && price <= 40);
      wanted.sort((a, b) => (direction === "ASC" ? a - b : b - a));
      expect(total).toBe(wanted.length);
      expect(hits.filter(Array.isArray).map(([, price]) => Number(price))).toEqual(
        wanted.slice(offset, offset + count),
      );
    }),
    { numRuns: 50 },
  );
});

test.for([10, 5000])("a hit with a value of %i bytes is the same to a client, a script and a test", async (length) => {
  const { server, client } = await startEmulator();
  const fields = ["t", "found", "$1\r\n", "x".repeat(length), "", ""];
  await client.run("FT.CREATE idx SCHEMA t TEXT");
  await client.call("HSET", "k", ...fields);
  const wanted = [1, "k", fields];
  expect(await client.run("FT.SEARCH idx found")).toEqual(wanted);
  expect(await server.call("FT.SEARCH", "idx", "found")).toEqual(wanted);
  expect(await client.call("EVAL", "return redis.call('FT.SEARCH', 'idx', 'found')", 0)).toEqual(wanted);
});

test("a small hash is left out once its names and values pass a limit, and not before", async () => {
  const { client } = await startEmulator();
  await client.run("FT.CREATE idx SCHEMA t TEXT");
  await client.call("HSET", "k", "t", "found", "u", "x".repeat(93));
  const totalUnder = async (setting, value) => {
    await client.run(`CONFIG SET search.max-search-result-${setting} ${value}`);
    return (await client.run("FT.SEARCH idx found"))[0];
  };
  expect([await totalUnder("fields-count", 1), await totalUnder("fields-count", 2)]).toEqual([0, 1]);
  expect(await totalUnder("record-size", 100)).toBe(1);
  await client.run("HSET k t found!");
  expect(await totalUnder("record-size", 100)).toBe(0);
});
