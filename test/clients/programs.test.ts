import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { startEmulator } from "../support/emulator.js";
import { lacks } from "../support/programs.js";

const run = promisify(execFile);

/** Debian's, which is the one that has python3-redis. */
const PYTHON = "/usr/bin/python3";

test.skipIf(lacks(PYTHON, "-c", "import redis.commands.search"))("redis-py does the main job", async () => {
  const { server } = await startEmulator();
  const { stdout } = await run(PYTHON, ["test/clients/main_job.py", `${server.port}`]);
  expect(JSON.parse(stdout)).toEqual({
    text: [["doc:1", "50"]],
    vector: [["doc:2", "4"]],
    aggregate: [["kind", "home", "sum", "120"]],
    json: [{ age: 36 }],
    documents: 2,
  });
  expect(server.warnings).toEqual([]);
});

test.skipIf(lacks("redis-cli")).for(["-2", "-3"])("redis-cli %s does the main job", async (protocol) => {
  const { server } = await startEmulator();
  async function type(line: string) {
    const typing = run("redis-cli", [protocol, "--raw", "-p", `${server.port}`]);
    typing.child.stdin?.end(`${line}\n`);
    return (await typing).stdout.trimEnd().split("\n");
  }
  await type(String.raw`FT.CREATE idx SCHEMA title TEXT price NUMERIC v VECTOR FLAT 6 TYPE FLOAT32 DIM 1 DISTANCE_METRIC L2
    HSET doc:1 title "running shoes" price 50 v "\x00\x00\x80\x3f"
    HSET doc:2 title "café table" price 120 v "\x00\x00\x00\x40"
    FT.CREATE people ON JSON SCHEMA $.age AS age NUMERIC
    JSON.SET user:1 $ '{"age":36}'`);
  expect(await type("FT.SEARCH idx café RETURN 1 title")).toEqual(["1", "doc:2", "title", "café table"]);
  const knn = String.raw`FT.SEARCH idx "*=>[KNN 1 @v $q]" NOCONTENT PARAMS 2 q "\x00\x00\x00\x00"`;
  expect(await type(knn)).toEqual(["1", "doc:1"]);
  expect(await type("FT.AGGREGATE idx run LOAD 1 @price APPLY @price*2 AS two")).toContain("100");
  expect(await type('FT.SEARCH people "@age:[30 40]"')).toEqual(["1", "user:1", "$", '{"age":36}']);
  expect(await type("EMULATOR WHY idx doc:2 café")).toContain("  @title TEXT: café table(tabl)");
  expect(await type("EMULATOR HELP")).toContain("WARNINGS [RESET]");
});
