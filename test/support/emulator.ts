import { onTestFinished } from "vitest";
import { startServer } from "../../src/index.js";
import { WireClient } from "./wire-client.js";

/** A server and a first client, both closed when the running test ends. */
export async function startEmulator(options?: Parameters<typeof startServer>[0]) {
  const server = await startServer(options);
  onTestFinished(() => server.close());
  const connect = async () => {
    const client = await WireClient.connect(server.port);
    onTestFinished(() => client.close());
    return client;
  };
  return { server, client: await connect(), connect };
}
