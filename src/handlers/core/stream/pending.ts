// Entries that were delivered and not yet acknowledged: listing, acknowledging and claiming them.
import { type Bytes, upToNul } from "../../../base/bytes.js";
import type { CommandContext, Handlers } from "../../../execution/handler.js";
import type { StreamEntry } from "../../../keyspace/stream/block.js";
import type { Consumer, ConsumerGroup, Delivery } from "../../../keyspace/stream/group.js";
import { formatId, type StreamId } from "../../../keyspace/stream/id.js";
import { Stream } from "../../../keyspace/stream/stream.js";
import type { ArgReader } from "../../../protocol/args.js";
import { CommandError, refusal, syntaxError } from "../../../protocol/errors.js";
import { NULL_ARRAY, type Reply } from "../../../protocol/reply.js";
import { checkReplySize, ELEMENT_BYTES } from "../room.js";
import { parseBound, parseId, readId } from "./ids.js";
import {
  enrol,
  entryReply,
  firstOf,
  type FoundGroup,
  inOrderOfNames,
  nowOf,
  requireGroup,
  weighEntries,
} from "./shared.js";

const MOST_WORDS_OF_XPENDING = 9;
const DEFAULT_CLAIMS = 100;
const MOST_CLAIMS = 2 ** 59;
const LOOKS_PER_CLAIM = 10;

const hasWaited = ({ time }: Delivery, least: number, now: number): boolean => least <= 0 || now - time >= least;

function* thatHaveWaited(deliveries: Iterable<Delivery>, least: number, now: number): Generator<Delivery, void> {
  for (const delivery of deliveries) if (hasWaited(delivery, least, now)) yield delivery;
}

