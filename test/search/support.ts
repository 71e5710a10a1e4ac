import type { Reply } from "../../src/protocol/reply.js";
import { Server } from "../../src/server/server.js";

// `run` does not wait for a part that loads late.
await new Server({ directives: [] }).nested.prepare();

/** A server without a socket, for small tests that look inside the engine. `run` splits its line at spaces. */
export function openEngine() {
  const server = new Server({ directives: [] });
  const session = server.sessions.openDirect();
  const call = (...argv) => server.dispatcher.dispatch(session, argv.map(String)) as Reply;
  const run = (line, ...rest) => call(...line.split(" "), ...rest);
  const index = (name = "idx") => server.search.catalog.find(session.db, name);
  return { server, search: server.search, call, run, index };
}

/** The sorted keys that a query finds. */
export async function keysOf(client, query, ...options) {
  const reply = await client.call("FT.SEARCH", "idx", query, "NOCONTENT", "LIMIT", 0, 10_000, ...options);
  return Array.isArray(reply) ? reply.slice(1).sort((a, b) => a.localeCompare(b)) : reply;
}
