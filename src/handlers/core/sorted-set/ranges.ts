// Ranges by rank, score or member. Each comes down to a span of ranks, which the set finds without walking.
import type { Bytes } from "../../../base/bytes.js";
import type { Database } from "../../../keyspace/database.js";
import type { Scored } from "../../../keyspace/ranking.js";
import { SortedSet } from "../../../keyspace/sorted-set.js";
import type { Flavor } from "../../../profiles/identity.js";
import { ArgReader } from "../../../protocol/args.js";
import { refusal, syntaxError } from "../../../protocol/errors.js";
import type { Reply } from "../../../protocol/reply.js";
import type { CommandContext, Handler, Handlers } from "../../../execution/handler.js";
import { type Span, spanOf, store } from "../collections.js";
import { readBound } from "../floats.js";
import { reserve } from "../room.js";
import { entriesReply } from "./members.js";

type Measure = "rank" | "score" | "lex";
type Range = (set: SortedSet) => Span;

/** Tells whether an entry lies before the cut that a bound makes in the order. */
type Cut = (entry: Scored) => boolean;

function parseScoreCut(text: Bytes, side: "min" | "max", flavor: Flavor): Cut {
  const exclusive = text.startsWith("(");
  const bound = readBound(flavor, text.slice(Number(exclusive)));
  if (bound === undefined) throw refusal("min or max is not a float");
  return exclusive === (side === "min") ? ({ score }) => score <= bound : ({ score }) => score < bound;
}

function parseLexCut(text: Bytes, side: "min" | "max"): Cut {
  if (text === "-" || text === "+") return () => text === "+";
  if (text[0] !== "(" && text[0] !== "[") throw refusal("min or max not valid string range item");
  const bound = text.slice(1);
  return (text[0] === "(") === (side === "min") ? ({ member }) => member <= bound : ({ member }) => member < bound;
}

/** In a reversed range, ranks count from the top and the upper bound comes first. */
function parseRange(flavor: Flavor, measure: Measure, bounds: Bytes[], reverse = false): Range {
  if (measure === "rank") {
    const ranks = new ArgReader(bounds, 0);
    const [start, stop] = [ranks.integer(), ranks.integer()];
    return ({ size }) => {
      const { from, to } = spanOf(start, stop, size);
      return reverse ? { from: size - to, to: size - from } : { from, to };
    };
  }
  const [min, max] = reverse ? bounds.toReversed() : bounds;
  const parseCut = measure === "score" ? parseScoreCut : parseLexCut;
  const [lower, upper] = [parseCut(min, "min", flavor), parseCut(max, "max", flavor)];
  return (set) => {
    const from = set.countWhile(lower);
    return { from, to: Math.max(from, set.countWhile(upper)) };
  };
}

/** What a command's name settles. ZRANGE and ZRANGESTORE leave measure and direction to their options. */
interface Form {
  readonly measure?: Measure;
  readonly reverse?: boolean;
  readonly stores?: boolean;
}

interface Query {
  readonly key: Bytes;
  readonly range: Range;
  readonly reverse: boolean;
  readonly offset: number;
  readonly count: number;
  readonly withScores: boolean;
}

function parseQuery(flavor: Flavor, args: ArgReader, { measure, reverse, stores }: Form): Query {
  const key = args.next();
  const bounds = args.take(2);
  let [offset, count] = [0, -1];
  let withScores = false;
  while (!args.done) {
    if (!stores && args.accept("WITHSCORES")) withScores = true;
    else if (args.remaining > 2 && args.accept("LIMIT")) [offset, count] = [args.integer(), args.integer()];
    else if (reverse === undefined && args.accept("REV")) reverse = true;
    else if (!measure && args.accept("BYSCORE")) measure = "score";
    else if (!measure && args.accept("BYLEX")) measure = "lex";
    else throw syntaxError();
  }
  measure ??= "rank";
  reverse ??= false;
  if (measure === "rank") {
    if (count !== -1)
      throw refusal("syntax error, LIMIT is only supported in combination with either BYSCORE or BYLEX");
    offset = 0;
  }
  if (measure === "lex" && withScores)
    throw refusal("syntax error, WITHSCORES not supported in combination with BYLEX");
  const range = parseRange(flavor, measure, bounds, reverse);
  return { key, range, reverse, offset, count: count < 0 ? Infinity : count, withScores };
}

function select(db: Database, { key, range, reverse, offset, count }: Query): Scored[] {
  const set = db.readAs(key, SortedSet);
  if (!set || offset < 0) return [];
  const { from, to } = range(set);
  return reverse
    ? set.slice(Math.max(from, to - offset - count), to - offset).reverse()
    : set.slice(from + offset, Math.min(to, from + offset + count));
}

const readRange =
  (form: Form): Handler =>
  (context, args) => {
    const query = parseQuery(context.flavor, args, form);
    return entriesReply(context, select(context.db, query), query.withScores);
  };

function zrangestore(context: CommandContext, args: ArgReader): Reply {
  const { db, flavor } = context;
  const destination = args.next();
  const entries = select(db, parseQuery(flavor, args, { stores: true }));
  reserve(context, entries.length);
  return store(db, destination, SortedSet.of(entries), "zset", "zrangestore");
}

const countRange =
  (measure: Measure): Handler =>
  ({ db, flavor }, args) => {
    const [key, range] = [args.next(), parseRange(flavor, measure, args.rest())];
    const { from, to } = range(db.readAs(key, SortedSet) ?? new SortedSet());
    return to - from;
  };

const removeRange =
  (measure: Measure): Handler =>
  ({ db, flavor }, args) => {
    const [key, range] = [args.next(), parseRange(flavor, measure, args.rest())];
    const set = db.getAs(key, SortedSet) ?? new SortedSet();
    const { from, to } = range(set);
    for (const { member } of set.slice(from, to)) set.delete(member);
    if (to > from) db.shrank(key, set, "zset", `zremrangeby${measure}`);
    return to - from;
  };

export const rangeHandlers: Handlers = {
  ZRANGE: readRange({}),
  ZREVRANGE: readRange({ measure: "rank", reverse: true }),
  ZRANGEBYSCORE: readRange({ measure: "score", reverse: false }),
  ZREVRANGEBYSCORE: readRange({ measure: "score", reverse: true }),
  ZRANGEBYLEX: readRange({ measure: "lex", reverse: false }),
  ZREVRANGEBYLEX: readRange({ measure: "lex", reverse: true }),
  ZRANGESTORE: zrangestore,
  ZCOUNT: countRange("score"),
  ZLEXCOUNT: countRange("lex"),
  ZREMRANGEBYRANK: removeRange("rank"),
  ZREMRANGEBYSCORE: removeRange("score"),
  ZREMRANGEBYLEX: removeRange("lex"),
};
