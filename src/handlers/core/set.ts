import type { Bytes } from "../../base/bytes.js";
import { inChunks } from "../../keyspace/collection.js";
import type { Database } from "../../keyspace/database.js";
import { MemberSet } from "../../keyspace/set.js";
import type { ArgReader } from "../../protocol/args.js";
import { refusal } from "../../protocol/errors.js";
import { type Reply, set as setReply } from "../../protocol/reply.js";
import type { CommandContext, Handler, Handlers } from "../../execution/handler.js";
import {
  cardinality,
  parseCardinalityLimit,
  parseKeyCount,
  parsePopCount,
  removeNames,
  shuffled,
  store,
} from "./collections.js";
import { reserve, sendable } from "./room.js";
import { drawDistinct, randomNames } from "./sampling.js";
import { scanCollection } from "./scan.js";

type Operation = (sets: MemberSet[], context: CommandContext) => Bytes[];

function intersection(sets: MemberSet[]): Bytes[] {
  const [smallest, ...others] = [...new Set(sets)].sort((a, b) => a.size - b.size);
  return smallest.names().filter((member) => others.every((set) => set.has(member)));
}

const union: Operation = (sets, context) => {
  const all = new MemberSet();
  for (const set of new Set(sets)) {
    reserve(context, set.size);
    for (const member of set.names()) all.add(member);
  }
  return all.names();
};

const difference: Operation = ([first, ...rest]) => {
  const others = [...new Set(rest)].filter(({ size }) => size > 0);
  return first.names().filter((member) => !others.some((set) => set.has(member)));
};

const setsAt = (db: Database, keys: Bytes[]): MemberSet[] =>
  keys.map((key) => db.readAs(key, MemberSet) ?? new MemberSet());

const combine =
  (operation: Operation): Handler =>
  (context, args) =>
    setReply(shuffled(context, operation(setsAt(context.db, args.rest()), context)));

const combineAndStore =
  (operation: Operation, event: string): Handler =>
  (context, args) => {
    const key = args.next();
    const members = operation(setsAt(context.db, args.rest()), context);
    reserve(context, members.length);
    return store(context.db, key, MemberSet.of(members), "set", event);
  };

function sintercard({ db }: CommandContext, args: ArgReader): Reply {
  const count = parseKeyCount(args);
  if (count > args.remaining) throw refusal("Number of keys can't be greater than number of args");
  const keys = args.take(count);
  return Math.min(parseCardinalityLimit(args), intersection(setsAt(db, keys)).length);
}

function add(db: Database, key: Bytes, members: Bytes[]): number {
  const set = db.getOrCreate(key, MemberSet);
  const added = members.filter((member) => set.add(member)).length;
  if (added > 0) db.changed(key, "set", "sadd");
  return added;
}

function smismember({ db }: CommandContext, args: ArgReader): number[] {
  const set = db.readAs(args.next(), MemberSet);
  return args.rest().map((member) => (set?.has(member) ? 1 : 0));
}

function smove({ db }: CommandContext, args: ArgReader): Reply {
  const [from, to, member] = args.rest();
  const source = db.getAs(from, MemberSet);
  if (!source) return 0;
  if (source === db.getAs(to, MemberSet)) return Number(source.has(member));
  if (!source.delete(member)) return 0;
  db.shrank(from, source, "set", "srem");
  add(db, to, [member]);
  return 1;
}

function spop(context: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  const count = parsePopCount(args);
  const set = context.db.getAs(key, MemberSet);
  const members = set ? sendable(drawDistinct(set, count ?? 1, context.keyspace.random)) : [];
  if (set && members.length > 0) {
    for (const member of members) set.delete(member);
    context.db.shrank(key, set, "set", "spop");
    context.logAs(...inChunks("SREM", key, members));
  }
  return count === undefined ? (members[0] ?? null) : setReply(shuffled(context, members));
}

export const setHandlers: Handlers = {
  SADD: ({ db }, args) => add(db, args.next(), args.rest()),
  SREM: removeNames(MemberSet, "set", "srem"),
  SCARD: cardinality(MemberSet),
  SISMEMBER: (context, args) => smismember(context, args)[0],
  SMISMEMBER: smismember,
  SMEMBERS: combine(intersection),
  SMOVE: smove,
  SPOP: spop,
  SRANDMEMBER: randomNames(MemberSet),
  SSCAN: scanCollection("SSCAN", MemberSet),
  SINTER: combine(intersection),
  SUNION: combine(union),
  SDIFF: combine(difference),
  SINTERSTORE: combineAndStore(intersection, "sinterstore"),
  SUNIONSTORE: combineAndStore(union, "sunionstore"),
  SDIFFSTORE: combineAndStore(difference, "sdiffstore"),
  SINTERCARD: sintercard,
};
