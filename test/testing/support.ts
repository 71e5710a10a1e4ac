import type { Emulator, ServerOptions } from "../../src/index.js";
import { startEmulator } from "../support/emulator.js";

export const CREATE = "FT.CREATE idx PREFIX 1 doc: SCHEMA title TEXT tags TAG price NUMERIC";

/** Runs commands whose arguments hold no spaces, and returns the last reply. */
export async function run(server: Pick<Emulator, "call">, ...lines: string[]) {
  let reply;
  for (const [name, ...args] of lines.map((line) => line.split(" "))) reply = await server.call(name, ...args);
  return reply;
}

/** A server with one index over three documents. */
export async function startShop(options?: ServerOptions) {
  const started = await startEmulator(options);
  const { server } = started;
  await run(server, CREATE);
  await server.call("HSET", "doc:1", "title", "Running shoes", "tags", "sport,Sale", "price", 50);
  await server.call("HSET", "doc:2", "title", "Wi-Fi router", "tags", "home", "price", 80);
  await server.call("HSET", "doc:3", "title", "Café table", "tags", "home,sale", "price", 120);
  return started;
}

export async function keysOf(server: Pick<Emulator, "call">, query: string, index = "idx") {
  const [, ...keys] = await server.call<string[]>("FT.SEARCH", index, query, "NOCONTENT", "LIMIT", 0, 100);
  return keys.sort();
}

export const codesOf = (server: Emulator) => server.warnings.map(({ code }) => code);
