import { type Bytes, lowerAscii } from "../../../base/bytes.js";
import type { Database } from "../../../keyspace/database.js";
import type { Scored } from "../../../keyspace/ranking.js";
import { SortedSet } from "../../../keyspace/sorted-set.js";
import type { Flavor } from "../../../profiles/identity.js";
import type { ArgReader } from "../../../protocol/args.js";
import { notAFloat, refusal, syntaxError, wrongArity } from "../../../protocol/errors.js";
import { formatDouble, parseDigits } from "../../../base/numbers.js";
import { double, NULL_ARRAY, type Reply } from "../../../protocol/reply.js";
import type { CommandContext, Handler, Handlers } from "../../../execution/handler.js";
import { blockingPop, multiPop, type Popper } from "../blocking.js";
import { cardinality, pairsReply, parsePopCount, removeNames } from "../collections.js";
import { readFloat } from "../floats.js";
import { checkReplySize, ELEMENT_BYTES } from "../room.js";
import { randomNames } from "../sampling.js";
import { scanCollection } from "../scan.js";

const ADD_FLAGS = ["NX", "XX", "GT", "LT", "CH", "INCR"] as const;
export type AddFlags = Partial<Record<(typeof ADD_FLAGS)[number], true>>;

const scoreReply = (score: number | undefined): Reply => (score === undefined ? null : double(formatDouble(score)));

const checkSizeOf = (entries: readonly Scored[]): void =>
  checkReplySize(entries.reduce((bytes, { member }) => bytes + member.length + ELEMENT_BYTES, 0));

function pairsOf(entries: readonly Scored[]): Reply[][] {
  checkSizeOf(entries);
  return entries.map(({ member, score }) => [member, scoreReply(score)]);
}

export function entriesReply({ protocol }: CommandContext, entries: readonly Scored[], withScores: boolean): Reply {
  if (!withScores) return entries.map(({ member }) => member);
  if (protocol === 3) return pairsOf(entries);
  checkSizeOf(entries);
  const items = Array<Bytes>(2 * entries.length);
  for (let at = 0; at < entries.length; at++) {
    items[2 * at] = entries[at].member;
    items[2 * at + 1] = formatDouble(entries[at].score);
  }
  return items;
}

function parseFlags(args: ArgReader, flags: AddFlags): AddFlags {
  // Most often a plain score comes first.
  for (let flag; parseDigits(args.peek() ?? "") < 0 && (flag = ADD_FLAGS.find((candidate) => args.accept(candidate)));)
    flags[flag] = true;
  const { NX, XX, GT, LT, INCR } = flags;
  if (args.done || args.remaining % 2 !== 0) throw syntaxError();
  if (NX && XX) throw refusal("XX and NX options at the same time are not compatible");
  if ((NX && (GT || LT)) || (GT && LT)) throw refusal("GT, LT, and/or NX options at the same time are not compatible");
  if (INCR && args.remaining > 2) throw refusal("INCR option supports a single increment-element pair");
  return flags;
}

function parseEntries(flavor: Flavor, args: ArgReader): Scored[] {
  const entries = Array<Scored>(args.remaining / 2);
  for (let at = 0; at < entries.length; at++) {
    const score = readFloat(flavor, args.next());
    if (score === undefined) throw notAFloat();
    entries[at] = { member: args.next(), score };
  }
  return entries;
}

/** The score that a member gets, unless the flags leave it as it is. */
function nextScore(old: number | undefined, given: number, { NX, XX, GT, LT, INCR }: AddFlags): number | undefined {
  if (old === undefined) return XX ? undefined : given;
  if (NX) return undefined;
  const score = INCR ? old + given : given;
  if (Number.isNaN(score)) throw refusal("resulting score is not a number (NaN)");
  return (GT && score <= old) || (LT && score >= old) ? undefined : score;
}

