// Streams, bitmaps, HyperLogLogs and places go wherever keys go.
import { join } from "node:path";
import { expect, test } from "vitest";
import { eventually, runAll, temporaryFolder } from "../../server/support.js";
import { open } from "../../storage/support.js";
import { startEmulator } from "../../support/emulator.js";
import { tool } from "../../transfer/support.js";

const WRITES = [
  "CONFIG SET stream-node-max-entries 2",
  ...Array(7).fill("XADD stream MAXLEN ~ 4 * f v"),
  "XGROUP CREATE stream g 0",
  "XREADGROUP GROUP g ann COUNT 3 STREAMS stream >",
  "XAUTOCLAIM stream g bob 0 0 COUNT 1",
  "XGROUP CREATE empty g $ MKSTREAM",
  "XSETID empty 9-9",
  "SETBIT bits 3 1",
  "SETBIT bits 2000000 1",
  "BITFIELD failed OVERFLOW FAIL SET u2 20 9",
  "PFADD visitors a b c",
  "GEOADD places 10.75 59.91 oslo",
];

const CHANGES = [
  "XADD stream * f w",
  "XREADGROUP GROUP g ann STREAMS stream >",
  "XGROUP DELCONSUMER stream g bob",
  "SETBIT bits 3 0",
  "PFADD visitors d",
];

/** The layout of a stream's blocks follows the settings of the day. */
const withoutLayout = (info) => info.toSpliced(2, 4);

async function contentsOf(run: (line: string) => Promise<unknown>, prefix = "") {
  const streams = ["stream", "empty"].map(async (key) => withoutLayout(await run(`XINFO STREAM ${prefix}${key} FULL`)));
  const reads = [
    "BITPOS %bits 1",
    "BITCOUNT %bits",
    "STRLEN %bits",
    "STRLEN %failed",
    "PFCOUNT %visitors",
    "GEOPOS %places oslo",
  ];
  return Promise.all([...streams, ...reads.map((line) => run(line.replace("%", prefix)))]);
}

async function filled(options = {}) {
  const started = await startEmulator(options);
  await runAll(started.client, ...WRITES);
  const read = (prefix?: string) => contentsOf((line) => started.client.run(line), prefix);
  return { ...started, read, before: await read() };
}

test.for(["the log", "a snapshot"])("a restart from %s gives the same data", async (source) => {
  const dir = await temporaryFolder();
  const { server, client, read } = await filled({ dir });
  // A consumer that has only waited exists too.
  await client.run("XREADGROUP GROUP g idler BLOCK 1 STREAMS empty >");
  if (source === "a snapshot") await client.run("SAVE");
  const before = await read();
  await server.close();
  const again = await open(dir);
  expect(await contentsOf((line) => again.client.run(line))).toEqual(before);
});

test("an export loads as the same data", async () => {
  const { server, before } = await filled();
  const output = join(await temporaryFolder(), "export.resp");
  await tool("export", "--from", server.url, "--output", output);
  const { client } = await startEmulator({ load: output });
  expect(await contentsOf((line) => client.run(line))).toEqual(before);
});

test("later writes reach neither a copy nor a snapshot", async () => {
  const { server, client, read, before } = await filled();
  const snapshot = await server.snapshot();
  for (const key of await client.run("KEYS *")) await client.run(`COPY ${key} copy:${key}`);
  await runAll(client, ...CHANGES);
  expect(await read()).not.toEqual(before);
  expect(await read("copy:")).toEqual(before);
  await server.restore(snapshot);
  expect(await read()).toEqual(before);
});

test("a transaction that fails leaves them as they were, and one that ends has its effect", async () => {
  const { server, client, read, before } = await filled();
  const change = (tx) => Promise.all(CHANGES.map((line) => tx.call(...line.split(" "))));
  const failing = server.transaction((tx) => change(tx).then(() => Promise.reject(new Error("no"))));
  await expect(failing).rejects.toThrow("no");
  expect(await read()).toEqual(before);
  let id;
  await server.transaction(async (tx) => void ([id] = await change(tx)));
  expect(await client.run("XPENDING stream g")).toEqual([
    expect.any(Number),
    expect.any(String),
    id,
    [["ann", expect.any(String)]],
  ]);
  expect(await runAll(client, "GETBIT bits 3", "PFCOUNT visitors")).toEqual([0, 4]);
});

test("a recorded run verifies, though the other server has another clock", async () => {
  const record = join(await temporaryFolder(), "run.jsonl");
  const { server, client, connect } = await startEmulator({ record });
  server.clock.set(1000);
  await runAll(client, ...WRITES.slice(1), "XADD other 1-1 star *");
  const waiting = (await connect()).run("XREAD BLOCK 0 STREAMS stream $");
  await eventually(() => client.run("INFO clients")).toContain("blocked_clients:1");
  await Promise.all([runAll(client, ...CHANGES), waiting]);
  await runAll(
    client,
    "XINFO STREAM stream FULL",
    "XINFO CONSUMERS stream g",
    "XPENDING stream g - + 9",
    "XRANGE other - +",
  );
  await server.close();
  const target = await startEmulator();
  expect(await tool("verify", record, "--against", target.server.url)).toMatchObject({ code: 0 });
});
