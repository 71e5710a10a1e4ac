import { describe, expect, onTestFinished, test } from "vitest";
import type { ServerOptions } from "../../src/index.js";
import { startEmulator } from "../support/emulator.js";
import { WireClient } from "../support/wire-client.js";
import { eventually, failure, OK, QUEUED, runAll, temporaryFolder } from "./support.js";

// The keys b, c and a lie on the shards 0, 1 and 2; so do d:1 and d:5, d:4, and d:2 and d:3.
async function startCluster(options: ServerOptions = {}) {
  const { server } = await startEmulator({ shards: 3, ...options });
  const connect = async (shard: number) => {
    const client = await WireClient.connect(server.nodes[shard].port);
    onTestFinished(() => client.close());
    return client;
  };
  const redirect = (kind: string, slot: number, shard: number) => ({
    "-": `${kind} ${slot} 127.0.0.1:${server.nodes[shard].port}`,
  });
  return { server, connect, redirect, nodes: await Promise.all([0, 1, 2].map(connect)) };
}

async function startSearch(options?: ServerOptions) {
  const started = await startCluster(options);
  await started.nodes[1].run("FT.CREATE idx PREFIX 1 d: SCHEMA t TEXT n NUMERIC");
  for (const n of [1, 2, 3, 4, 5]) await started.server.call("HSET", `d:${n}`, "t", "hello", "n", n);
  return started;
}

const valueIn = (pairs, name) => pairs[pairs.findIndex((item) => item?.["+"] === name) + 1];

describe("the nodes", () => {
  test("share the slots, and redirect what is not theirs", async () => {
    const { server, nodes, redirect } = await startCluster();
    const slots = (await nodes[2].run("CLUSTER SLOTS")).map(([first, last, [, port]]) => [first, last, port]);
    expect(slots).toEqual(
      [
        [0, 5460],
        [5461, 10922],
        [10923, 16383],
      ].map((range, at) => [...range, server.nodes[at].port]),
    );
    expect(await runAll(nodes[0], "SET b 1", "GET a", "MGET a b", "SSUBSCRIBE a")).toEqual([
      OK,
      redirect("MOVED", 15495, 2),
      failure(/^CROSSSLOT/),
      redirect("MOVED", 15495, 2),
    ]);
    expect(await runAll(nodes[0], "MULTI", "GET b", "GET a", "EXEC")).toEqual([
      OK,
      QUEUED,
      redirect("MOVED", 15495, 2),
      failure(/^EXECABORT/),
    ]);
    expect(await nodes[0].call("EVAL", "return redis.call('GET', 'a')", 0)).toEqual(failure(/non local key/));
  });

  test("each count, list and flush their own keys, and a restart remembers that", async () => {
    const dir = await temporaryFolder();
    const { server, nodes } = await startSearch({ dir });
    expect(await Promise.all(nodes.map((node) => node.run("DBSIZE")))).toEqual([2, 1, 2]);
    expect(await runAll(nodes[1], "KEYS *", "SCAN 0", "RANDOMKEY")).toEqual([["d:4"], ["0", ["d:4"]], "d:4"]);
    await nodes[2].run("FLUSHALL");
    await server.close();
    const again = await startCluster({ dir });
    expect(await again.nodes[2].run("FT.SEARCH idx hello NOCONTENT")).toEqual([3, "d:5", "d:4", "d:1"]);
  });

  test("each have their own notifications, but hear all that is published", async () => {
    const { nodes, connect } = await startCluster({ notifyKeyspaceEvents: "E$" });
    const listener = await connect(1);
    await listener.run("PSUBSCRIBE *");
    expect(await runAll(nodes[0], "SET b 1", "PUBLISH news hello")).toEqual([OK, 0]);
    await nodes[1].run("SET c 1");
    expect([(await listener.read())[3], (await listener.read())[3]]).toEqual(["hello", "c"]);
  });

  test("each have their own scripts and functions, and a restart finds those that any had", async () => {
    const dir = await temporaryFolder();
    const { server, nodes } = await startCluster({ dir });
    const onEach = (...args) => Promise.all(nodes.map((node) => node.call(...args)));
    const sha = await nodes[0].call("SCRIPT", "LOAD", "return 1");
    expect(await onEach("EVALSHA", sha, 0)).toEqual([1, failure(/^NOSCRIPT/), failure(/^NOSCRIPT/)]);
    await Promise.all([nodes[1].call("EVAL", "return 1", 0), nodes[0].run("SCRIPT FLUSH")]);
    expect(await onEach("SCRIPT", "EXISTS", sha)).toEqual([[0], [1], [0]]);

    const library = "#!lua name=lib\nredis.register_function('one', function() return 1 end)";
    await nodes[0].call("FUNCTION", "LOAD", library);
    expect(await onEach("FUNCTION", "LOAD", library)).toEqual([failure(/already exists/), "lib", "lib"]);
    await nodes[1].run("FUNCTION DELETE lib");
    expect(await onEach("FCALL", "one", 0)).toEqual([1, failure(/not found/), 1]);
    await server.close();
    expect(await (await startCluster({ dir })).nodes[0].run("FCALL one 0")).toBe(1);
  });

  test("each tell their tracking clients of their own keys and their own flush", async () => {
    const { nodes } = await startCluster();
    await runAll(nodes[0], "HELLO 3", "CLIENT TRACKING ON BCAST");
    await runAll(nodes[2], "SET a 1", "FLUSHALL");
    expect(await nodes[0].run("PING")).toEqual({ "+": "PONG" });
    expect(await runAll(nodes[0], "FLUSHALL", "PING")).toContainEqual({ ">": ["invalidate", null] });
  });

  test("route by the keys that the real ones do, in scripts too", async () => {
    const { nodes, redirect } = await startCluster();
    expect(await runAll(nodes[0], "PFMERGE a", "XREAD STREAMS a 0 0")).toEqual([
      redirect("MOVED", 15495, 2),
      failure(/Unbalanced/),
    ]);
    expect(await nodes[0].call("EVAL_RO", "return redis.pcall('SET', 'a', 1)", 0)).toEqual(failure(/non local key/));
  });

  test("are scanned in turn by CLUSTERSCAN", async () => {
    const { server, nodes } = await startSearch();
    const found: string[] = [];
    let cursor = "0";
    do {
      const node = nodes[server.shards.ownerOf(server.shards.slotOf(cursor))];
      const [next, keys] = await node.call("CLUSTERSCAN", cursor, "COUNT", 2);
      found.push(...keys);
      cursor = next;
    } while (cursor !== "0");
    expect(found.toSorted()).toEqual(["d:1", "d:2", "d:3", "d:4", "d:5"]);
  });
});

