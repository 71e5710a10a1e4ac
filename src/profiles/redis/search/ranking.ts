import { MinMaxHeap } from "../../../base/min-max-heap.js";
import { isPauseDue, type Work } from "../../../base/slices.js";
import { CommandError } from "../../../protocol/errors.js";
import type { Loader } from "../../../search/aggregate/loading.js";
import type { Compare, Value } from "../../../search/aggregate/value.js";
import { NumericIndex } from "../../../search/numeric/numeric-index.js";
import { numbersOf, type Page, pageByNumber, pageOf } from "../../../search/query/ordering.js";
import { compareStrictly } from "../aggregate/values.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import type { Matches } from "../query/execute.js";
import type { SortKey } from "../request/request.js";

const DOCS_PER_STEP = 64;
const LOAD_EFFORT = 64;

/** The documents of the page: by sort key, with those that lack it last, or else by score. Ties go by age. */
export function* rank(
  index: RedisIndex,
  matches: Matches,
  page: Page,
  sortBy: (SortKey & { readonly load: Loader }) | undefined,
): Work<number[]> {
  const { docs } = matches;
  const ties = index.ages.followIds ? "ids" : index.ages.serials;
  if (page.count === 0 || docs.length === 0) return [];
  if (!sortBy) {
    const scored = yield* matches.scores.all();
    return pageByNumber(scored.docs, page, { keys: scored.values, ties, keySign: -1, tieSign: 1 });
  }
  const sign = sortBy.descending ? -1 : 1;
  const field = index.field(sortBy.name);
  if (field?.index instanceof NumericIndex && index.holdsPlainly(field))
    return pageByNumber(docs, page, { keys: numbersOf(docs, field.index), ties, keySign: sign, tieSign: sign });

  const { load } = sortBy;
  const keys: Value[] = [];
  for (let at = 0; at < docs.length; at += DOCS_PER_STEP) {
    keys.push(...load(Array.from(docs.subarray(at, at + DOCS_PER_STEP))));
    if (isPauseDue(DOCS_PER_STEP * LOAD_EFFORT)) yield;
  }
  const orderBy =
    (compare: Compare<Value>): Compare<number> =>
    (a, b) =>
      Number(keys[a] === undefined) - Number(keys[b] === undefined) ||
      sign * (compare(keys[a], keys[b]) || index.byAge(docs[a], docs[b]));
  const places = docs.map((_, at) => at);
  try {
    // A JSON list is empty beside text, but not beside its like, which makes for no order.
    if (!field || index.holdsPlainly(field))
      return pageOf(places, page, orderBy(compareStrictly)).map((at) => docs[at]);
  } catch (error) {
    if (!(error instanceof CommandError)) throw error;
  }
  const oldestFirst = Array.from(docs.keys()).sort((a, b) => index.byAge(docs[a], docs[b]));
  return pageOfMixedKeys(oldestFirst, page, orderBy).map((at) => docs[at]);
}

/**
 * A number and a text that is none count as equal, and fail the query if Redis's heap compares them before it has
 * given the first hit. So it depends on the heap which text the error names, and whether there is one.
 */
function pageOfMixedKeys(
  places: readonly number[],
  { offset, count }: Page,
  orderBy: (compare: Compare<Value>) => Compare<number>,
): number[] {
  const sorted: number[] = [];
  const order = orderBy((a, b) => {
    try {
      return compareStrictly(a, b);
    } catch (error) {
      if (sorted.length <= offset) throw error;
      return 0;
    }
  });
  const heap = new MinMaxHeap<number>((a, b) => -order(a, b));
  for (const place of places)
    if (heap.size < offset + count) heap.add(place);
    else if (order(place, heap.least) < 0) heap.replaceLeast(place);
  while (heap.size > 0) sorted.push(heap.takeGreatest());
  return sorted.slice(offset);
}
