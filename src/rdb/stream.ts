// A stream is its blocks, its counters, and its groups. Its form has had five versions:
//
//     1  Redis 5
//     2  Redis 7.0: the first and the greatest deleted id, and the counts of entries added and read
//     3  Redis 7.2 and Valkey: when each consumer last got an entry
//     4  Redis 8.6: what idempotent producers have sent
//     5  Redis 8.8: the deliveries that XNACK gave back
import { type Bytes, compareBytes } from "../base/bytes.js";
import { type Consumer, ConsumerGroup, type Delivery } from "../keyspace/stream/group.js";
import { LAST_SEQUENCE, millisecondsOf, sequenceOf, streamId, type StreamId } from "../keyspace/stream/id.js";
import { addedUpTo } from "../keyspace/stream/progress.js";
import { Stream } from "../keyspace/stream/stream.js";
import { Malformed } from "./errors.js";
import { LATEST_VERSION, type Lineage, RedisType, SHARED_VERSION, Type } from "./format.js";
import type { Input } from "./input.js";
import { listpackOf, readListpack } from "./listpack.js";
import { bigEndian, Output } from "./output.js";
import { seal } from "./seal.js";
import { entriesIn, itemsOf } from "./stream-blocks.js";

const ID_BYTES = 16;
/** Minus one, as a length. */
const UNKNOWN_COUNT = LAST_SEQUENCE;
const NEVER = -1;
/** For how many seconds, and how many, ids of idempotent producers are kept unless XCFGSET says otherwise. */
const PRODUCER_DEFAULTS = [100, 100];

function check(holds: boolean): asserts holds {
  if (!holds) throw new Malformed("a stream is inconsistent");
}

function unpackId(bytes: Buffer): StreamId {
  check(bytes.length === ID_BYTES);
  return streamId(bytes.readBigUInt64BE(0), bytes.readBigUInt64BE(8));
}

const packId = (id: StreamId): Bytes => bigEndian(millisecondsOf(id), 8) + bigEndian(sequenceOf(id), 8);

const readId = (input: Input): StreamId => streamId(input.exactLength(), input.exactLength());

const writeId = (output: Output, id: StreamId): Output => output.length(millisecondsOf(id)).length(sequenceOf(id));

function readBlock(input: Input, stream: Stream): void {
  const entries = entriesIn(unpackId(input.blob()), readListpack(input.blob()));
  check(entries.every(({ id }, at) => id > (at > 0 ? entries[at - 1].id : stream.lastId)));
  if (entries.length > 0) stream.appendBlock(entries);
}

/** The group's deliveries come first, and then each consumer names those that are its own. */
function readDeliveries(input: Input, group: ConsumerGroup, version: number): void {
  const unclaimed = new Map<StreamId, Omit<Delivery, "consumer">>();
  input.list(() => {
    const id = unpackId(input.raw(ID_BYTES));
    check(!unclaimed.has(id));
    unclaimed.set(id, { id, time: input.time(), count: input.exactLength() });
  });
  const claim = (consumer: Consumer | undefined): void => {
    const delivery = unclaimed.get(unpackId(input.raw(ID_BYTES)));
    check(delivery !== undefined);
    unclaimed.delete(delivery.id);
    group.record({ ...delivery, consumer });
  };
  input.list(() => {
    const [name, seenAt] = [input.string(), input.time()];
    const activeAt = version >= 3 ? input.time() : seenAt;
    check(!group.consumers.has(name));
    const consumer = group.addConsumer(name, seenAt, activeAt === NEVER ? undefined : activeAt);
    input.list(() => claim(consumer));
  });
  if (version >= 5) input.list(() => claim(undefined));
  check(unclaimed.size === 0);
}

function readGroup(input: Input, stream: Stream, version: number): void {
  const [name, lastDelivered] = [input.string(), readId(input)];
  const entriesRead = version >= 2 ? input.exactLength() : addedUpTo(stream, lastDelivered);
  const group = new ConsumerGroup(lastDelivered, entriesRead === UNKNOWN_COUNT ? undefined : entriesRead);
  check(!stream.groups.has(name));
  stream.groups.set(name, group);
  readDeliveries(input, group, version);
}

/** The two limits, each producer's ids, and two counters. */
function skipProducers(input: Input): void {
  readId(input);
  input.list(() => [input.blob(), input.list(() => [input.blob(), readId(input)])]);
  readId(input);
}

export function readStream(input: Input, version: number): Stream {
  const stream = new Stream();
  input.list(() => readBlock(input, stream));
  check(input.length() === stream.entries.size);
  const lastId = readId(input);
  check(lastId >= stream.lastId);
  stream.lastId = lastId;
  if (version >= 2) {
    // The first id, which the entries tell.
    readId(input);
    stream.maxDeletedId = readId(input);
    stream.entriesAdded = input.exactLength();
  }
  input.list(() => readGroup(input, stream, version));
  if (version >= 4) skipProducers(input);
  return stream;
}

const inOrderOfNames = <T>(named: ReadonlyMap<Bytes, T>): [Bytes, T][] =>
  [...named].sort(([a], [b]) => compareBytes(a, b));

const givenBack = ({ pending }: ConsumerGroup): Delivery[] =>
  [...pending.ascending()].filter(({ consumer }) => !consumer);

/** Whether only Redis's form can hold it. */
export const needsRedis = ({ groups }: Stream): boolean =>
  [...groups.values()].some((group) => givenBack(group).length > 0);

function writeGroup(output: Output, group: ConsumerGroup, lineage: Lineage): void {
  const writeIds = (deliveries: Iterable<Delivery>): Output =>
    output.list([...deliveries], ({ id }) => output.raw(packId(id)));
  writeId(output, group.lastDelivered).length(group.entriesRead ?? UNKNOWN_COUNT);
  output.list([...group.pending.ascending()], ({ id, time, count }) => output.raw(packId(id)).time(time).length(count));
  output.list(inOrderOfNames(group.consumers), ([name, { seenAt, activeAt = NEVER, pending }]) => {
    output.string(name).time(seenAt).time(activeAt);
    writeIds(pending.ascending());
  });
  if (lineage === "redis") writeIds(givenBack(group));
}

export function writeStream(output: Output, stream: Stream, lineage: Lineage): void {
  output.byte(lineage === "redis" ? RedisType.stream5 : Type.stream3);
  output.list(
    [...stream.blocks.ascending()].filter(({ live }) => live > 0),
    (block) => {
      const entries = [...stream.entries.ascending(block.id, block.lastId)];
      output.string(packId(block.id)).string(listpackOf(itemsOf(block, entries)));
    },
  );
  output.length(stream.entries.size);
  for (const id of [stream.lastId, stream.firstId, stream.maxDeletedId]) writeId(output, id);
  output.length(stream.entriesAdded);
  output.list(inOrderOfNames(stream.groups), ([name, group]) => writeGroup(output.string(name), group, lineage));
  if (lineage === "redis") for (const length of [...PRODUCER_DEFAULTS, 0, 0, 0]) output.length(length);
}

/** A payload for RESTORE, in the form that both lineages read if that can hold it. */
export function dumpPortably(stream: Stream): Bytes {
  const body = new Output();
  const lineage = needsRedis(stream) ? "redis" : "valkey";
  writeStream(body, stream, lineage);
  return seal(body, lineage === "redis" ? LATEST_VERSION.redis : SHARED_VERSION);
}
