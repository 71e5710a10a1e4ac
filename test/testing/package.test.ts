// The built package, used from another project.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test } from "vitest";
import { userProject } from "../support/user-project.js";
import { WireClient } from "../support/wire-client.js";

/** Needs the server's timers, its clock and its time slices, under fake timers that are never advanced. */
const UNDER_FAKE_TIMERS = `
  const socket = connect(server.port, server.host);
  const ask = (line) => new Promise((resolve) => socket.once("data", (data) => resolve(String(data))).write(line + "\\r\\n"));
  server.faults.add({ command: "SET", delay: 5 });
  expect(await ask("SET k v PX 10")).toBe("+OK\\r\\n");
  expect(await ask("BLPOP queue 0.03")).toBe("*-1\\r\\n");
  expect(await server.call("GET", "k")).toBe(null);
  for (let n = 0; n < 1000; n++) await server.call("HSET", "doc:" + n, "t", "running " + n);
  await server.call("FT.CREATE", "idx", "SCHEMA", "t", "TEXT");
  await server.restore(await server.snapshot());
  expect(await server.call("FT.SEARCH", "idx", "run", "LIMIT", 0, 0)).toEqual([1000]);
  expect(server.clock.now()).toBeGreaterThan(1e12);
  socket.destroy();`;

test("works under Jest's fake timers, from CommonJS", async () => {
  const node = await userProject(
    {
      "jest.config.json": JSON.stringify({ transform: {}, fakeTimers: { enableGlobally: true, now: 0 } }),
      "a.test.js": `
        const { connect } = require("node:net");
        const { startServer } = require("valkey-search-emulator");
        test("fake timers", async () => {
          const server = await startServer();
          ${UNDER_FAKE_TIMERS}
          await server.close();
        }, 60000);`,
    },
    ["jest"],
  );
  expect(await node("node_modules/jest/bin/jest.js", "--runInBand", "--no-cache")).toMatch(/Tests: +1 passed/);
});

test("gives Vitest a fixture, which works under fake timers and shares the library's snapshots", async () => {
  const node = await userProject(
    {
      "setup.mjs": `import { vi } from "vitest"; vi.useFakeTimers({ now: 0 });`,
      "vitest.config.mjs": `export default { test: { setupFiles: "setup.mjs", testTimeout: 60000 } };`,
      "a.test.mjs": `
        import { connect } from "node:net";
        import { expect } from "vitest";
        import { startServer } from "valkey-search-emulator";
        import { test } from "valkey-search-emulator/vitest";
        let first;
        test("fake timers", async ({ server }) => {
          first = server;
          ${UNDER_FAKE_TIMERS}
        });
        test.extend({ serverOptions: { requirepass: "word" } })("a new server", async ({ server }) => {
          await expect(first.call("PING")).rejects.toThrow("closed");
          expect(server.url).toContain("word");
          const other = await startServer();
          await other.restore(await server.snapshot());
          await other.close();
        });`,
    },
    ["vitest"],
  );
  expect(await node("node_modules/vitest/vitest.mjs", "run")).toMatch(/Tests +2 passed/);
});

test("close() lets the process end, whatever was under way", async () => {
  const node = await userProject({
    "main.mjs": `
      import { connect } from "node:net";
      import { startServer } from "valkey-search-emulator";
      const server = await startServer();
      server.faults.add({ command: "GET", delay: 1e9 });
      for (const line of ["GET k", "BLPOP queue 1000"]) connect(server.port, server.host).resume().write(line + "\\r\\n");
      while (server.journal.length < 2) await new Promise(setImmediate);
      const waits = [server.watch("k"), server.call("BLPOP", "queue", 1000)];
      await server.call("CLIENT", "PAUSE", 1e9);
      await server.close();
      console.log(await Promise.all(waits));`,
  });
  expect(await node("main.mjs")).toBe("[ undefined, null ]\n");
});

test("its types compile from both kinds of module, without Node's", async () => {
  const usage = `
    import { type Emulator, startServer } from "valkey-search-emulator";
    export async function main(): Promise<string[]> {
      await using server: Emulator = await startServer({ compat: "redis" });
      // @ts-expect-error
      await startServer({ compat: "memcached" });
      // @ts-expect-error
      await server.restore({});
      return [await server.call<string>("PING"), server.warnings[0].code];
    }`;
  const compilerOptions = { strict: true, noEmit: true, module: "node16", lib: ["es2022"], types: [] };
  const node = await userProject(
    {
      "tsconfig.json": JSON.stringify({ compilerOptions, files: ["a.mts", "a.cts"] }),
      "a.mts": usage,
      "a.cts": usage,
      "fixture.json": JSON.stringify({ compilerOptions: { ...compilerOptions, skipLibCheck: true }, files: ["b.mts"] }),
      "b.mts": `
        import { test } from "valkey-search-emulator/vitest";
        // @ts-expect-error
        test("typed", ({ server }) => server.clock.advance("soon"));`,
    },
    ["typescript"],
  );
  expect(await node("node_modules/typescript/bin/tsc")).toBe("");
  expect(await node("node_modules/typescript/bin/tsc", "--module", "preserve", "--moduleResolution", "bundler")).toBe(
    "",
  );
  expect(await node("node_modules/typescript/bin/tsc", "-p", "fixture.json")).toBe("");
});

test("the executable has the same controls", async () => {
  const child = spawn(process.execPath, ["dist/cli.cjs", "--port", "0", "--strict"], { timeout: 100_000 });
  onTestFinished(() => void child.kill());
  const [ready] = await once(createInterface(child.stdout), "line");
  const client = await WireClient.connect(Number(/port=(\d+)/.exec(ready)?.[1]));
  onTestFinished(() => client.close());
  await client.run("FT.CREATE idx SCHEMA t TEXT");
  expect(await client.run("FT.SEARCH idx wi-fi")).toEqual({ "-": expect.stringContaining("hyphen-negates") });
  expect(await client.run("EMULATOR WARNINGS")).toHaveLength(1);
});
