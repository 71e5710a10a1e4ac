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

  /** Reaches the whole cluster, but returns the number of deliveries on the publisher's node. */
  publish(channel: Bytes, message: Bytes, publisher: Session): number {
    this.withheld?.push(["PUBLISH", channel, message]);
    let deliveries = 0;
    for (const [subscriber, items] of this.deliveriesOf(channel, message)) {
      if (!this.withheld) subscriber.link.push(push(items));
      if (publisher.sees(subscriber)) deliveries++;
    }
    return deliveries;
  }

  /** A notification is heard only on the node that holds its key. */
  notify(channel: Bytes, message: Bytes, key: Bytes): void {
    for (const [{ shard, link }, items] of this.deliveriesOf(channel, message))
      if (!shard || shard.holds(key)) link.push(push(items));
  }

  publishToShard(channel: Bytes, message: Bytes): number {
    this.withheld?.push(["SPUBLISH", channel, message]);
    const subscribers = [...this.shardChannels.membersOf(channel)];
    if (!this.withheld) for (const { link } of subscribers) link.push(push(["smessage", channel, message]));
    return subscribers.length;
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

  private *deliveriesOf(channel: Bytes, message: Bytes): Generator<[subscriber: Session, items: Bytes[]]> {
    for (const subscriber of this.channels.membersOf(channel)) yield [subscriber, ["message", channel, message]];
    for (const pattern of this.patterns.allNames())
      if (matchesGlob(pattern, channel, false))
        for (const subscriber of this.patterns.membersOf(pattern))
          yield [subscriber, ["pmessage", pattern, channel, message]];
  }
}