function zadd({ db, flavor }: CommandContext, args: ArgReader, implied: AddFlags = {}): Reply {
  const key = args.next();
  const flags = parseFlags(args, implied);
  return addEntries(db, key, parseEntries(flavor, args), flags);
}

export function addEntries(db: Database, key: Bytes, entries: readonly Scored[], flags: AddFlags): Reply {
  const set = flags.XX ? (db.getAs(key, SortedSet) ?? new SortedSet()) : db.getOrCreate(key, SortedSet);
  const before = set.size;
  let changed = 0;
  let score: number | undefined;
  for (const entry of entries) {
    const old = set.score(entry.member);
    score = nextScore(old, entry.score, flags);
    if (score === undefined || score === old) continue;
    set.set(entry.member, score);
    if (Object.is(score, -0)) set.dropSignsOfZero();
    changed++;
  }
  if (changed > 0) db.changed(key, "zset", flags.INCR ? "zincr" : "zadd");
  if (flags.INCR) return scoreReply(score);
  return flags.CH ? changed : set.size - before;
}

function zmscore({ db }: CommandContext, args: ArgReader): Reply[] {
  const set = db.readAs(args.next(), SortedSet);
  return args.rest().map((member) => scoreReply(set?.score(member)));
}

const rank =
  ({ reverse = false } = {}): Handler =>
  ({ db }, args) => {
    const [key, member] = args.take(2);
    if (args.remaining > 1) throw wrongArity(lowerAscii(args.argv[0]));
    const withScore = args.accept("WITHSCORE");
    args.expectEnd();
    const set = db.readAs(key, SortedSet);
    const fromLowest = set?.rank(member);
    if (!set || fromLowest === undefined) return withScore ? NULL_ARRAY : null;
    const position = reverse ? set.size - 1 - fromLowest : fromLowest;
    return withScore ? [position, scoreReply(set.score(member))] : position;
  };

type End = "MIN" | "MAX";

function popPairs(db: Database, key: Bytes, set: SortedSet, end: End, count: number): Reply[][] {
  const entries = end === "MIN" ? set.slice(0, count) : set.slice(set.size - count).reverse();
  const pairs = pairsOf(entries);
  for (const { member } of entries) set.delete(member);
  if (count > 0) db.shrank(key, set, "zset", end === "MIN" ? "zpopmin" : "zpopmax");
  return pairs;
}

const popper: Popper<SortedSet, End> = { type: SortedSet, ends: ["MIN", "MAX"], pop: popPairs };

const pop =
  (end: End): Handler =>
  (context, args) => {
    const key = args.next();
    const count = parsePopCount(args);
    const set = context.db.getAs(key, SortedSet);
    const pairs = set ? popPairs(context.db, key, set, end, count ?? 1) : [];
    return count === undefined ? pairs.flat() : pairsReply(context, pairs);
  };

export const memberHandlers: Handlers = {
  ZADD: (context, args) => zadd(context, args),
  ZINCRBY: (context, args) => zadd(context, args, { INCR: true }),
  ZREM: removeNames(SortedSet, "zset", "zrem"),
  ZCARD: cardinality(SortedSet),
  ZSCORE: (context, args) => zmscore(context, args)[0],
  ZMSCORE: zmscore,
  ZRANK: rank(),
  ZREVRANK: rank({ reverse: true }),
  ZPOPMIN: pop("MIN"),
  ZPOPMAX: pop("MAX"),
  BZPOPMIN: blockingPop(popper, "MIN"),
  BZPOPMAX: blockingPop(popper, "MAX"),
  ZMPOP: multiPop(popper),
  BZMPOP: multiPop(popper, { blocking: true }),
  ZRANDMEMBER: randomNames(SortedSet, { option: "WITHSCORES", of: (set, member) => scoreReply(set.score(member)) }),
  ZSCAN: scanCollection("ZSCAN", SortedSet, (set, member) => formatDouble(set.score(member) ?? 0)),
};
