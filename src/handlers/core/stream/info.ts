// XINFO.
import type { Bytes } from "../../../base/bytes.js";
import type { CommandContext, Handlers } from "../../../execution/handler.js";
import type { Consumer, ConsumerGroup } from "../../../keyspace/stream/group.js";
import { formatId } from "../../../keyspace/stream/id.js";
import { lagOf } from "../../../keyspace/stream/progress.js";
import { Stream } from "../../../keyspace/stream/stream.js";
import type { ArgReader } from "../../../protocol/args.js";
import { noSuchKey } from "../../../protocol/errors.js";
import { mapOf, type Reply } from "../../../protocol/reply.js";
import { badSubcommand, entryReply, firstOf, inOrderOfNames, noSuchGroup, nowOf } from "./shared.js";

type Fields = Record<string, Reply>;

const DEFAULT_COUNT = 10;
const NEVER = -1;
const ID_BYTES = 16;

function requireStream({ db }: CommandContext, key: Bytes): Stream {
  const stream = db.readAs(key, Stream);
  if (!stream) throw noSuchKey();
  return stream;
}

/**
 * The size of the radix tree in which the real server would hold the blocks, by the bytes of their ids. It has a node
 * for each id, each fork, and each stretch without a fork. Here the ids, in order, share all but their last `bytes`.
 */
function treeNodes(ids: readonly bigint[], bytes = ID_BYTES): number {
  if (ids.length === 0 || bytes === 0) return 1;
  const spread = ids[0] ^ ids[ids.length - 1];
  const differing = spread === 0n ? 0 : Math.ceil(spread.toString(16).length / 2);
  if (differing < bytes) return 1 + treeNodes(ids, differing);
  const branches = new Map<bigint, bigint[]>();
  for (const id of ids) {
    const prefix = id >> BigInt(8 * (bytes - 1));
    if (!branches.get(prefix)?.push(id)) branches.set(prefix, [id]);
  }
  return [...branches.values()].reduce((nodes, branch) => nodes + treeNodes(branch, bytes - 1), 1);
}

const countersOf = (stream: Stream): Fields => ({
  length: stream.entries.size,
  "radix-tree-keys": stream.blocks.size,
  "radix-tree-nodes": treeNodes(Array.from(stream.blocks.ascending(), ({ id }) => id)),
  "last-generated-id": formatId(stream.lastId),
  "max-deleted-entry-id": formatId(stream.maxDeletedId),
  "entries-added": stream.entriesAdded,
  "recorded-first-entry-id": formatId(stream.firstId),
});

const progressOf = ({ flavor }: CommandContext, stream: Stream, group: ConsumerGroup): Fields => ({
  "last-delivered-id": formatId(group.lastDelivered),
  "entries-read": group.entriesRead ?? null,
  lag: lagOf(stream, group, { noticesTrimming: flavor === "redis" }) ?? null,
});

const consumerInFull = ({ name, seenAt, activeAt, pending }: Consumer, most: number): Reply =>
  mapOf({
    name,
    "seen-time": seenAt,
    "active-time": activeAt ?? NEVER,
    "pel-count": pending.size,
    pending: firstOf(pending.ascending(), most).map(({ id, time, count }) => [formatId(id), time, count]),
  });

const deliveriesInFull = ({ pending, consumers }: ConsumerGroup, most: number): Fields => ({
  "pel-count": pending.size,
  pending: firstOf(pending.ascending(), most).map((one) => [
    formatId(one.id),
    one.consumer?.name ?? "",
    one.time,
    one.count,
  ]),
  consumers: inOrderOfNames(consumers).map(([, consumer]) => consumerInFull(consumer, most)),
});

function parseFull(args: ArgReader): number {
  if (!args.accept("FULL")) throw badSubcommand(args);
  if (args.done) return DEFAULT_COUNT;
  if (args.remaining !== 2 || !args.accept("COUNT")) throw badSubcommand(args);
  const count = args.integer();
  return count < 0 ? DEFAULT_COUNT : count || Infinity;
}

function describeStream(context: CommandContext, args: ArgReader): Reply {
  const stream = requireStream(context, args.next());
  const { entries, groups } = stream;
  if (args.done) {
    const [first, last] = [entries.first, entries.last].map((entry) => (entry ? entryReply(entry) : null));
    return mapOf({ ...countersOf(stream), groups: groups.size, "first-entry": first, "last-entry": last });
  }
  const most = parseFull(args);
  return mapOf({
    ...countersOf(stream),
    entries: firstOf(entries.ascending(), most).map(entryReply),
    groups: inOrderOfNames(groups).map(([name, group]) =>
      mapOf({ name, ...progressOf(context, stream, group), ...deliveriesInFull(group, most) }),
    ),
  });
}

function describeGroups(context: CommandContext, args: ArgReader): Reply {
  const stream = requireStream(context, args.next());
  return inOrderOfNames(stream.groups).map(([name, group]) =>
    mapOf({
      name,
      consumers: group.consumers.size,
      pending: group.pending.size,
      ...progressOf(context, stream, group),
    }),
  );
}

function describeConsumers(context: CommandContext, args: ArgReader): Reply {
  const [key, groupName] = args.rest();
  const group = requireStream(context, key).groups.get(groupName);
  if (!group) throw noSuchGroup(key, groupName);
  const since = (time: number | undefined): number => (time === undefined ? NEVER : Math.max(0, nowOf(context) - time));
  return inOrderOfNames(group.consumers).map(([name, { pending, seenAt, activeAt }]) =>
    mapOf({ name, pending: pending.size, idle: since(seenAt), inactive: since(activeAt) }),
  );
}

export const infoHandlers: Handlers = {
  "XINFO STREAM": describeStream,
  "XINFO GROUPS": describeGroups,
  "XINFO CONSUMERS": describeConsumers,
};
