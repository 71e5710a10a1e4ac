// The built package in processes that are short of something, or that have been tampered with.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { temporaryFolder } from "../server/support.js";
import { userProject } from "../support/user-project.js";

const withServer = (body: string, options = {}) => `
  import("valkey-search-emulator").then(async ({ startServer }) => {
    const server = await startServer(${JSON.stringify(options)});
    const run = (line, ...rest) => server.call(...line.split(" "), ...rest).catch((error) => error.message);
    ${body}
    await server.close();
  });`;

const shell = async (line: string, cwd: string) => (await promisify(execFile)("sh", ["-c", line], { cwd })).stdout;

test("timeouts pass under node:test's timers, mocked before the first import", async () => {
  const waits = withServer(`
    console.log(await run("BLPOP q 0.05"), server.clock.now() > 1e12);
    await run("EVAL", "for i = 1, 3000 do redis.call('HSET', 'd' .. i, 't', 'word w' .. i) end", 0);
    console.log(await run("FT.CREATE idx SCHEMA t TEXT"));
    await server.reset();`);
  const node = await userProject({ "main.mjs": `import { mock } from "node:test"; mock.timers.enable(); ${waits}` });
  expect(await node("--no-warnings", "main.mjs")).toBe("null true\nOK\n");
});

test.for(["cjs", "esm"] as const)("text search works bundled as %s, and Lua says what it needs", async (format) => {
  const program = withServer(
    `await run("FT.CREATE idx LANGUAGE german SCHEMA t TEXT");
    await run("FT.CREATE en SCHEMA t TEXT");
    await run("HSET a t", "katzen running");
    console.log(await run("FT.SEARCH idx katze NOCONTENT"), await run("FT.SEARCH en runs NOCONTENT"));
    console.log(await run("JSON.SET j $ 1"), await run("EVAL", "return 1", 0));`,
    { compat: "redis" },
  );
  const node = await userProject({ "main.js": program });
  const project = (await node("-p", "process.cwd()")).trim();
  const outfile = join(await temporaryFolder(), format === "cjs" ? "bundle.cjs" : "bundle.mjs");
  await build({ entryPoints: [join(project, "main.js")], bundle: true, platform: "node", format, outfile });
  expect(await node(outfile)).toMatch(/^\[ 1, 'a' ] \[ 1, 'a' ]\nOK .*mark valkey-search-emulator as external/);
});

test("on a small heap, a transaction of huge reads is refused whole", async () => {
  const node = await userProject({
    "main.js": withServer(`
      for (let n = 0; n < 10; n++) await run("RPUSH l", ...Array(10_000).fill("item"));
      const transact = async (...lines) => {
        for (const line of ["MULTI", ...lines]) await run(line);
        return run("EXEC");
      };
      const reads = (key) => Array(1500).fill("LRANGE " + key + " 0 -1");
      console.log(await transact("SET k v", ...reads("l")), await run("EXISTS k"));
      const replies = await transact("COPY l copy", ...reads("copy"), "SET k v");
      console.log(replies[1].length, replies[1500].message, replies[1501]);`),
  });
  const tooLarge = "ERR the reply is too large for valkey-search-emulator";
  expect(await node("--max-old-space-size=256", "main.js")).toBe(`${tooLarge} 0\n100000 ${tooLarge} OK\n`);
});

test.runIf(process.platform === "linux" && process.arch === "x64")(
  "under ulimit -v, EVAL names a cure that works",
  async () => {
    const node = await userProject({ "main.js": withServer(`console.log(await run("EVAL", "return 1", 0));`) });
    const project = (await node("-p", "process.cwd()")).trim();
    const limited = (prefix: string) => shell(`ulimit -v 4194304; ${prefix} '${process.execPath}' main.js`, project);
    const [cure] = /NODE_OPTIONS=\S+/.exec(await limited(""));
    expect(await limited(cure)).toBe("1\n");
  },
);

test.runIf(process.platform === "linux" && process.arch === "x64")(
  "under ulimit -v, vectors are searched",
  async () => {
    const node = await userProject({
      "main.js": withServer(`
      await run("FT.CREATE i SCHEMA v VECTOR HNSW 6 TYPE FLOAT32 DIM 1 DISTANCE_METRIC L2");
      for (const vector of ["aaaa", "bbbb"]) await run("HSET", vector, "v", vector);
      console.log(String(await run("FT.SEARCH", "i", "*=>[KNN 1 @v $q]", "PARAMS", 2, "q", "bbbb", "NOCONTENT")));`),
    });
    const project = (await node("-p", "process.cwd()")).trim();
    expect(await shell(`ulimit -v 4194304; '${process.execPath}' main.js`, project)).toBe("1,bbbb\n");
  },
);
