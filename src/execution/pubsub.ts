import type { Bytes } from "../base/bytes.js";
import { matchesGlob } from "../base/glob.js";
import { push } from "../protocol/reply.js";
import { Registry } from "./registry.js";
import type { Session } from "./session.js";

export type SubscriptionKind = "channels" | "patterns" | "shardChannels";

/** Who listens to what. The three kinds of subscription are separate name spaces. */
export class PubSub {
  readonly channels = new Registry<Session>();
  readonly patterns = new Registry<Session>();
  readonly shardChannels = new Registry<Session>();

  isSubscriber(session: Session): boolean {
    return this.count(session, "channels") + this.count(session, "shardChannels") > 0;
  }

  /** As the replies to (un)subscribing count: channels and patterns together, shard channels apart. */
  count(session: Session, kind: SubscriptionKind): number {
    if (this.channels.size + this.patterns.size + this.shardChannels.size === 0) return 0;
    if (kind === "shardChannels") return this.shardChannels.namesOf(session).size;
    return this.channels.namesOf(session).size + this.patterns.namesOf(session).size;
  }

  forget(session: Session): void {
    for (const registry of [this.channels, this.patterns, this.shardChannels]) registry.removeMember(session);
  }

  /** Returns the number of deliveries. */
  publish(channel: Bytes, message: Bytes): number {
    let deliveries = deliver(this.channels.membersOf(channel), ["message", channel, message]);
    for (const pattern of this.patterns.allNames())
      if (matchesGlob(pattern, channel, false))
        deliveries += deliver(this.patterns.membersOf(pattern), ["pmessage", pattern, channel, message]);
    return deliveries;
  }

  publishToShard(channel: Bytes, message: Bytes): number {
    return deliver(this.shardChannels.membersOf(channel), ["smessage", channel, message]);
  }
}

function deliver(subscribers: ReadonlySet<Session>, items: readonly Bytes[]): number {
  const { size } = subscribers;
  for (const { link } of subscribers) link.push(push(items));
  return size;
}
