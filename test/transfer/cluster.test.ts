import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { SLOT_COUNT, slotOf } from "../../src/protocol/slots.js";
import { errorReply, OK } from "../../src/protocol/reply.js";
import { Server } from "../../src/server/server.js";
import { Cluster } from "../../src/transfer/cluster.js";
import { parseAddress } from "../../src/transfer/remote.js";
import { contentOf, dumpFile } from "../rdb/samples.js";
import { temporaryFolder } from "../server/support.js";
import { hitsOf, open } from "../storage/support.js";
import { startEmulator } from "../support/emulator.js";
import { inProcess } from "./support.js";

const HALF = SLOT_COUNT / 2;

/** Two servers that share nothing, as in a cluster without a coordinator. `detours` overrule the slots that they announce. */
async function startNodes() {
  const nodes = [new Server({ directives: [] }), new Server({ directives: [] })];
  const detours = new Map<string, { kind: "MOVED" | "ASK" | "nobody's"; to: number }>();
  const redirected: string[] = [];
  for (const [nth, node] of nodes.entries()) {
    await node.listen();
    onTestFinished(() => node.close());
    let wasAsked = false;
    node.dispatcher.intercept((_session, argv, proceed) => {
      if (argv[1] === "MYID") return `id${nth}`;
      if (argv[1] === "SLOTS")
        return nodes.map(({ settings }, at) => [at * HALF, (at + 1) * HALF - 1, ["", settings.port, `id${at}`]]);
      const mayImport = wasAsked;
      if ((wasAsked = argv[0] === "ASKING")) return OK;
      const key = node.commands.find(argv)?.keysIn(argv)[0];
      if (key === undefined) return proceed();
      const { kind, to } = detours.get(key) ?? { kind: "MOVED", to: Math.floor(slotOf(key) / HALF) };
      if (to === nth && (kind === "MOVED" || (kind === "ASK" && mayImport))) return proceed();
      redirected.push(key);
      const code = kind === "ASK" && to !== nth ? "ASK" : "MOVED";
      return errorReply(`${code} ${slotOf(key)} 127.0.0.1:${nodes[1 - nth].settings.port}`);
    });
  }
  const url = `redis://127.0.0.1:${nodes[1].settings.port}`;
  const cluster = await Cluster.connect(parseAddress(url));
  onTestFinished(() => cluster.abandon());
  const keysIn = (db = 0) => nodes.map(({ keyspace }) => keyspace.databases[db].keys());
  return { url, cluster, detours, redirected, keysIn };
}

// The slot of "b" is in the first half, and that of "a" in the second.

test("a key goes straight to its node, or by a detour if it is not named", async () => {
  const { cluster, redirected, keysIn } = await startNodes();
  expect(await cluster.select(3)).toBeUndefined();
  for (const key of ["a", "b"]) await cluster.call(["SET", key, "1"], key);
  expect([keysIn(3), redirected]).toEqual([[["b"], ["a"]], []]);
  expect([await cluster.call(["GET", "a"]), redirected]).toEqual(["1", ["a"]]);
});

test.each([
  ["MOVED", 2],
  ["ASK", 3],
] as const)("%s is followed in order, and remembered only if it is for good", async (kind, count) => {
  const { cluster, detours, redirected, keysIn } = await startNodes();
  detours.set("b", { kind, to: 1 });
  const requests = ["x", "y"].map((item) => ({ commands: [["RPUSH", "b", item]], key: "b" }));
  expect(await cluster.pipeline(requests)).toEqual([[1], [2]]);
  expect(await cluster.call(["LRANGE", "b", "0", "-1"], "b")).toEqual(["x", "y"]);
  expect([keysIn(), redirected.length]).toEqual([[[], ["b"]], count]);
});

test("nodes that send a key back and forth are given up", async () => {
  const { cluster, detours } = await startNodes();
  detours.set("a", { kind: "nobody's", to: 0 });
  await expect(cluster.call(["GET", "a"], "a")).rejects.toThrow(/redirects without end/);
});

test("data goes to a cluster and comes back", async () => {
  const [{ url, keysIn, detours }, source, dir] = [await startNodes(), await startEmulator(), await temporaryFolder()];
  detours.set("doc:1", { kind: "ASK", to: 1 - Math.floor(slotOf("doc:1") / HALF) });
  await source.client.run("FT.CREATE idx SCHEMA n NUMERIC");
  await Promise.all(Array.from({ length: 600 }, (_, nth) => source.client.run(`HSET doc:${nth} n ${nth}`)));
  const send = () => inProcess("export", "--from", source.server.url, "--to", url);
  expect((await send()).told).toBe("Sent and checked keys=600 indexes=1 shards=2\n");
  expect(Math.min(...keysIn().map((keys) => keys.length))).toBeGreaterThan(250);
  expect((await send()).told).toMatch(/holds data/);

  expect((await inProcess("import", "--from", url, "--dir", dir)).told).toMatch(/Imported keys=600 indexes=1/);
  expect(await hitsOf((await open(dir)).client, "idx", "@n:[0 +inf]")).toEqual(
    await hitsOf(source.client, "idx", "@n:[0 +inf]"),
  );
});

test("a dump goes from three emulated shards to three others and back", async () => {
  const load = dumpFile("redis-7.4");
  await expect(startEmulator({ shards: 3, load })).rejects.toThrow(/there is no database 2/);
  const [source, target] = [
    await startEmulator({ shards: 3, load, loadErrors: "skip" }),
    await startEmulator({ shards: 3 }),
  ];
  const copy = join(await temporaryFolder(), "copy.resp");
  await source.client.run("FT.CREATE idx SCHEMA n NUMERIC");
  const { told } = await inProcess("export", "--from", source.server.url, "--to", target.server.url);
  expect(told).toBe("Sent and checked keys=69 indexes=1 shards=3\n");
  await inProcess("import", "--from", target.server.url, "--output", copy);
  const [back, original] = [await startEmulator({ load: copy }), await startEmulator({ load })];
  expect(await contentOf(back.client)).toEqual(await contentOf(original.client));
  expect(await hitsOf(back.client, "idx", "@n:[1 1]")).toEqual(["hash:large"]);
});