test("a slot on the move answers ASK, and then MOVED, until a reset", async () => {
  const { server, nodes, connect, redirect } = await startCluster();
  const [waiter, listener] = [await connect(0), await connect(0)];
  await Promise.all([nodes[0].run("SET b 1"), listener.run("SSUBSCRIBE b")]);
  const popped = waiter.run("BLPOP {b}queue 0");
  await eventually(() => nodes[0].run("INFO clients")).toContain("blocked_clients:1");

  server.shards.beginMove(3300, 2);
  expect([await nodes[0].run("GET b"), await popped]).toEqual([redirect("ASK", 3300, 2), redirect("ASK", 3300, 2)]);
  expect(await runAll(nodes[2], "ASKING", "GET b", "GET b", "ASKING", "MGET b {b}none")).toEqual([
    OK,
    "1",
    redirect("MOVED", 3300, 0),
    OK,
    failure(/^TRYAGAIN/),
  ]);

  expect(await nodes[1].run("EMULATOR SLOT 3300 MOVE 2")).toEqual(OK);
  expect([await nodes[0].run("GET b"), await nodes[2].run("GET b")]).toEqual([redirect("MOVED", 3300, 2), "1"]);
  expect(await listener.read()).toEqual(["sunsubscribe", "b", 0]);
  await server.reset();
  expect(server.shards.ownerOf(3300)).toBe(0);
});

