// Libraries that share an application's server with its search code.
import { once } from "node:events";
import { createServer } from "node:http";
import { createAdapter } from "@socket.io/redis-streams-adapter";
import { Queue, QueueEvents, Worker } from "bullmq";
import { Redis } from "ioredis";
import { Server } from "socket.io";
import { io } from "socket.io-client";
import { describe, expect, onTestFinished, test } from "vitest";
import { eventually } from "../server/support.js";
import { startEmulator } from "../support/emulator.js";

describe.for(["valkey", "redis"] as const)("under %s", (compat) => {
  test("BullMQ runs delayed, retried and repeated jobs", async () => {
    const { server } = await startEmulator({ compat });
    const connection = { host: "127.0.0.1", port: server.port };
    const runs: string[] = [];
    const work = async ({ name, attemptsMade }) => {
      runs.push(name);
      if (name === "hopeless" || (name === "flaky" && attemptsMade < 2)) throw new Error("not this time");
      return { name, at: Date.now() };
    };
    const queue = new Queue("mail", { connection });
    const events = new QueueEvents("mail", { connection, lastEventId: "0" });
    const worker = new Worker("mail", work, { connection });
    const errors = [];
    for (const part of [queue, events, worker]) part.on("error", (error) => errors.push(error));
    onTestFinished(() => void Promise.all([worker.close(true), events.close(), queue.close()]));

    const delayed = await queue.add("delayed", {}, { delay: 150 });
    const flaky = await queue.add("flaky", {}, { attempts: 3, backoff: { type: "fixed", delay: 10 } });
    const hopeless = await queue.add("hopeless", {}, { attempts: 2 });
    await queue.upsertJobScheduler("pulse", { every: 50, limit: 3 }, { name: "repeated" });

    await expect(hopeless.waitUntilFinished(events)).rejects.toThrow("not this time");
    expect(await flaky.waitUntilFinished(events)).toMatchObject({ name: "flaky" });
    expect((await delayed.waitUntilFinished(events)).at).toBeGreaterThanOrEqual(delayed.timestamp + 150);
    await eventually(() => queue.getJobCounts("completed", "failed")).toEqual({ completed: 5, failed: 1 });
    const times = (name: string) => runs.filter((run) => run === name).length;
    expect(["delayed", "flaky", "hopeless", "repeated"].map(times)).toEqual([1, 3, 2, 3]);
    await Promise.all([worker.close(), events.close(), queue.close()]);
    expect(errors).toEqual([]);
  });

  test("socket.io's streams adapter carries events between two servers", async () => {
    const { server } = await startEmulator({ compat });
    async function startNode() {
      const redis = new Redis(server.url);
      const http = createServer().listen(0, "127.0.0.1");
      const node = new Server(http, { adapter: createAdapter(redis), connectionStateRecovery: {} });
      node.on("connection", (socket) => socket.join("room"));
      await once(http, "listening");
      const visitor = io(`http://127.0.0.1:${http.address().port}`, { transports: ["websocket"], reconnection: false });
      onTestFinished(async () => {
        visitor.close();
        await node.close();
        redis.disconnect();
      });
      await once(visitor, "connect");
      return { node, visitor };
    }
    const [first, second] = [await startNode(), await startNode()];
    await eventually(async () => (await first.node.in("room").fetchSockets()).length).toBe(2);

    const heard = once(second.visitor, "news");
    first.node.to("room").emit("news", "hello", Buffer.from([0, 255]));
    expect((await heard).slice(0, 2)).toEqual(["hello", Buffer.from([0, 255])]);

    // What is sent while a visitor is away is read back from the stream.
    second.visitor.io.engine.close();
    await eventually(() => second.node.sockets.sockets.size).toBe(0);
    first.node.to("room").emit("news", "missed");
    await once(first.visitor, "news");
    const missed = once(second.visitor, "news");
    second.visitor.connect();
    expect([(await missed)[0], second.visitor.recovered]).toEqual(["missed", true]);
  });
});