function xack({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const group = db.readAs(key, Stream)?.groups.get(args.next());
  if (!group) return 0;
  const ids = args.rest().map((text) => parseId(text));
  const acknowledged = ids.filter((id) => group.acknowledge(id)).length;
  if (acknowledged > 0) db.changedQuietly(key);
  return acknowledged;
}

function summary({ pending: { size, first, last }, consumers }: ConsumerGroup): Reply {
  if (!first || !last) return [0, null, null, NULL_ARRAY];
  const busy = inOrderOfNames(consumers).filter(([, { pending }]) => pending.size > 0);
  return [size, formatId(first.id), formatId(last.id), busy.map(([name, { pending }]) => [name, String(pending.size)])];
}

function xpending(context: CommandContext, args: ArgReader): Reply {
  const [key, name] = args.take(2);
  if (args.done) return summary(requireGroup(key, context.db.readAs(key, Stream), name).group);
  if (args.remaining < 3 || args.argv.length > MOST_WORDS_OF_XPENDING) throw syntaxError();
  const leastIdle = args.accept("IDLE") ? args.integer() : 0;
  const [start, end] = args.take(2);
  const count = args.integer();
  const [from, to] = [parseBound(start, "start"), parseBound(end, "end")];
  const { group } = requireGroup(key, context.db.readAs(key, Stream), name);
  const holder = args.done ? group : group.consumers.get(args.next());
  const now = nowOf(context);
  return firstOf(thatHaveWaited(holder?.pending.ascending(from, to) ?? [], leastIdle, now), count).map(
    ({ id, consumer, time, count }) => [formatId(id), consumer?.name ?? "", Math.max(0, now - time), count],
  );
}

interface Terms {
  readonly leastIdle: number;
  /** To note as the time of delivery, in place of the present. */
  time?: number;
  /** To note as the number of deliveries, in place of one more. */
  count?: bigint;
  /** Takes an entry that is not pending, too. */
  force?: boolean;
  /** Gives only ids, which does not count as a delivery. */
  justId?: boolean;
  lastId?: StreamId;
}

/** One command's taking over of entries. */
class Claim {
  readonly taken: StreamEntry[] = [];
  /** Were pending, though their entries had been deleted. */
  readonly lost: StreamId[] = [];
  private readonly consumer: Consumer;

  constructor(
    private readonly context: CommandContext,
    private readonly source: FoundGroup,
    consumerName: Bytes,
    private readonly terms: Readonly<Terms>,
  ) {
    this.consumer = enrol(context, source, consumerName);
  }

  get reply(): Reply {
    return this.taken.map((entry) => (this.terms.justId ? formatId(entry.id) : entryReply(entry)));
  }

  consider(id: StreamId): void {
    const { context, source, consumer, terms } = this;
    const { key, stream, group } = source;
    const now = nowOf(context);
    const [entry, delivery] = [stream.entries.get(id), group.pending.get(id)];
    if (!entry && group.acknowledge(id)) {
      this.lost.push(id);
    } else if (entry && (delivery ? hasWaited(delivery, terms.leastIdle, now) : terms.force)) {
      const count = terms.count ?? (delivery?.count ?? 1n) + (terms.justId ? 0n : 1n);
      const time = terms.time !== undefined && terms.time >= 0 ? Math.min(terms.time, now) : now;
      group.record({ id, consumer, time, count });
      consumer.activeAt = now;
      this.taken.push(entry);
    } else {
      return;
    }
    context.db.changedQuietly(key);
  }
}

const invalid = (what: string, command: string) => (): CommandError =>
  refusal(`Invalid ${what} argument for ${command}`);

function parseTerms(args: ArgReader, leastIdle: number, now: number): Terms {
  const terms: Terms = { leastIdle };
  const number = (option: string): number => args.integer(invalid(`${option} option`, "XCLAIM"));
  while (!args.done) {
    const hasValue = args.remaining > 1;
    if (args.accept("FORCE")) terms.force = true;
    else if (args.accept("JUSTID")) terms.justId = true;
    else if (hasValue && args.accept("IDLE")) terms.time = now - number("IDLE");
    else if (hasValue && args.accept("TIME")) terms.time = number("TIME");
    else if (hasValue && args.accept("RETRYCOUNT")) {
      const count = args.int64(invalid("RETRYCOUNT option", "XCLAIM"));
      terms.count = count < 0n ? undefined : count;
    } else if (hasValue && args.accept("LASTID")) terms.lastId = parseId(args.next());
    else throw unknownOption(args.next());
  }
  return terms;
}

const unknownOption = (option: Bytes): CommandError =>
  new CommandError("unknown option", { option }, `ERR Unrecognized XCLAIM option '${upToNul(option)}'`);

function xclaim(context: CommandContext, args: ArgReader): Reply {
  const [key, name, consumerName] = args.take(3);
  const source = requireGroup(key, context.db.readAs(key, Stream), name);
  const leastIdle = args.integer(invalid("min-idle-time", "XCLAIM"));
  const ids: StreamId[] = [];
  for (let id; (id = readId(args.peek() ?? "")) !== undefined; args.next()) ids.push(id);
  const terms = parseTerms(args, leastIdle, nowOf(context));
  if (!terms.justId)
    weighEntries(
      source.stream,
      ids.map((id) => ({ id })),
    );
  if (terms.lastId !== undefined && terms.lastId > source.group.lastDelivered) {
    source.group.lastDelivered = terms.lastId;
    context.db.changedQuietly(key);
  }
  const claim = new Claim(context, source, consumerName, terms);
  for (const id of ids) claim.consider(id);
  return claim.reply;
}

/** Up to `count` deliveries that are to be claimed or have lost their entries, and where to go on from. */
function nextDue(
  { stream, group }: FoundGroup,
  from: StreamId,
  count: number,
  isDue: (delivery: Delivery) => boolean,
): { due: Delivery[]; cursor: StreamId } {
  const due: Delivery[] = [];
  let looks = count * LOOKS_PER_CLAIM;
  for (const delivery of group.pending.ascending(from)) {
    if (looks-- === 0 || due.length === count) return { due, cursor: delivery.id };
    if (isDue(delivery) || !stream.entries.get(delivery.id)) due.push(delivery);
  }
  return { due, cursor: 0n };
}

function xautoclaim(context: CommandContext, args: ArgReader): Reply {
  const [key, name, consumerName] = args.take(3);
  // A miss is announced even if the arguments are wrong.
  context.db.read(key);
  const terms: Terms = { leastIdle: args.integer(invalid("min-idle-time", "XAUTOCLAIM")) };
  const from = parseBound(args.next(), "start");
  let count = DEFAULT_CLAIMS;
  while (!args.done) {
    if (args.accept("COUNT")) count = args.atLeast(1, "COUNT must be > 0");
    else if (args.accept("JUSTID")) terms.justId = true;
    else throw syntaxError();
    if (count > MOST_CLAIMS) throw refusal("COUNT must be > 0");
  }
  const source = requireGroup(key, context.db.getAs(key, Stream), name);
  const { due, cursor } = nextDue(source, from, count, (one) => hasWaited(one, terms.leastIdle, nowOf(context)));
  if (terms.justId) checkReplySize(due.length * ELEMENT_BYTES);
  else weighEntries(source.stream, due);
  const claim = new Claim(context, source, consumerName, terms);
  for (const { id } of due) claim.consider(id);
  return [formatId(cursor), claim.reply, claim.lost.map(formatId)];
}

export const pendingHandlers: Handlers = { XACK: xack, XPENDING: xpending, XCLAIM: xclaim, XAUTOCLAIM: xautoclaim };
