// With WITHOUTCOUNT, and so in dialect 4, Redis sorts by a number without reading all matches. It goes through the
// field's buckets from the best end, some at a time, and guesses how many it needs. It can guess too few.
import type { Work } from "../../../base/slices.js";
import { isWithin, type Range } from "../../../search/numeric/ordered-values.js";
import type { Config } from "../config.js";
import type { Bucket, Entry } from "../indexing/buckets.js";
import type { History } from "../indexing/history.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { Binder } from "../query/binder.js";
import type { Clause } from "../query/clauses.js";
import { Leapfrog } from "../query/leapfrog.js";
import type { Node, NodeOf } from "../query/nodes.js";
import type { Query } from "../query/query.js";
import { END } from "../query/rank-set.js";
import type { FieldOf } from "../schema.js";

export interface NumberOrder {
  readonly field: FieldOf<"NUMERIC">;
  readonly descending: boolean;
  /** How many hits are wanted, those before the page included. */
  readonly wanted: number;
}

const ALL_NUMBERS: Range = { min: -Infinity, max: Infinity, excludesMin: false, excludesMax: false };
/** After a round that has brought less than this share of what was hoped for, the next takes all that is left. */
const HOPELESS = 0.01;

const sizeOf = (buckets: readonly Bucket[]): number => buckets.reduce((sum, { size }) => sum + size, 0);

/** A conjunction's one range on the field bounds the walk, and is no longer a part of the query. */
function withoutRange(root: Node, { field }: NumberOrder): [rest: Node, range: Range] {
  if (root.kind !== "and" || (root.weight ?? 1) !== 1) return [root, ALL_NUMBERS];
  const places = root.children.flatMap((child, at) => (child.kind === "range" && child.field === field ? at : []));
  if (places.length !== 1) return [root, ALL_NUMBERS];
  const children = root.children.with(places[0], root.children[root.children.length - 1]).slice(0, -1);
  return [{ ...root, children }, (root.children[places[0]] as NodeOf<"range">).range];
}

/** The buckets that hold the next `count` documents after `passed`, or with a count of zero, all the rest. */
function nextBuckets(buckets: readonly Bucket[], { min, max }: Range, passed: number, count: number): Bucket[] {
  const taken: Bucket[] = [];
  let seen = 0;
  for (const bucket of buckets) {
    if (count > 0 && seen >= passed + count) break;
    const isCut = bucket.least < min || bucket.greatest > max;
    seen += isCut && seen + passed === 0 ? 1 : bucket.size;
    if (seen > passed || passed === 0) taken.push(bucket);
  }
  return taken;
}

/** The entries at which the query stands too. A negation stands where it is asked to, and its refusal is not heard. */
function meetings(index: RedisIndex, clause: Clause, entries: readonly Entry[]): Entry[] {
  const frog = new Leapfrog(clause, index.ages, true).enlist(clause);
  const met: Entry[] = [];
  frog.next();
  for (const entry of entries.toSorted((a, b) => a.rank - b.rank)) {
    if (frog.rank < entry.rank) frog.skipTo(entry.rank);
    if (frog.rank === END) break;
    if (frog.rank > entry.rank) continue;
    if (index.ages.docAt(entry.rank) !== undefined) met.push(entry);
    frog.next();
  }
  return met;
}

/** The documents that Redis comes to, of which it keeps the best. */
export function* walkedByNumber(
  index: RedisIndex,
  history: History,
  { root, options }: Query,
  order: NumberOrder,
  config: Config,
): Work<number[]> {
  const [rest, range] = withoutRange(root, order);
  const clause = yield* new Binder(index, options, config).bind(rest);
  const buckets = history.bucketsOf(order.field).touching(range.min, range.max);
  if (order.descending) buckets.reverse();
  const all = index.documents.size + 1;
  const neededFor = (hits: number): number =>
    clause.estimate === 0 ? 0 : Math.floor(hits / (clause.estimate / all) + 1);

  const found: Entry[] = [];
  let guess = neededFor(order.wanted);
  let round = nextBuckets(buckets, range, 0, guess);
  // It takes a first round with as many documents as the query has matches to have held them all.
  const goesOn = sizeOf(round) < clause.estimate;
  for (let passed = 0; round.length > 0;) {
    const entries = round.flatMap((bucket) => bucket.entries).filter(({ value }) => isWithin(range, value));
    const met = meetings(index, clause, entries);
    found.push(...met);
    const success = met.length / guess;
    if (found.length >= order.wanted || !goesOn || !(success < 1)) break;
    if (success >= HOPELESS) guess = Math.floor(neededFor(order.wanted - found.length) * success);
    round = nextBuckets(buckets, range, (passed += sizeOf(round)), success < HOPELESS ? all : guess);
  }
  return [...new Set(found.map(({ rank }) => index.ages.docAt(rank) as number))];
}

/**
 * A query that is only a range is cut down to its lowest buckets, whichever field it is on. For a descending order
 * they are counted from the top, and still taken from the bottom.
 */
export function trimmedRange(history: History, { field, range }: NodeOf<"range">, order: NumberOrder): Set<number> {
  const buckets = history.bucketsOf(field).touching(range.min, range.max);
  const counted = order.descending ? buckets.slice(1, -1).reverse() : buckets.slice(1);
  let seen = 0;
  const enough = counted.findIndex(({ size }) => (seen += size) > order.wanted);
  const kept = enough < 0 ? buckets : buckets.slice(0, enough + 2);
  return new Set(kept.flatMap(({ entries }) => entries.map(({ rank }) => rank)));
}
