import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { onTestFinished } from "vitest";
import { WireClient } from "./wire-client.js";

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

/** The installed `redis-server` on a free port and a first client, both gone when the running test ends. */
export async function startRedisServer() {
  const port = await freePort();
  const flags = ["--port", `${port}`, "--bind", "127.0.0.1", "--save", "", "--dir", tmpdir()];
  const server = spawn("redis-server", [...flags, "--dbfilename", `absent-${process.pid}-${port}.rdb`]);
  onTestFinished(() => void server.kill());
  await new Promise((ready, fail) => {
    let log = "";
    server.stdout.on("data", (chunk) => (log += chunk).includes("Ready to accept connections") && ready(port));
    server.on("error", fail).on("exit", () => fail(new Error(`redis-server did not start:\n${log}`)));
  });
  const connect = async () => {
    const client = await WireClient.connect(port);
    onTestFinished(() => client.close());
    return client;
  };
  return { port, client: await connect(), connect };
}
