// XREAD and XREADGROUP.
import { type Bytes, lowerAscii } from "../../../base/bytes.js";
import { Blocked, type CommandContext, type Handlers, type Outcome } from "../../../execution/handler.js";
import type { Consumer } from "../../../keyspace/stream/group.js";
import { formatId, LAST_ID, type StreamId } from "../../../keyspace/stream/id.js";
import { advance } from "../../../keyspace/stream/progress.js";
import { Stream } from "../../../keyspace/stream/stream.js";
import type { ArgReader } from "../../../protocol/args.js";
import { type CommandError, refusal, syntaxError } from "../../../protocol/errors.js";
import { map, NULL_ARRAY, type Reply } from "../../../protocol/reply.js";
import { parseMilliseconds } from "../blocking.js";
import { ReplySize } from "../room.js";
import { parseId } from "./ids.js";
import { enrol, entryReply, firstOf, type FoundGroup, nowOf, requireGroup, weighEntries } from "./shared.js";

/** What `>` stands for, and so what that id means too when it is spelled out. */
const UNDELIVERED = LAST_ID;

interface Options {
  count: number;
  timeoutMs?: number;
  member?: { readonly group: Bytes; readonly consumer: Bytes };
  noAck?: boolean;
}

interface Request extends Readonly<Options> {
  readonly keys: readonly Bytes[];
  readonly ids: readonly Bytes[];
}

const onlyForGroups = (option: string): CommandError =>
  refusal(`The ${option} option is only supported by XREADGROUP. You called XREAD instead.`);

function parseRequest(context: CommandContext, args: ArgReader, { inGroup = false } = {}): Request {
  const options: Options = { count: Infinity };
  while (!args.accept("STREAMS")) {
    const option = args.keyword();
    if (option === "BLOCK") options.timeoutMs = parseMilliseconds(args, nowOf(context));
    else if (option === "COUNT") options.count = Math.max(0, args.integer()) || Infinity;
    else if (option === "GROUP") options.member = { group: args.next(), consumer: args.next() };
    else if (option === "NOACK") options.noAck = true;
    else throw syntaxError();
    if (!inGroup && (options.member || options.noAck)) throw onlyForGroups(option);
  }
  if (args.done) throw syntaxError();
  if (args.remaining % 2 !== 0) {
    const symbols = inGroup ? " or '>'" : context.flavor === "redis" ? ", '+', or '$'" : " or '$'";
    const command = lowerAscii(args.argv[0]);
    throw refusal(`Unbalanced '${command}' list of streams: for each stream key an ID${symbols} must be specified.`);
  }
  return { ...options, keys: args.take(args.remaining / 2), ids: args.rest() };
}

/** Nothing if no stream has anything to give. */
function byStream({ protocol }: CommandContext, keys: readonly Bytes[], found: (Reply[] | undefined)[]): Reply {
  const pairs = found.flatMap((entries, at) => (entries ? [[keys[at], entries]] : []));
  return pairs.length === 0 ? null : protocol === 3 ? map(pairs.flat()) : pairs;
}

/** The id after which XREAD begins. */
function parseStart({ flavor }: CommandContext, text: Bytes, stream: Stream | undefined): StreamId {
  if (text === ">")
    throw refusal("The > ID can be specified only when calling XREADGROUP using the GROUP <group> <consumer> option.");
  if (text === "$") return stream?.lastId ?? 0n;
  if (text !== "+") return parseId(text);
  const last = stream?.entries.last;
  // Valkey looks for the last id that was given out, and finds nothing if that entry has been deleted.
  return last ? (flavor === "redis" ? last.id : stream.lastId) - 1n : 0n;
}

function xread(context: CommandContext, args: ArgReader): Outcome {
  const { db } = context;
  const { keys, ids, count, timeoutMs } = parseRequest(context, args);
  const starts = keys.map((key, at) => parseStart(context, ids[at], db.readAs(key, Stream)));
  const size = new ReplySize();
  const found = keys.map((key, at) => {
    const entries = firstOf(db.readAs(key, Stream)?.entries.ascending(starts[at] + 1n) ?? [], count, size);
    return entries.length > 0 ? entries.map(entryReply) : undefined;
  });
  const reply = byStream(context, keys, found);
  if (reply || timeoutMs === undefined) return reply ?? NULL_ARRAY;
  // `$` means the last id of now, and not of the moment at which an entry has come.
  const fixedIds = ids.map((text, at) => (text === "$" ? formatId(starts[at]) : text));
  return new Blocked(keys, timeoutMs, NULL_ARRAY, { retryAs: args.argv.slice(0, -ids.length).concat(fixedIds) });
}

function parseGroupStart(text: Bytes): StreamId {
  if (text !== "$" && text !== "+") return text === ">" ? UNDELIVERED : parseId(text);
  throw refusal(
    `The ${text} ID is meaningless in the context of XREADGROUP: you want to read the history of this consumer by ` +
      `specifying a proper ID, or use the > ID to get new messages. The ${text} ID would just return an empty result set.`,
  );
}

function deliverNew({ stream, group }: FoundGroup, consumer: Consumer, { count, noAck }: Request): Reply[] | undefined {
  const entries = firstOf(stream.entries.ascending(group.lastDelivered + 1n), count);
  for (const { id } of entries) {
    advance(stream, group, id);
    if (noAck) continue;
    group.record({ id, consumer, time: consumer.seenAt, count: 1n });
    consumer.activeAt = consumer.seenAt;
  }
  return entries.length > 0 ? entries.map(entryReply) : undefined;
}

function deliverAgain({ stream, group }: FoundGroup, consumer: Consumer, after: StreamId, count: number): Reply[] {
  return firstOf(consumer.pending.ascending(after + 1n), count).map((delivery) => {
    const entry = stream.entries.get(delivery.id);
    if (!entry) return [formatId(delivery.id), NULL_ARRAY];
    group.record({ ...delivery, time: consumer.seenAt, count: delivery.count + 1n });
    return entryReply(entry);
  });
}

function xreadgroup(context: CommandContext, args: ArgReader): Outcome {
  const request = parseRequest(context, args, { inGroup: true });
  const { keys, ids, member, count, timeoutMs } = request;
  if (!member) throw refusal("Missing GROUP option for XREADGROUP");
  const sources = keys.map((key, at) => ({
    source: requireGroup(key, context.db.readAs(key, Stream), member.group, " in XREADGROUP with GROUP option"),
    start: parseGroupStart(ids[at]),
  }));
  const size = new ReplySize();
  for (const { source, start } of sources) {
    const { stream, group } = source;
    const pending = group.consumers.get(member.consumer)?.pending;
    if (start === UNDELIVERED) firstOf(stream.entries.ascending(group.lastDelivered + 1n), count, size);
    else weighEntries(stream, firstOf(pending?.ascending(start + 1n) ?? [], count), size);
  }
  const found = sources.map(({ source, start }) => {
    const consumer = enrol(context, source, member.consumer);
    const entries =
      start === UNDELIVERED ? deliverNew(source, consumer, request) : deliverAgain(source, consumer, start, count);
    if (entries?.length) context.db.changedQuietly(source.key);
    return entries;
  });
  const reply = byStream(context, keys, found);
  if (reply || timeoutMs === undefined) return reply ?? NULL_ARRAY;
  return new Blocked(keys, timeoutMs, NULL_ARRAY, { needsKeys: true });
}

export const readHandlers: Handlers = { XREAD: xread, XREADGROUP: xreadgroup };
