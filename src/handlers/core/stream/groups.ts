// XGROUP.
import type { Bytes } from "../../../base/bytes.js";
import type { CommandContext, Handlers } from "../../../execution/handler.js";
import type { Database } from "../../../keyspace/database.js";
import { ConsumerGroup } from "../../../keyspace/stream/group.js";
import { Stream } from "../../../keyspace/stream/stream.js";
import type { ArgReader } from "../../../protocol/args.js";
import { CommandError, refusal } from "../../../protocol/errors.js";
import { OK, type Reply } from "../../../protocol/reply.js";
import { parseId, parsePosition } from "./ids.js";
import { badSubcommand, enrol, type FoundGroup, noSuchGroup } from "./shared.js";

const MOST_WORDS_OF_CREATE = 8;
const MOST_WORDS_OF_SETID = 7;

function requireStream(db: Database, key: Bytes): Stream {
  const stream = db.getAs(key, Stream);
  if (stream) return stream;
  throw refusal(
    "The XGROUP subcommand requires the key to exist. " +
      "Note that for CREATE you may want to use the MKSTREAM option to create an empty stream automatically.",
  );
}

function findGroup(db: Database, key: Bytes, name: Bytes): FoundGroup {
  const stream = requireStream(db, key);
  const group = stream.groups.get(name);
  if (!group) throw noSuchGroup(key, name);
  return { key, stream, group };
}

function parseOptions(args: ArgReader, { mayCreate = false } = {}): { creates: boolean; entriesRead?: bigint } {
  let creates = false;
  let entriesRead = -1n;
  while (!args.done) {
    if (mayCreate && args.accept("MKSTREAM")) creates = true;
    else if (args.remaining > 1 && args.accept("ENTRIESREAD")) entriesRead = args.int64();
    else throw badSubcommand(args);
    if (entriesRead < -1n) throw refusal("value for ENTRIESREAD must be positive or -1");
  }
  return { creates, entriesRead: entriesRead < 0n ? undefined : entriesRead };
}

/** Redis does not let a group have read more than there was. */
const plausible = (
  { flavor }: CommandContext,
  { entriesAdded }: Stream,
  read: bigint | undefined,
): bigint | undefined => (flavor === "redis" && read !== undefined && read > entriesAdded ? entriesAdded : read);

function create(context: CommandContext, args: ArgReader): Reply {
  const { db } = context;
  const [key, name, start] = args.take(3);
  const { creates, entriesRead } = parseOptions(args, { mayCreate: true });
  const existing = creates ? db.getAs(key, Stream) : requireStream(db, key);
  if (args.argv.length > MOST_WORDS_OF_CREATE) throw badSubcommand(args);
  const stream = existing ?? new Stream();
  const lastDelivered = start === "$" ? stream.lastId : parseId(start);
  if (stream.groups.has(name))
    throw new CommandError("group exists", { key, group: name }, "BUSYGROUP Consumer Group name already exists");
  stream.groups.set(name, new ConsumerGroup(lastDelivered, plausible(context, stream, entriesRead)));
  if (!existing) {
    db.set(key, stream);
    db.changed(key, "silent", "xgroup-create");
  }
  db.changedQuietly(key, "xgroup-create");
  return OK;
}

function setId(context: CommandContext, args: ArgReader): Reply {
  const [key, name, start] = args.take(3);
  const { entriesRead } = parseOptions(args);
  const { stream, group } = findGroup(context.db, key, name);
  if (args.argv.length > MOST_WORDS_OF_SETID) throw badSubcommand(args);
  group.lastDelivered = start === "$" ? stream.lastId : parsePosition(start);
  group.entriesRead = plausible(context, stream, entriesRead);
  context.db.changedQuietly(key, "xgroup-setid");
  return OK;
}

function destroy({ db }: CommandContext, args: ArgReader): Reply {
  const [key, name] = args.rest();
  if (!requireStream(db, key).groups.delete(name)) return 0;
  db.changedQuietly(key, "xgroup-destroy");
  return 1;
}

function createConsumer(context: CommandContext, args: ArgReader): Reply {
  const [key, groupName, name] = args.rest();
  const found = findGroup(context.db, key, groupName);
  if (found.group.consumers.has(name)) return 0;
  enrol(context, found, name);
  return 1;
}

function deleteConsumer({ db }: CommandContext, args: ArgReader): Reply {
  const [key, groupName, name] = args.rest();
  const { group } = findGroup(db, key, groupName);
  const consumer = group.consumers.get(name);
  if (!consumer) return 0;
  group.deleteConsumer(consumer);
  db.changedQuietly(key, "xgroup-delconsumer");
  return consumer.pending.size;
}

export const groupHandlers: Handlers = {
  "XGROUP CREATE": create,
  "XGROUP SETID": setId,
  "XGROUP DESTROY": destroy,
  "XGROUP CREATECONSUMER": createConsumer,
  "XGROUP DELCONSUMER": deleteConsumer,
};
