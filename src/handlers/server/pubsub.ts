import { matchesGlob } from "../../base/glob.js";
import type { HandlersOf } from "../../execution/handler.js";
import { checkGlob } from "../../protocol/patterns.js";
import { push, sequence } from "../../protocol/reply.js";
import type { PubSub, SubscriptionKind } from "../../execution/pubsub.js";
import type { Session } from "../../execution/session.js";
import { atMost } from "../subcommands.js";
import type { Bytes } from "../../base/bytes.js";
import type { Registry } from "../../execution/registry.js";

type Handler = HandlersOf<PubSub, Session>[string];

const subscribe =
  (kind: SubscriptionKind, event: string): Handler =>
  (session, args, pubsub) => {
    const names = args.rest();
    if (kind === "patterns") names.forEach(checkGlob);
    return sequence(
      names.map((name) => {
        if (!session.closed) pubsub[kind].add(name, session);
        return push([event, name, pubsub.count(session, kind)]);
      }),
    );
  };

const unsubscribe =
  (kind: SubscriptionKind, event: string): Handler =>
  (session, args, pubsub) => {
    const names = args.done ? [...pubsub[kind].namesOf(session)] : args.rest();
    if (names.length === 0) return push([event, null, pubsub.count(session, kind)]);
    return sequence(
      names.map((name) => {
        pubsub[kind].remove(name, session);
        return push([event, name, pubsub.count(session, kind)]);
      }),
    );
  };

const countOnNode = (session: Session, registry: Registry<Session>, name: Bytes): number =>
  session.shard
    ? [...registry.membersOf(name)].filter((other) => session.sees(other)).length
    : registry.membersOf(name).size;

const namesOnNode = (session: Session, registry: Registry<Session>): Bytes[] =>
  [...registry.allNames()].filter((name) => countOnNode(session, registry, name) > 0);

const listChannels =
  (kind: SubscriptionKind): Handler =>
  (session, args, pubsub) => {
    const pattern = atMost(1, args).done ? "*" : checkGlob(args.next());
    const names = namesOnNode(session, pubsub[kind]).filter((name) => matchesGlob(pattern, name));
    return session.shuffle?.(names) ?? names;
  };

const countSubscribers =
  (kind: SubscriptionKind): Handler =>
  (session, args, pubsub) =>
    args.rest().flatMap((name) => [name, countOnNode(session, pubsub[kind], name)]);

export const pubsubHandlers: HandlersOf<PubSub, Session> = {
  SUBSCRIBE: subscribe("channels", "subscribe"),
  PSUBSCRIBE: subscribe("patterns", "psubscribe"),
  SSUBSCRIBE: subscribe("shardChannels", "ssubscribe"),
  UNSUBSCRIBE: unsubscribe("channels", "unsubscribe"),
  PUNSUBSCRIBE: unsubscribe("patterns", "punsubscribe"),
  SUNSUBSCRIBE: unsubscribe("shardChannels", "sunsubscribe"),
  PUBLISH: (session, args, pubsub) => pubsub.publish(args.next(), args.next(), session),
  SPUBLISH: (_, args, pubsub) => pubsub.publishToShard(args.next(), args.next()),
  "PUBSUB CHANNELS": listChannels("channels"),
  "PUBSUB SHARDCHANNELS": listChannels("shardChannels"),
  "PUBSUB NUMSUB": countSubscribers("channels"),
  "PUBSUB SHARDNUMSUB": countSubscribers("shardChannels"),
  "PUBSUB NUMPAT": (session, _, pubsub) => namesOnNode(session, pubsub.patterns).length,
};
