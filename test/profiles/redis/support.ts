import { startEmulator } from "../../support/emulator.js";
import type { Argument } from "../../support/wire-client.js";

export const floats = (...numbers: number[]) => Buffer.from(Float32Array.from(numbers).buffer);

/** A server with the index `idx`, made from the rest of FT.CREATE, and with these hashes or JSON documents. */
export async function startIndexed(definition: string, keys: Record<string, object> = {}, shuffle?: number) {
  const started = await startEmulator({ compat: "redis", shuffle });
  const { server, client } = started;
  await server.call("FT.CREATE", "idx", ...definition.split(" "));
  for (const [key, value] of Object.entries(keys))
    if (definition.startsWith("ON JSON")) await server.call("JSON.SET", key, "$", JSON.stringify(value));
    else await server.call("HSET", key, ...Object.entries(value).flat());

  /** In dialect 2, unless the options say otherwise. */
  const search = (query: string, ...options: Argument[]) =>
    client.call("FT.SEARCH", "idx", query, "DIALECT", 2, ...options);
  /** The keys in the order of the reply, or the error's text. */
  const find = async (query: string, ...options: Argument[]) => {
    const reply = await search(query, "NOCONTENT", "LIMIT", 0, 1000, ...options);
    return Array.isArray(reply) ? reply.slice(1) : reply["-"];
  };
  return { ...started, search, find };
}