describe("search", () => {
  test("covers all nodes, or the local one where it says so or cannot wait", async () => {
    const { nodes } = await startSearch();
    expect(await runAll(nodes[1], "FT.SEARCH idx hello LIMIT 0 0", "FT.SEARCH idx hello LOCALONLY NOCONTENT")).toEqual([
      [5],
      [1, "d:4"],
    ]);
    const counts = await runAll(nodes[0], "FT.INFO idx", "FT.INFO idx PRIMARY");
    expect(counts.map((info) => valueIn(info, "num_docs"))).toEqual([2, "5"]);
    await nodes[0].run("FT.CREATE own{b} PREFIX 1 {b} SCHEMA t TEXT");
    const queries = ["MULTI", "FT.SEARCH idx hello", "FT.SEARCH own{b} hello", "EXEC"];
    const refused = failure(/not supported in CME mode/);
    expect([(await runAll(nodes[0], ...queries))[3], (await runAll(nodes[1], ...queries))[3]]).toEqual([
      [refused, [0]],
      [refused, refused],
    ]);
  });

  test.for([
    ["documented", 1],
    ["copy", 0],
  ] as const)("warns of the coordinator's defects, and gives the %s answer", async ([defects, total]) => {
    const { server, nodes } = await startSearch({ defects });
    await server.call("HSET", "d:4", "t", "red quick fox");
    expect(
      await runAll(nodes[0], "FT.SEARCH idx (red|grey)(fox) SLOP 1 LIMIT 0 0", "FT.SEARCH idx * LIMIT 0 0"),
    ).toEqual([[total], [5]]);
    expect(server.warnings.map(({ code }) => code)).toEqual(["alternatives-lost-in-cluster", "star-crashes-cluster"]);
  });

  test.for([
    ["documented", "1"],
    ["copy", "2"],
  ] as const)("warns where the nodes misread RETURN, and gives the %s answer", async ([defects, value]) => {
    const { server, nodes } = await startCluster({ defects });
    const vector = "$.v AS v VECTOR FLAT 6 TYPE FLOAT32 DIM 1 DISTANCE_METRIC L2";
    await nodes[0].run(`FT.CREATE idx ON JSON SCHEMA $.a AS a NUMERIC $.b AS b NUMERIC ${vector}`);
    await server.call("JSON.SET", "d:1", "$", '{"a":1,"b":2,"v":[1]}');
    const knn = (...options) =>
      nodes[0].call("FT.SEARCH", "idx", "*=>[KNN 1 @v $q]", "PARAMS", "2", "q", "aaaa", ...options);
    expect(await knn("RETURN", "3", "a", "AS", "b")).toEqual([1, "d:1", ["b", value]]);
    expect(await knn("RETURN", "1", "a", "SORTBY", "b")).toEqual([1, "d:1", ["a", "1"]]);
    expect(server.warnings.map(({ code }) => code)).toEqual([
      "renamed-field-swapped-in-cluster",
      "hits-lost-in-cluster",
      "sort-ignored",
    ]);
  });

  test("gives partial results while a shard is down, and keys are not served", async () => {
    const { server, nodes, connect } = await startSearch();
    server.shards.stop(2);
    await expect(nodes[2].run("PING")).rejects.toThrow();
    await expect((await connect(2)).run("PING")).rejects.toThrow();
    expect(await runAll(nodes[0], "FT.SEARCH idx hello LIMIT 0 0", "FT.SEARCH idx hello ALLSHARDS", "GET b")).toEqual([
      [3],
      failure(/^Deadline Exceeded/),
      failure(/^CLUSTERDOWN/),
    ]);
    expect(await runAll(nodes[0], "CONFIG SET cluster-require-full-coverage no", "GET b")).toEqual([OK, null]);
    server.shards.start(2);
    expect(await (await connect(2)).run("FT.SEARCH idx hello ALLSHARDS LIMIT 0 0")).toEqual([5]);
  });
});

test("the controls refuse a wrong slot or shard, and a server without shards", async () => {
  const { server } = await startCluster();
  expect(() => server.shards.move(16384, 0)).toThrow("a slot is a number");
  expect(() => server.shards.stop(3)).toThrow("a shard is a number");
  const plain = (await startEmulator()).server;
  expect(() => plain.shards.stop(0)).toThrow("--shards");
});
