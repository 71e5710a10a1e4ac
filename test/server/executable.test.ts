import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { describe, expect, onTestFinished, test } from "vitest";
import { startServer } from "../../src/index.js";
import { WireClient } from "../support/wire-client.js";
import { eventually, OK, PONG, temporaryFolder } from "./support.js";

const CLI = "dist/cli.cjs";

const run = (...words: string[]) => spawnSync(process.execPath, words, { encoding: "utf8", timeout: 60_000 });

async function connectTo(port: number) {
  const client = await WireClient.connect(port);
  onTestFinished(() => client.close());
  return client;
}

async function launch(...nodeFlags: string[]) {
  const child = spawn(process.execPath, [...nodeFlags, CLI, "--port", "0"], { timeout: 100_000 });
  onTestFinished(() => void child.kill("SIGKILL"));
  const exit = once(child, "exit");
  const [line] = await once(createInterface(child.stdout), "line");
  return { child, exit, client: await connectTo(Number(/Ready to accept connections port=(\d+)/.exec(line)?.[1])) };
}

describe("the executable", () => {
  test.for(["SIGINT", "SIGTERM"] as const)("stops cleanly at %s, though a client is blocked", async (signal) => {
    const { child, exit, client } = await launch();
    client.socket.write("PING\r\nBLPOP q 1000\r\n");
    expect(await client.read()).toEqual(PONG);
    child.kill(signal);
    expect(await exit).toEqual([0, null]);
  });

  test("stops at SHUTDOWN, after the replies before it", async () => {
    const { exit, client } = await launch();
    client.socket.write("SET k v\r\nSHUTDOWN NOSAVE\r\n");
    expect(await client.read()).toEqual(OK);
    expect(await exit).toEqual([0, null]);
  });

  test("explains itself", () => {
    expect(run(CLI, "--help")).toMatchObject({ status: 0, stdout: expect.stringContaining("--compat") });
    expect(run(CLI, "--version").stdout).toMatch(/^valkey-search-emulator \d+\.\d+\.\d+\n$/);
  });

  test.each(["no", "yes"])("fails with one line if the port is taken (daemonize %s)", async (daemonize) => {
    await using taken = await startServer();
    expect(run(CLI, "--port", `${taken.port}`, "--daemonize", daemonize)).toMatchObject({
      status: 1,
      stderr: `valkey-search-emulator: port is already in use port=${taken.port} bind=127.0.0.1\n`,
    });
  });

  test("goes into the background once it is ready", async () => {
    const folder = await temporaryFolder();
    const [pidfile, logfile] = [join(folder, "pid"), join(folder, "log")];
    expect(run(CLI, "--port", "0", "--daemonize", "yes", "--pidfile", pidfile, "--logfile", logfile).status).toBe(0);
    const pid = Number(await readFile(pidfile, "utf8"));
    try {
      await eventually(() => readFile(logfile, "utf8")).toMatch(/port=\d+/);
      const client = await connectTo(Number(/port=(\d+)/.exec(await readFile(logfile, "utf8"))?.[1]));
      expect(await client.run("INFO server")).toContain(`process_id:${pid}\r\n`);
    } finally {
      process.kill(pid);
    }
    await eventually(() => existsSync(pidfile)).toBe(false);
  });

  test("refuses writes before its heap is full, and recovers", async () => {
    const { client } = await launch("--max-old-space-size=64");
    const value = "x".repeat(100_000);
    let reply = OK;
    for (let key = 0; key < 2000 && "+" in reply; key++) reply = await client.call("SET", key, value);
    expect(reply).toEqual({ "-": expect.stringMatching(/^OOM/) });
    expect([await client.run("FLUSHALL"), await client.call("SET", "k", value)]).toEqual([OK, OK]);
  });
});

test("the library prints nothing, and after close() holds nothing open", () => {
  const script = `
    require("./dist/index.cjs").startServer().then((server) => {
      const socket = require("node:net").connect(server.port, server.host);
      socket.on("error", () => {}).write("CLIENT PAUSE 1000000 WRITE\\r\\nWAIT 1 1000000\\r\\n");
      socket.on("data", () => server.close());
    });`;
  expect(run("-e", script)).toMatchObject({ status: 0, stdout: "", stderr: "" });
});
