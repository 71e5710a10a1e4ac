// Cluster clients on their default settings, against three shards of which one gives a slot away meanwhile.
import { GlideClusterClient } from "@valkey/valkey-glide";
import { Cluster } from "ioredis";
import { createCluster } from "redis";
import { expect, onTestFinished, test } from "vitest";
import type { Emulator } from "../../src/index.js";
import { startEmulator } from "../support/emulator.js";
import { lacks } from "../support/programs.js";
import { run } from "../transfer/support.js";

/** Each gives a way to send a command, with its key if it has one. */
const CLIENTS = {
  ioredis({ nodes }: Emulator) {
    const client = new Cluster(nodes.map(({ host, port }) => ({ host, port })));
    onTestFinished(() => client.disconnect());
    return ([name, ...args]) => client.call(name, ...args);
  },
  async "node-redis"({ url }: Emulator) {
    const client = createCluster({ rootNodes: [{ url }] });
    await client.connect();
    onTestFinished(() => client.destroy());
    return (argv, key) => client.sendCommand(key, false, argv);
  },
  async GLIDE({ host, port }: Emulator) {
    const patience = { requestTimeout: 30_000, advancedConfiguration: { connectionTimeout: 30_000 } };
    const client = await GlideClusterClient.createClient({ addresses: [{ host, port }], ...patience });
    onTestFinished(() => client.close());
    return (argv) => client.customCommand(argv);
  },
  ...(!lacks("redis-cli") && {
    "redis-cli -c":
      ({ port }: Emulator) =>
      async (argv) =>
        (await run("redis-cli", ["-c", "-p", `${port}`, ...argv])).stdout.trim(),
  }),
};

test.for(Object.keys(CLIENTS))("%s follows redirections, and searches all shards", async (name) => {
  const { server } = await startEmulator({ shards: 3 });
  const send = await CLIENTS[name](server);
  const keys = ["d:1", "d:2", "d:3", "d:4", "d:5"];
  await send("FT.CREATE idx SCHEMA t TEXT".split(" "));
  for (const key of keys) await send(["HSET", key, "t", "hello"], key);

  const slot = server.shards.slotOf("d:4");
  server.shards.beginMove(slot, 2);
  expect(await send(["HGET", "d:4", "t"], "d:4")).toBe("hello");
  server.shards.move(slot, 2);
  expect(await send(["HGET", "d:4", "t"], "d:4")).toBe("hello");
  expect(String(await send("FT.SEARCH idx hello LIMIT 0 0".split(" ")))).toBe("5");
});
