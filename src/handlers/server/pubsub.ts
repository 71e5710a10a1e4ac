import { matchesGlob } from "../../base/glob.js";
import type { Handler, Handlers } from "../../execution/handler.js";
import { CommandError } from "../../protocol/errors.js";
import { checkGlob } from "../../protocol/patterns.js";
import { push, sequence } from "../../protocol/reply.js";
import type { SubscriptionKind } from "../../execution/pubsub.js";
import type { Session } from "../../execution/session.js";

const subscribe =
  (kind: SubscriptionKind, event: string): Handler<Session> =>
  (session, args) => {
    const { pubsub } = session.server;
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
  (kind: SubscriptionKind, event: string): Handler<Session> =>
  (session, args) => {
    const { pubsub } = session.server;
    const names = args.done ? [...pubsub[kind].namesOf(session)] : args.rest();
    if (names.length === 0) return push([event, null, pubsub.count(session, kind)]);
    return sequence(
      names.map((name) => {
        pubsub[kind].remove(name, session);
        return push([event, name, pubsub.count(session, kind)]);
      }),
    );
  };

const listChannels =
  (kind: SubscriptionKind): Handler<Session> =>
  ({ server, shuffle }, args) => {
    if (args.remaining > 1) {
      const text = `ERR unknown subcommand or wrong number of arguments for '${args.argv[1]}'. Try PUBSUB HELP.`;
      throw new CommandError("wrong number of arguments", {}, text);
    }
    const pattern = args.done ? "*" : checkGlob(args.next());
    const names = [...server.pubsub[kind].allNames()].filter((name) => matchesGlob(pattern, name));
    return shuffle?.(names) ?? names;
  };

const countSubscribers =
  (kind: SubscriptionKind): Handler<Session> =>
  ({ server }, args) =>
    args.rest().flatMap((name) => [name, server.pubsub[kind].membersOf(name).size]);

export const pubsubHandlers: Handlers<Session> = {
  SUBSCRIBE: subscribe("channels", "subscribe"),
  PSUBSCRIBE: subscribe("patterns", "psubscribe"),
  SSUBSCRIBE: subscribe("shardChannels", "ssubscribe"),
  UNSUBSCRIBE: unsubscribe("channels", "unsubscribe"),
  PUNSUBSCRIBE: unsubscribe("patterns", "punsubscribe"),
  SUNSUBSCRIBE: unsubscribe("shardChannels", "sunsubscribe"),
  PUBLISH: ({ server }, args) => server.pubsub.publish(args.next(), args.next()),
  SPUBLISH: ({ server }, args) => server.pubsub.publishToShard(args.next(), args.next()),
  "PUBSUB CHANNELS": listChannels("channels"),
  "PUBSUB SHARDCHANNELS": listChannels("shardChannels"),
  "PUBSUB NUMSUB": countSubscribers("channels"),
  "PUBSUB SHARDNUMSUB": countSubscribers("shardChannels"),
  "PUBSUB NUMPAT": ({ server }) => server.pubsub.patterns.size,
};
