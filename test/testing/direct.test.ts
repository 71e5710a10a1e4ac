import { describe, expect, test } from "vitest";
import type { Hit } from "../../src/index.js";
import { startEmulator } from "../support/emulator.js";
import { keysOf, run, startShop } from "./support.js";

describe("call", () => {
  test("carries text, numbers and bytes both ways", async () => {
    const { server, client } = await startEmulator({ requirepass: "secret" });
    expect(await server.call("MSET", "é", "crème", "n", 9007199254740992n, "v", Float32Array.of(1, 2))).toBe("OK");
    expect(await server.call("MGET", "é", "v", "none")).toEqual([
      "crème",
      Buffer.from(Float32Array.of(1, 2).buffer),
      null,
    ]);
    expect(await server.call("INCR", "n")).toBe(9007199254740993n);
    await client.run("AUTH secret");
    expect(await client.call("GET", "é")).toBe("crème");
  });

  test("rejects an error reply, and an argument that has no spelling", async () => {
    const { server } = await startEmulator();
    await expect(run(server, "SET k v", "HGET k f")).rejects.toThrow(/^WRONGTYPE/);
    await expect(server.call("SET", "k", undefined as never)).rejects.toThrow(/not undefined/);
    await expect(server.call("SUBSCRIBE", "news")).rejects.toThrow(/socket/);
    expect(await run(server, "MULTI", "HGET k f", "GET k", "EXEC")).toEqual([expect.any(Error), "v"]);
    await server.close();
    await expect(server.call("PING")).rejects.toThrow(/closed/);
  });

  test("keeps the order of calls that wait, and is not held up by one that blocks", async () => {
    const { server } = await startEmulator();
    await Promise.all(Array.from({ length: 3000 }, (_, n) => server.call("HSET", `doc:${n}`, "t", `word${n} common`)));
    const popped = server.call("BLPOP", "queue", 0);
    const created = run(server, "FT.CREATE idx SCHEMA t TEXT");
    expect(await run(server, "FT.SEARCH idx common LIMIT 0 0")).toEqual([3000]);
    await server.call("RPUSH", "queue", "job");
    expect([await created, await popped]).toEqual(["OK", ["queue", "job"]]);
  });
});

describe("transaction", () => {
  test("sees its own writes, and shows them to others only at its commit", async () => {
    const { server } = await startShop();
    const before = await server.transaction(() => {});
    const version = await server.transaction(async (tx) => {
      expect(await tx.call("HINCRBY", "doc:1", "price", 5)).toBe(55);
      expect(await run(tx, "DEL doc:2", "HGET doc:1 price")).toBe("55");
      expect(await keysOf(tx, "@price:[55 100]")).toEqual(["doc:1"]);
      await run(tx, "RENAME doc:3 doc:4");
      expect(await keysOf(server, "@price:[55 200]")).toEqual(["doc:2", "doc:3"]);
    });
    expect(version).toBe(before + 1);
    expect(await keysOf(server, "@price:[55 200]")).toEqual(["doc:1", "doc:4"]);
  });

  test("loses no update among many at once", async () => {
    const { server } = await startEmulator();
    const increment = () =>
      server.transaction(async (tx) => tx.call("SET", "n", Number(await tx.call("GET", "n")) + 1));
    const versions = await Promise.all(Array.from({ length: 120 }, increment));
    expect([await server.call("GET", "n"), new Set(versions).size]).toEqual(["120", 120]);
  });

  test("never sees half of another's write", async () => {
    const { server } = await startEmulator();
    await run(server, "MSET a 10 b 0");
    const seen: unknown[] = [];
    await server.transaction(async (tx) => {
      const a = await tx.call("GET", "a");
      if (a === "10") await run(server, "MSET a 0 b 10");
      seen.push([a, await tx.call("GET", "b")]);
    });
    expect(seen).toEqual([["0", "10"]]);
  });

  test("runs again if a key has joined the results of its search", async () => {
    const { server } = await startShop();
    await server.transaction(async (tx) => {
      const { length } = await keysOf(tx, "@tags:{home}");
      if (length === 2) await run(server, "HSET doc:4 tags home");
      await tx.call("SET", "count", length);
    });
    expect(await server.call("GET", "count")).toBe("3");
  });

  test("commits the member that it popped", async () => {
    const { server } = await startEmulator();
    await server.call("SADD", "s", ...Array.from({ length: 500 }, (_, n) => n));
    let popped = "";
    await server.transaction(async (tx) => (popped = await tx.call<string>("SPOP", "s")));
    expect([await server.call("SISMEMBER", "s", popped), await server.call("SCARD", "s")]).toEqual([0, 499]);
  });

  test("writes nothing if its body throws, and gives up on endless conflicts", async () => {
    const { server } = await startEmulator();
    await expect(server.transaction((tx) => run(tx, "SET a 1", "HGET a f"))).rejects.toThrow(/WRONGTYPE/);
    await expect(server.transaction((tx) => run(tx, "SET a 1", "SELECT 1"))).rejects.toThrow(/SELECT/);
    const disturbed = server.transaction((tx) => run(tx, "GET b", "SET a 1").then(() => run(server, "INCR b")));
    await expect(disturbed).rejects.toThrow(/conflict 100 times/);
    expect(await server.call("EXISTS", "a")).toBe(0);
  });
});

