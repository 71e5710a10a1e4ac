// Adding, reading and removing entries.
import type { Bytes } from "../../../base/bytes.js";
import type { CommandContext, Handler, Handlers } from "../../../execution/handler.js";
import type { Database } from "../../../keyspace/database.js";
import { formatId, LAST_ID, millisecondsOf, type StreamId, streamId } from "../../../keyspace/stream/id.js";
import { Stream } from "../../../keyspace/stream/stream.js";
import type { ArgReader } from "../../../protocol/args.js";
import { noSuchKey, refusal, syntaxError, wrongArity } from "../../../protocol/errors.js";
import { NULL_ARRAY, OK, type Reply } from "../../../protocol/reply.js";
import { parseBound, parseId } from "./ids.js";
import { entryReply, firstOf, nowOf } from "./shared.js";
import { type Trimming, TrimmingOptions } from "./trimming.js";

/** What of a new entry's id the client chose: `*` leaves all of it to us, and `5-*` the sequence number. */
interface WantedId {
  readonly least: StreamId;
  readonly chosen: "nothing" | "milliseconds" | "all";
}

function parseWantedId(text: Bytes, now: number): WantedId {
  if (text === "*") return { least: streamId(BigInt(now), 0n), chosen: "nothing" };
  if (text.endsWith("-*")) return { least: parseId(`${text.slice(0, -1)}0`), chosen: "milliseconds" };
  return { least: parseId(text), chosen: "all" };
}

function idAfter(last: StreamId, { least, chosen }: WantedId): StreamId {
  if (last === LAST_ID) throw refusal("The stream has exhausted the last possible ID, unable to add more items");
  if (least > last) return least;
  const next = last + 1n;
  if (chosen === "nothing" || (chosen === "milliseconds" && millisecondsOf(next) === millisecondsOf(least)))
    return next;
  throw refusal("The ID specified in XADD is equal or smaller than the target stream top item");
}

function trim(db: Database, key: Bytes, stream: Stream, { threshold, roughLimit }: Trimming): number {
  const dropped = roughLimit === undefined ? stream.trim(threshold) : stream.trimBlocks(threshold, roughLimit);
  if (dropped > 0) db.changed(key, "stream", "xtrim");
  return dropped;
}

/** What `~` drops depends on settings, which may be others when the log is read. */
const exactTrim = (key: Bytes, { entries }: Stream): Bytes[] => ["XTRIM", key, "MAXLEN", String(entries.size)];

function xadd(context: CommandContext, args: ArgReader): Reply {
  const { db, keyspace } = context;
  const key = args.next();
  const options = new TrimmingOptions();
  let mayCreate = true;
  while (!args.done) {
    if (args.accept("NOMKSTREAM")) mayCreate = false;
    else if (!options.accept(args)) break;
  }
  const wanted = parseWantedId(args.done ? "*" : args.next(), nowOf(context));
  const trimming = options.finish(keyspace.settings);
  if (args.done || args.remaining % 2 !== 0) throw wrongArity("xadd");
  if (wanted.chosen === "all" && wanted.least === 0n)
    throw refusal("The ID specified in XADD must be greater than 0-0");

  const stream = mayCreate ? db.getOrCreate(key, Stream) : db.getAs(key, Stream);
  if (!stream) return null;
  const entry = { id: idAfter(stream.lastId, wanted), pairs: args.rest() };
  stream.append(entry, keyspace.settings);
  db.changed(key, "stream", "xadd");
  const id = formatId(entry.id);
  const isTrimmed = trimming && trim(db, key, stream, trimming) > 0;
  context.logAs(["XADD", key, id, ...entry.pairs], ...(isTrimmed ? [exactTrim(key, stream)] : []));
  return id;
}

function xtrim(context: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const options = new TrimmingOptions();
  while (options.accept(args));
  args.expectEnd();
  const trimming = options.finish(context.keyspace.settings, { isRequired: true });
  const stream = context.db.getAs(key, Stream);
  if (!stream || !trimming) return 0;
  const dropped = trim(context.db, key, stream, trimming);
  context.logAs(exactTrim(key, stream));
  return dropped;
}

function xdel({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const stream = db.getAs(key, Stream);
  if (!stream) return 0;
  const ids = args.rest().map((text) => parseId(text));
  const deleted = ids.filter((id) => stream.delete(id)).length;
  if (deleted > 0) db.changed(key, "stream", "xdel");
  return deleted;
}

const range =
  (order: "ascending" | "descending"): Handler =>
  ({ db }, args) => {
    const [key, ...bounds] = args.take(3);
    const [start, end] = order === "ascending" ? bounds : bounds.reverse();
    const [from, to] = [parseBound(start, "start"), parseBound(end, "end")];
    let count = Infinity;
    while (args.accept("COUNT")) count = args.integer();
    args.expectEnd();
    const stream = db.readAs(key, Stream);
    if (!stream) return [];
    return count > 0 ? firstOf(stream.entries[order](from, to), count).map(entryReply) : NULL_ARRAY;
  };

function xsetid({ db }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const id = parseId(args.next());
  const requireAtLeast = (least: StreamId, what: string): void => {
    if (id < least) throw refusal(`The ID specified in XSETID is smaller than ${what}`);
  };
  let added: bigint | undefined;
  let maxDeletedId = 0n;
  while (!args.done) {
    if (args.accept("ENTRIESADDED")) added = args.int64();
    else if (args.accept("MAXDELETEDID")) maxDeletedId = parseId(args.next());
    else throw syntaxError();
    if (added !== undefined && added < 0n) throw refusal("entries_added must be positive");
    requireAtLeast(maxDeletedId, "the provided max_deleted_entry_id");
  }
  const stream = db.getAs(key, Stream);
  if (!stream) throw noSuchKey();
  requireAtLeast(stream.maxDeletedId, "current max_deleted_entry_id");
  requireAtLeast(stream.entries.last?.id ?? 0n, "the target stream top item");
  if (added !== undefined && added < stream.entries.size)
    throw refusal("The entries_added specified in XSETID is smaller than the target stream length");
  stream.lastId = id;
  stream.entriesAdded = added ?? stream.entriesAdded;
  stream.maxDeletedId = maxDeletedId || stream.maxDeletedId;
  db.changedQuietly(key, "xsetid");
  return OK;
}

export const entryHandlers: Handlers = {
  XADD: xadd,
  XTRIM: xtrim,
  XDEL: xdel,
  XLEN: ({ db }, args) => db.readAs(args.next(), Stream)?.entries.size ?? 0,
  XRANGE: range("ascending"),
  XREVRANGE: range("descending"),
  XSETID: xsetid,
};
