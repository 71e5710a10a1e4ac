import { messageOf } from "../../src/base/errors.js";
import type { Peer } from "../options.js";
import { Client } from "../wire/client.js";
import { Refusal } from "../wire/command.js";

export interface EmptyPeer extends Peer {
  /** It has no search module, so that only its PING rate is of interest. */
  readonly plain: boolean;
}

/** Undefined without a search module. */
async function indexNames(client: Client): Promise<string[] | undefined> {
  try {
    return await client.send<string[]>(["FT._LIST"]);
  } catch (error) {
    if (error instanceof Refusal && /unknown command/i.test(error.message)) return undefined;
    throw error;
  }
}

/** Throws if the peer has anything to lose, or will not say. */
export async function requireEmpty(peer: Peer): Promise<EmptyPeer> {
  try {
    return await Client.with(peer.port, async (client) => {
      const indexes = await indexNames(client);
      const hasKeys = /^db\d+:keys=[1-9]/m.test(await client.send<string>(["INFO", "keyspace"]));
      if (hasKeys || indexes?.length) throw new Error("it holds data, which the work would erase");
      return { ...peer, plain: !indexes };
    });
  } catch (cause) {
    throw new Error(`cannot measure ${peer.name}: ${messageOf(cause)}`, { cause });
  }
}
