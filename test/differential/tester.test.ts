import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { readRecordedCases } from "../../differential/case-files.js";
import { readOptions } from "../../differential/options.js";
import { run } from "../../differential/run.js";
import { startEmulator } from "../support/emulator.js";
import { lacksValkey, startValkeyServer, VALKEY_SERVER } from "../support/real-servers.js";
import { WireClient } from "../support/wire-client.js";

async function differential(port: number, ...flags: string[]) {
  const printed: string[] = [];
  const options = readOptions(["--against", `redis://127.0.0.1:${port}`, "--compat", "valkey", ...flags]);
  return { agreed: await run(options, (text) => printed.push(text)), output: printed.join("\n") };
}

function temporaryFile(content = "") {
  const folder = mkdtempSync(join(tmpdir(), "differential-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "file"), content);
  return join(folder, "file");
}

test("there is no default address", () => {
  expect(() => readOptions(["--compat", "valkey"])).toThrow("Usage");
});

test("a server that holds data is refused, and keeps it", async () => {
  const { server, client } = await startEmulator();
  await client.run("SET precious 1");
  await expect(differential(server.port)).rejects.toThrow("holds data");
  expect(await client.run("GET precious")).toBe("1");
});

// Another profile stands in for a real server that answers differently.
test("a difference is shrunk to the lines that show it, and the case is saved with the server's replies", async () => {
  const { server, client } = await startEmulator({ compat: "redis" });
  const lines = ["SET noise 1", "JSON.SET j $ [1.50]", "RPUSH more noise", "JSON.GET j INDENT ''"];
  const saved = temporaryFile();
  const { agreed, output } = await differential(
    server.port,
    "--cases",
    temporaryFile(lines.join("\n")),
    "--save",
    saved,
  );
  expect(agreed).toBe(false);
  expect(output).toContain('\nJSON.SET j $ [1.50]\nJSON.GET j\n#   emulator: "[1.50]"\n#   server:   "[1.5]"');
  expect(readRecordedCases(saved)[0].steps.map(({ want }) => want)).toEqual([{ "+": "OK" }, { "+": "OK" }, 1, "[1.5]"]);
  expect(await client.run("DBSIZE")).toBe(0);
});

describe.skipIf(lacksValkey())("against valkey-server", () => {
  test("the core commands agree", async () => {
    const { port } = await startValkeyServer();
    const { agreed, output } = await differential(port, "--only", "core", "--seed", "1", "--replies", "6000");
    expect(agreed, output).toBe(true);
  });

  test("a command that ends the server is named and left out, and the run goes on", async () => {
    const { port } = await startValkeyServer();
    onTestFinished(async () => {
      const client = await WireClient.connect(port);
      await client.run("SHUTDOWN NOSAVE").catch(() => client.close());
    });
    const restart = `"${VALKEY_SERVER}" --port ${port} --bind 127.0.0.1 --save "" --dbfilename absent-${port}.rdb`;
    const cases = temporaryFile("SET a 1\nSHUTDOWN NOSAVE\nGET a");
    const { agreed, output } = await differential(port, "--cases", cases, "--restart", restart);
    expect(agreed).toBe(true);
    expect(output).toMatch(/crashed or stalled .*: SHUTDOWN NOSAVE\n[^]*2 replies compared: 2 agree/);
  });
});
