// What a caller without type checks is told.
import { expect, test } from "vitest";
import { startServer } from "../../src/index.js";
import { startShop } from "./support.js";

test.for<[string, (server) => unknown]>([
  ["the options must be an object, not number", () => startServer(6379 as never)],
  ["log must be a function", () => startServer({ log: true as never })],
  ["typed array, not array", (server) => server.call(["GET", "k"])],
  ["typed array, not null", (server) => server.call("SET", "k", null)],
  ["a fault must be an object, not string", (server) => server.faults.add("GET")],
  ["drop, but not count", (server) => server.faults.add({ command: "GET", error: "ERR", count: 2 })],
  ["error must be strings", (server) => server.faults.add({ command: "GET", error: new Error() })],
  ["a fault needs a command", (server) => server.faults.add({ error: "ERR" })],
  ["no command's name matches 'CLIENT LIST'", (server) => server.faults.add({ command: "CLIENT LIST", delay: 1 })],
  ["params, after, but not limit", (server) => server.hits("idx", "*", { limit: 1 }).next()],
  ["a date from 1970 on", (server) => server.clock.set(null)],
  ["name=whitespace", (server) => server.tokenizers.use("whitespace")],
])("%s", async ([message, misuse]) => {
  const { server } = await startShop();
  await expect(async () => misuse(server)).rejects.toThrow(message);
});
