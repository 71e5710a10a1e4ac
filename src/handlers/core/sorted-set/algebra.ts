import { type Bytes, lowerAscii } from "../../../base/bytes.js";
import type { Database } from "../../../keyspace/database.js";
import { MemberSet } from "../../../keyspace/set.js";
import { SortedSet } from "../../../keyspace/sorted-set.js";
import type { ArgReader } from "../../../protocol/args.js";
import { CommandError, refusal, syntaxError, wrongType } from "../../../protocol/errors.js";
import type { Reply } from "../../../protocol/reply.js";
import type { CommandContext, Handler, Handlers } from "../../../execution/handler.js";
import { parseCardinalityLimit, store } from "../collections.js";
import { readFloat } from "../floats.js";
import { ELEMENT_BYTES, reserve } from "../room.js";
import { entriesReply } from "./members.js";

interface Input {
  readonly members: SortedSet | MemberSet;
  weight: number;
}

type Aggregate = (total: number, score: number) => number;
type Operation = (inputs: Input[], aggregate: Aggregate) => Map<Bytes, number>;

/** Infinities can cancel out or meet a zero weight. */
const zeroIfNaN = (score: number): number => (Number.isNaN(score) ? 0 : score);

const sum: Aggregate = (total, score) => zeroIfNaN(total + score);

const AGGREGATES = new Map<Bytes, Aggregate>([
  ["SUM", sum],
  ["MIN", (total, score) => (score < total ? score : total)],
  ["MAX", (total, score) => (score > total ? score : total)],
]);

const contains = ({ members }: Input, member: Bytes): boolean =>
  members instanceof MemberSet ? members.has(member) : members.score(member) !== undefined;

/** The members of a plain set score 1. */
const weighted = ({ members, weight }: Input, member: Bytes): number =>
  weight * (members instanceof MemberSet ? 1 : (members.score(member) ?? 0));

/** The order in which the server adds scores up, which shows in their rounding. */
const smallestFirst = (inputs: Input[]): Input[] => inputs.toSorted((a, b) => a.members.size - b.members.size);

const union: Operation = (inputs, aggregate) => {
  const totals = new Map<Bytes, number>();
  for (const input of smallestFirst(inputs)) {
    for (const member of input.members.names()) {
      const score = zeroIfNaN(weighted(input, member));
      const total = totals.get(member);
      totals.set(member, total === undefined ? score : aggregate(total, score));
    }
  }
  return totals;
};

const commonMembers = ([first, ...others]: Input[]): Bytes[] =>
  first.members.names().filter((member) => others.every((input) => contains(input, member)));

const intersection: Operation = (inputs, aggregate) => {
  const [first, ...others] = smallestFirst(inputs);
  const common = commonMembers([first, ...others]);
  const totalOf = (member: Bytes): number =>
    others.reduce((total, input) => aggregate(total, weighted(input, member)), zeroIfNaN(weighted(first, member)));
  return new Map(common.map((member) => [member, totalOf(member)]));
};

const difference: Operation = ([first, ...others]) => {
  const own = first.members.names().filter((member) => !others.some((input) => contains(input, member)));
  return new Map(own.map((member) => [member, weighted(first, member)]));
};

function parseInputs(db: Database, args: ArgReader): Input[] {
  const count = args.integer();
  if (count < 1) {
    const command = lowerAscii(args.argv[0]);
    throw new CommandError("no input key", { command }, `ERR at least 1 input key is needed for '${command}' command`);
  }
  return args.take(count).map((key) => {
    const members = db.read(key) ?? new MemberSet();
    if (members instanceof SortedSet || members instanceof MemberSet) return { members, weight: 1 };
    throw wrongType();
  });
}

function parseWeight({ flavor }: CommandContext, args: ArgReader): number {
  const weight = readFloat(flavor, args.next());
  if (weight === undefined) throw refusal("weight value is not a float");
  return weight;
}

function evaluate(
  context: CommandContext,
  args: ArgReader,
  operation: Operation,
  { stores = false } = {},
): { result: SortedSet; withScores: boolean } {
  const inputs = parseInputs(context.db, args);
  const combinesScores = operation !== difference;
  let aggregate: Aggregate | undefined = sum;
  let withScores = false;
  while (!args.done) {
    if (combinesScores && args.remaining > inputs.length && args.accept("WEIGHTS"))
      for (const input of inputs) input.weight = parseWeight(context, args);
    else if (combinesScores && args.accept("AGGREGATE")) aggregate = AGGREGATES.get(args.keyword());
    else if (!stores && args.accept("WITHSCORES")) withScores = true;
    else throw syntaxError();
    if (!aggregate) throw syntaxError();
  }
  const sizes = [...new Set(inputs.map(({ members }) => members))].map(({ size }) => size);
  const most = sizes.reduce((a, b) => (operation === union ? a + b : operation === difference ? a : Math.min(a, b)));
  // The totals are gathered first, and then put in order.
  reserve(context, most, 2 * ELEMENT_BYTES);
  const result = new SortedSet();
  for (const [member, score] of operation(inputs, aggregate)) result.set(member, score);
  return { result, withScores };
}

const combine =
  (operation: Operation): Handler =>
  (context, args) => {
    const { result, withScores } = evaluate(context, args, operation);
    return entriesReply(context, result.slice(), withScores);
  };

const combineAndStore =
  (operation: Operation, event: string): Handler =>
  (context, args) =>
    store(context.db, args.next(), evaluate(context, args, operation, { stores: true }).result, "zset", event);

function zintercard({ db }: CommandContext, args: ArgReader): Reply {
  const inputs = parseInputs(db, args);
  return Math.min(parseCardinalityLimit(args), commonMembers(smallestFirst(inputs)).length);
}

export const algebraHandlers: Handlers = {
  ZUNION: combine(union),
  ZINTER: combine(intersection),
  ZDIFF: combine(difference),
  ZUNIONSTORE: combineAndStore(union, "zunionstore"),
  ZINTERSTORE: combineAndStore(intersection, "zinterstore"),
  ZDIFFSTORE: combineAndStore(difference, "zdiffstore"),
  ZINTERCARD: zintercard,
};
