import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { onTestFinished } from "vitest";
import { WireClient } from "./wire-client.js";

/** Valkey 9.1: the program that VALKEY_SERVER names, or else the one on the PATH. */
export const VALKEY_SERVER = process.env.VALKEY_SERVER ?? "valkey-server";

/** For `skipIf`. Another release answers differently, and counts as none. Under CI the test fails instead. */
export const lacksValkey = () =>
  !process.env.CI && !/ v=9\.1\./.test(String(spawnSync(VALKEY_SERVER, ["--version"]).stdout));

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

/** A server on a free port and a first client, both gone when the running test ends. */
async function start(program: string, extraFlags: string[]) {
  const port = await freePort();
  const flags = ["--port", `${port}`, "--bind", "127.0.0.1", "--save", "", "--dir", tmpdir()];
  const server = spawn(program, [...flags, "--dbfilename", `absent-${process.pid}-${port}.rdb`, ...extraFlags]);
  onTestFinished(() => void server.kill());
  await new Promise((ready, fail) => {
    let log = "";
    server.stdout.on("data", (chunk) => (log += chunk).includes("Ready to accept connections") && ready(port));
    server.on("error", fail).on("exit", () => fail(new Error(`${program} did not start:\n${log}`)));
  });
  const connect = async () => {
    const client = await WireClient.connect(port);
    onTestFinished(() => client.close());
    return client;
  };
  return { port, url: `redis://127.0.0.1:${port}`, client: await connect(), connect };
}

export const startRedisServer = (...flags: string[]) => start("redis-server", flags);

export const startValkeyServer = (...flags: string[]) => start(VALKEY_SERVER, flags);
