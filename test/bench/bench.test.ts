import { execFile } from "node:child_process";
import { describe, expect, it } from "vitest";
import { startEmulator } from "../support/emulator.js";
import { lacks } from "../support/programs.js";

const TINY = ["--docs", "200", "--seconds", "0.01"];

const bench = (...args: string[]) =>
  new Promise<{ failed: boolean; stdout: string; stderr: string }>((resolve) =>
    execFile(
      process.execPath,
      ["--import", "tsx", "bench/main.ts", ...args],
      { timeout: 100_000 },
      (error, stdout, stderr) => resolve({ failed: error !== null, stdout, stderr }),
    ),
  );

async function figuresOf(...args: string[]) {
  const { stdout, stderr } = await bench(...TINY, "--json", ...args);
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

describe("the comparison", () => {
  it("fills every row, but leaves empty those that a peer refuses", async () => {
    const { server } = await startEmulator({ compat: "redis" });
    server.faults.add({ command: "FT.AGGREGATE", error: "ERR not here", times: Infinity });
    const { pairings, miniSearch, refusals } = await figuresOf("--peer", `other=${server.port}`);
    const [{ profile, ours, peer }] = pairings;

    const refused = ["small test", "aggregate", "JSON: facets"];
    expect([profile, Object.keys(ours).length]).toEqual(["redis", 19 + 21 + 3]);
    expect(Object.keys(peer.ratios)).toEqual(Object.keys(ours).filter((row) => !refused.includes(row)));
    expect(refusals).toEqual(refused.map((row) => `other refused "${row}": "ERR not here"`));
    expect(Object.keys(miniSearch)).toEqual(["ingest", "term", "prefix", "fuzzy"]);

    expect(ours["hnsw recall %"]).toBe(100);
    expect(ours["matches in sample"]).toBeGreaterThan(100);
    expect(peer.ratios["matches in sample"]).toBe(1);
    expect([await server.call("DBSIZE"), await server.call("FT._LIST")]).toEqual([0, []]);
  });

  it("refuses a peer with a key in any database, and erases nothing", async () => {
    const { server } = await startEmulator();
    await server.call("SET", "precious", "1");
    await server.call("MOVE", "precious", 3);
    const { failed, stderr } = await bench(...TINY, "--peer", `mine=${server.port}`);
    expect([failed, stderr]).toEqual([true, "bench: cannot measure mine: it holds data, which the work would erase\n"]);
    expect(await server.call("INFO", "keyspace")).toContain("db3:keys=1");
  });
});

it("runs every scenario, and each finds what it wrote", async () => {
  const names = ["memory", "startup", "scale", "length", "backfill", "recall", ...(lacks("redis-cli") ? [] : ["pipe"])];
  const outcomes = await figuresOf(...names);
  expect(Object.keys(outcomes)).toEqual(names);
  for (const name of names) {
    const { findings } = outcomes[name];
    expect(
      findings.filter(({ value }) => typeof value !== "number"),
      name,
    ).toEqual([]);
    expect(findings.at(-1).value, name).toBe({ startup: 1000, scale: 2000, recall: 100 }[name] ?? 200);
  }
});
