import { once } from "node:events";
import { connect, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { readDirectly } from "../../src/server/direct-reads.js";

test.each([
  ["moves to a socket of its own", true],
  ["is read the usual way where Node's handles have changed", false],
])("a connection %s", async (_, hasUserBuffers) => {
  const server = createServer({ pauseOnConnect: true }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const client = connect(server.address().port, "127.0.0.1").setEncoding("latin1");
  const [accepted] = await once(server, "connection");
  if (!hasUserBuffers) accepted._handle.useUserBuffer = undefined;

  const socket = readDirectly(accepted, (chunk, length) => socket.end(chunk.toString("latin1", 0, length).repeat(2)));
  client.write("ping");
  expect(await once(client, "data")).toEqual(["pingping"]);
  expect(socket !== accepted).toBe(hasUserBuffers);
  client.destroy();
});
