// What the commands of streams have in common.
import { type Bytes, compareBytes, upperAscii, upToNul } from "../../../base/bytes.js";
import type { CommandContext } from "../../../execution/handler.js";
import type { StreamEntry } from "../../../keyspace/stream/block.js";
import type { Consumer, ConsumerGroup } from "../../../keyspace/stream/group.js";
import { formatId, type StreamId } from "../../../keyspace/stream/id.js";
import type { Stream } from "../../../keyspace/stream/stream.js";
import type { ArgReader } from "../../../protocol/args.js";
import { CommandError } from "../../../protocol/errors.js";
import type { Reply } from "../../../protocol/reply.js";
import { weightOf } from "../../../protocol/writer.js";
import { ELEMENT_BYTES, ReplySize } from "../room.js";

/** A group, with where it is. */
export interface FoundGroup {
  readonly key: Bytes;
  readonly stream: Stream;
  readonly group: ConsumerGroup;
}

/** The test clock can show fractions, and times before 1970. */
export const nowOf = ({ keyspace }: CommandContext): number => Math.max(0, Math.floor(keyspace.now));

export const entryReply = ({ id, pairs }: StreamEntry): Reply => [formatId(id), pairs];

/** An entry, or the delivery of one. */
interface Item {
  readonly id: StreamId;
  readonly pairs?: readonly Bytes[];
}

const weightOfItem = ({ pairs = [] }: Item): number => ELEMENT_BYTES + weightOf(pairs);

/** Draws no more items than it returns, and refuses as soon as they are too much for the reply. */
export function firstOf<T extends Item>(items: Iterable<T>, count: number, size = new ReplySize()): T[] {
  const taken: T[] = [];
  if (count <= 0) return taken;
  for (const item of items) {
    size.add(weightOfItem(item));
    if (taken.push(item) >= count) break;
  }
  return taken;
}

/** For a command that is about to hand these out, and must not do so in vain. */
export function weighEntries({ entries }: Stream, items: readonly Item[], size = new ReplySize()): void {
  for (const item of items) size.add(weightOfItem(entries.get(item.id) ?? item));
}

export const inOrderOfNames = <T>(named: ReadonlyMap<Bytes, T>): [Bytes, T][] =>
  [...named].sort(([a], [b]) => compareBytes(a, b));

export const noSuchGroup = (key: Bytes, group: Bytes): CommandError =>
  new CommandError(
    "no such group",
    { key, group },
    `NOGROUP No such consumer group '${upToNul(group)}' for key name '${upToNul(key)}'`,
  );

export function badSubcommand({ argv }: ArgReader): CommandError {
  const [container, subcommand] = [upperAscii(argv[0]), argv[1]];
  const text = `ERR unknown subcommand or wrong number of arguments for '${subcommand}'. Try ${container} HELP.`;
  return new CommandError("bad subcommand", { container, subcommand }, text);
}

/** `where` ends the error. */
export function requireGroup(key: Bytes, stream: Stream | undefined, name: Bytes, where = ""): FoundGroup {
  const group = stream?.groups.get(name);
  if (stream && group) return { key, stream, group };
  const text = `NOGROUP No such key '${upToNul(key)}' or consumer group '${upToNul(name)}'${where}`;
  throw new CommandError("no such key or group", { key, group: name }, text);
}

/** The consumer of this name, which is made if need be, and has now been seen. */
export function enrol(context: CommandContext, { key, group }: FoundGroup, name: Bytes): Consumer {
  let consumer = group.consumers.get(name);
  if (!consumer) {
    consumer = group.addConsumer(name, nowOf(context));
    context.db.changedQuietly(key, "xgroup-createconsumer");
  }
  consumer.seenAt = nowOf(context);
  return consumer;
}
