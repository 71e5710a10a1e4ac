import { messageOf } from "../../src/base/errors.js";
import type { Peer } from "../options.js";
import { Client } from "../wire/client.js";

export interface EmptyPeer extends Peer {
  /** The one that imitates it. */
  readonly profile: "valkey" | "redis";
}

/** Throws if the peer has anything to lose, or will not say. */
export async function requireEmpty(peer: Peer): Promise<EmptyPeer> {
  try {
    return await Client.with(peer.port, async (client) => {
      const indexes = await client.send<string[]>(["FT._LIST"]);
      const hasKeys = /^db\d+:keys=[1-9]/m.test(await client.send<string>(["INFO", "keyspace"]));
      if (hasKeys || indexes.length > 0) throw new Error("it holds data, which the work would erase");
      const isValkey = /^server_name:valkey/m.test(await client.send<string>(["INFO", "server"]));
      return { ...peer, profile: isValkey ? "valkey" : "redis" };
    });
  } catch (cause) {
    throw new Error(`cannot measure ${peer.name}: ${messageOf(cause)}`, { cause });
  }
}
