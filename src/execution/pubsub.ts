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
  private withheld: Bytes[][] | undefined;

  isSubscriber(session: Session): boolean {
    return this.count(session, "channels") + this.count(session, "shardChannels") > 0;
  }

  /** RESP2 cannot tell a reply from a message, so a subscriber may send little else. */
  confines(session: Session): boolean {
    return session.protocol === 2 && this.isSubscriber(session);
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
    this.withheld?.push(["PUBLISH", channel, message]);
    let deliveries = this.deliver(this.channels.membersOf(channel), ["message", channel, message]);
    for (const pattern of this.patterns.allNames())
      if (matchesGlob(pattern, channel, false))
        deliveries += this.deliver(this.patterns.membersOf(pattern), ["pmessage", pattern, channel, message]);
    return deliveries;
  }

  publishToShard(channel: Bytes, message: Bytes): number {
    this.withheld?.push(["SPUBLISH", channel, message]);
    return this.deliver(this.shardChannels.membersOf(channel), ["smessage", channel, message]);
  }

  /** What `action` publishes is counted but not delivered: the commands that would do so are added to `withheld`. */
  withholding<T>(withheld: Bytes[][], action: () => T): T {
    this.withheld = withheld;
    try {
      return action();
    } finally {
      this.withheld = undefined;
    }
  }

  private deliver(subscribers: ReadonlySet<Session>, items: readonly Bytes[]): number {
    const { size } = subscribers;
    if (!this.withheld) for (const { link } of subscribers) link.push(push(items));
    return size;
  }
}
