// The built package keeps the parts that load late in files of their own.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test } from "vitest";
import { startServer } from "../../src/index.js";
import { OK, temporaryFolder } from "../server/support.js";
import { WireClient } from "../support/wire-client.js";

type Options = Record<string, string>;

async function startLibrary(options: Options) {
  const server = await createRequire(import.meta.url)("../../dist/index.cjs").startServer(options);
  onTestFinished(server.close);
  return { port: server.port, close: server.close };
}

async function startExecutable(options: Options) {
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, value]);
  const child = spawn(process.execPath, ["dist/cli.cjs", "--port", "0", ...flags], { timeout: 100_000 });
  const exited = once(child, "exit");
  const close = async () => {
    child.kill();
    await exited;
  };
  onTestFinished(close);
  for await (const line of createInterface(child.stdout)) {
    const ready = /Ready to accept.*port=(\d+)/.exec(line);
    if (ready) return { port: Number(ready[1]), close };
  }
  throw new Error("the executable did not start");
}

const runTool = async (...args: string[]) =>
  (await promisify(execFile)(process.execPath, ["dist/cli.cjs", ...args])).stdout;

const CREATE = "FT.CREATE idx SCHEMA t TEXT n NUMERIC v VECTOR HNSW 6 TYPE FLOAT32 DIM 1 DISTANCE_METRIC L2";
const SHARED = [
  [CREATE, OK],
  ["HSET a t running n 1 v AAAA", 3],
  [
    ["FT.SEARCH", "idx", "*=>[KNN 1 @v $q]", "PARAMS", 2, "q", "AAAA", "NOCONTENT", "DIALECT", 2],
    [1, "a"],
  ],
  ["FT.AGGREGATE idx run LOAD 1 @n APPLY @n*2 AS m", [1, [expect.anything(), "1", expect.anything(), "2"]]],
  ["EVAL return(redis.call('HGET',KEYS[1],'t')) 1 a", "running"],
  ["SCRIPT FLUSH", OK],
  ["EMULATOR WHY idx a runs", expect.arrayContaining([{ "+": "  @t TEXT: running(run)" }])],
] as const;
const STEPS = {
  valkey: SHARED,
  redis: [
    ...SHARED,
    ["FT.ALIASADD shop idx", OK],
    ["FT.SUGADD hints sandal 1", 1],
    ["FT.DICTADD words sneaker", 1],
    ["FT.CONFIG SET MINPREFIX 3", OK],
    ["FT.AGGREGATE shop * LOAD 1 @n WITHCURSOR COUNT 1", [[1, ["n", "1"]], 1]],
    ["FT.CURSOR READ idx 1", [[0], 0]],
  ],
} as const;

describe.for([
  ["index.cjs", startLibrary],
  ["cli.cjs", startExecutable],
] as const)("dist/%s", ([, start]) => {
  test.for(["valkey", "redis"] as const)("runs, records, exports and loads under %s", async (compat) => {
    const folder = await temporaryFolder();
    const [record, load] = [join(folder, "run.jsonl"), join(folder, "data.resp")];
    const connect = async (options: Options) => {
      const { port, close } = await start({ compat, ...options });
      const client = await WireClient.connect(port);
      onTestFinished(() => client.close());
      return { client, close, url: `redis://127.0.0.1:${port}` };
    };

    const first = await connect({ record });
    for (const [line, reply] of STEPS[compat]) {
      const args = typeof line === "string" ? line.split(" ") : line;
      expect(await first.client.call(...args), args[0]).toEqual(reply);
    }
    await runTool("export", "--from", first.url, "--output", load);
    await first.close();

    expect(await runTool("verify", record, "--against", (await connect({})).url)).toMatch(/^[1-9]\d* agree, 0 differ/);
    expect(await (await connect({ load })).client.run("FT.SEARCH idx runs NOCONTENT")).toEqual([1, "a"]);
  });
});

test("a blocking call is waiting before the next one runs, even if it is the first of its family", async () => {
  const server = await startServer();
  onTestFinished(() => server.close());
  const popped = server.call("BLPOP", "jobs", 0);
  await server.call("SET", "jobs", "no list");
  await server.call("DEL", "jobs");
  await server.call("RPUSH", "jobs", "one");
  expect(await popped).toEqual(["jobs", "one"]);
});
