import { isPauseDue, type Work } from "../../../base/slices.js";
import type { Loader } from "../../../search/aggregate/loading.js";
import type { Value } from "../../../search/aggregate/value.js";
import { NumericIndex } from "../../../search/numeric/numeric-index.js";
import { type DocList, numbersFor } from "../../../search/query/doc-list.js";
import { type Page, pageByNumber, pageOf } from "../../../search/query/ordering.js";
import { compareStrictly } from "../aggregate/values.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import type { Matches } from "../query/execute.js";
import type { SortKey } from "../request/request.js";

const DOCS_PER_STEP = 64;
const LOAD_EFFORT = 64;

function numbersOf(docs: DocList, numbers: NumericIndex): Float64Array {
  const values = numbersFor(docs);
  for (let at = 0; at < docs.length; at++) values[at] = numbers.valueOf(docs[at]);
  return values;
}

/** The documents of the page: by sort key, with those that lack it last, or else by score. Ties go by age. */
export function* rank(
  index: RedisIndex,
  matches: Matches,
  page: Page,
  sortBy: (SortKey & { readonly load: Loader }) | undefined,
): Work<number[]> {
  const { docs } = matches;
  const ties = index.ages.serials;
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
  const order = (a: number, b: number): number =>
    Number(keys[a] === undefined) - Number(keys[b] === undefined) ||
    sign * (compareStrictly(keys[a], keys[b]) || index.byAge(docs[a], docs[b]));
  const places = docs.map((_, at) => at);
  return pageOf(places, page, order).map((at) => docs[at]);
}