test("watch names a key's next change", async () => {
  const { server, client } = await startEmulator();
  const changeBy = async (action: () => unknown) => (await Promise.all([server.watch("k"), action()]))[0];
  expect(await changeBy(() => client.run("SET other 1").then(() => client.run("HSET k f v")))).toBe("hset");
  await run(server, "EXPIRE k 100");
  expect(await changeBy(() => server.clock.advance(100_000))).toBe("expired");
  await run(server, "SET k v");
  expect(await changeBy(() => server.reset())).toBe("flushdb");
  expect(await changeBy(() => server.close())).toBeUndefined();
});

describe("hits", () => {
  async function collect(hits: AsyncIterable<Hit>) {
    const all = [];
    for await (const hit of hits) all.push(hit);
    return all;
  }

  test("gives every match, past the server's cap, and resumes across writes", async () => {
    const { server } = await startShop({ search: { maxNonvectorSearchResultsFetched: 2 } });
    const [first, ...others] = await collect(server.hits("idx", "*"));
    expect(first).toMatchObject({ key: "doc:1", fields: { title: "Running shoes", price: "50" } });
    expect(others.map(({ fields }) => fields.title)).toEqual(["Wi-Fi router", "Café table"]);
    await run(server, "DEL doc:1 doc:2", "HSET doc:0 price 1", "HSET doc:4 price 1");
    const rest = await collect(server.hits("idx", "*", { after: first.continuation }));
    expect(rest.map(({ key }) => key)).toEqual(["doc:3", "doc:4"]);
  });

  test("gives neighbours nearest first", async () => {
    const { server } = await startEmulator();
    await run(server, "FT.CREATE v ON JSON SCHEMA $.v AS v VECTOR FLAT 6 TYPE FLOAT32 DIM 1 DISTANCE_METRIC L2");
    await run(server, 'JSON.SET a $ {"v":[3]}', 'JSON.SET b $ {"v":[1]}', 'JSON.SET c $ {"v":[9]}');
    const near = (after?: string) =>
      collect(server.hits("v", "*=>[KNN 2 @v $q]", { params: { q: Float32Array.of(0) }, after }));
    const [b, a] = await near();
    expect([b.distance, b.fields, a.distance]).toEqual([1, { $: '{"v":[1]}' }, 9]);
    expect(await near(b.continuation)).toEqual([a]);
  });

  test("refuses what FT.SEARCH refuses, and a foreign continuation", async () => {
    const { server } = await startShop();
    await expect(collect(server.hits("none", "*"))).rejects.toThrow(/Index with name 'none' not found/);
    await expect(collect(server.hits("idx", "*", { after: "page 2" }))).rejects.toThrow(/continuation/);
  });
});

describe("a tokenizer of one's own", () => {
  const pairs = {
    name: "pairs",
    maxVersion: 2,
    tokenize(text: string, { version }: { version: number }) {
      if (text === "boom") throw new Error("cannot cut this");
      return Array.from(text.slice(version - 1), (_, at) => text.slice(at, at + version));
    },
  };

  test("sees ordinary strings, and stays with its index through a snapshot", async () => {
    const { server } = await startEmulator({ tokenizers: [pairs] });
    server.tokenizers.use("pairs");
    await run(server, "FT.CREATE idx SCHEMA t TEXT NOSTEM", "HSET a t 東京都庁", "HSET b t 京阪");
    expect(await run(server, "EMULATOR TOKENIZER valkey")).toEqual(["valkey", 1]);
    await server.restore(await server.snapshot());
    expect(await keysOf(server, "京都")).toEqual(["a"]);
    expect(await run(server, "EMULATOR TOKENIZER")).toEqual(["valkey", 1]);
  });

  test("costs one field or one query if it throws", async () => {
    const { server } = await startEmulator();
    server.tokenizers.register(pairs);
    await run(server, "EMULATOR TOKENIZER pairs 1", "FT.CREATE idx SCHEMA t TEXT n NUMERIC", "HSET a t boom n 1");
    expect(server.warnings).toMatchObject([{ message: expect.stringContaining("cannot cut this") }]);
    expect(await keysOf(server, "@n:[1 1]")).toEqual(["a"]);
    await expect(keysOf(server, "boom")).rejects.toThrow(/tokenizer pairs failed/);
    await expect(run(server, "EMULATOR TOKENIZER pairs 3")).rejects.toThrow(/no such version/);
  });
});
