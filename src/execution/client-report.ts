import type { Bytes } from "../base/bytes.js";
import { monotonicMs } from "../base/real-time.js";
import type { BlockedClients } from "./blocked-clients.js";
import type { Monitors } from "./monitors.js";
import type { PubSub } from "./pubsub.js";
import type { Session } from "./session.js";
import type { Watches } from "./watches.js";

/** Every letter that CLIENT LIST can show, in its order. */
export const CLIENT_FLAGS = "OSMPxbtRBdcuAUreTIiEN";

export const secondsSince = (time: number): number => Math.floor((monotonicMs() - time) / 1000);

/** Describes clients, from their sessions and from the parts that know more of them. */
export class ClientReport {
  constructor(
    private readonly blocked: BlockedClients,
    private readonly monitors: Monitors,
    private readonly pubsub: PubSub,
    private readonly watches: Watches,
  ) {}

  typeOf(client: Session): "pubsub" | "normal" {
    return this.pubsub.isSubscriber(client) ? "pubsub" : "normal";
  }

  flagsOf(client: Session): string {
    const { tracking, link } = client;
    const states: Readonly<Record<string, boolean | undefined>> = {
      O: this.monitors.sessions.has(client),
      P: this.pubsub.isSubscriber(client),
      x: client.transaction !== undefined,
      b: this.blocked.has(client),
      t: tracking !== undefined,
      R: tracking?.redirectIsBroken,
      B: tracking?.mode === "bcast",
      d: this.watches.hasSeenChange(client),
      U: link.address.endsWith(":0"),
    };
    return CLIENT_FLAGS.replace(/./g, (letter) => (states[letter] || client.flags.has(letter) ? letter : "")) || "N";
  }

  /** One line of CLIENT LIST. Clients parse the buffer figures that we do not keep, so those are there as zeros. */
  describe(client: Session): Bytes {
    const { link, flavor } = client;
    const { channels, patterns, shardChannels } = this.pubsub;
    const [sub, psub, ssub] = [channels, patterns, shardChannels].map((registry) => registry.namesOf(client).size);
    return [
      `id=${client.id} addr=${link.address} laddr=${link.localAddress} fd=${client.id} name=${client.name}`,
      `age=${secondsSince(client.openedAt)} idle=${secondsSince(client.activeAt)} flags=${this.flagsOf(client)}`,
      ...(flavor === "valkey" ? [`capa=${client.capabilities}`] : []),
      `db=${client.dbIndex} sub=${sub} psub=${psub} ssub=${ssub} multi=${client.transaction?.calls.length ?? -1}`,
      `watch=${this.watches.countFor(client)} qbuf=0 qbuf-free=0 argv-mem=0 multi-mem=0 rbs=0 rbp=0 obl=0 oll=0`,
      `omem=${link.unsentBytes} tot-mem=${link.unsentBytes} events=r cmd=${client.lastCommand?.fullName ?? "NULL"}`,
      `user=${client.user?.name ?? "default"} redir=${client.redirection} resp=${client.protocol}`,
      `lib-name=${client.libName} lib-ver=${client.libVersion}`,
      flavor === "valkey"
        ? `tot-net-in=${client.bytesIn} tot-net-out=${client.bytesOut} tot-cmds=${client.commandCount}`
        : "io-thread=0",
    ].join(" ");
  }
}
