// FT.SEARCH and FT.AGGREGATE, whose results have an order only as far as they were sorted, and not among ties.
import type { Verdict } from "./verdict.js";
import { inGroups, isArray, type Noted, valueIn } from "./notation.js";
import { spell, spellBag, spellPairs } from "./order.js";

interface Row {
  readonly id: string;
  readonly content: string;
  /** What it was sorted by. Rows of equal rank may come in any order. */
  readonly rank: string;
}

/** The fields that decide the order: none if it is undefined, and unknown if the reply does not show them. */
type Ordering = readonly string[] | "unknown";

/** The arguments after the index and the query. */
const optionsOf = (words: readonly string[]): string[] => words.slice(3).map((word) => word.toUpperCase());

function rankOf(id: string, content: Noted | undefined, ordering: Ordering): string {
  const values = ordering === "unknown" ? [undefined] : ordering.map((field) => valueIn(content, field));
  return values.includes(undefined) ? id : values.map(spell).join();
}

/** If the result was cut, the ties at either end of the page may be other rows on the other server. */
function compareRows(ours: readonly Row[], theirs: readonly Row[], isCut: boolean): Verdict {
  if (ours.length !== theirs.length || ours.some(({ rank }, at) => rank !== theirs[at].rank)) return "differs";
  const spellAll = (rows: readonly Row[]): string => spellBag(rows.map(({ id, content }) => id + content));
  if (spellAll(ours) === spellAll(theirs)) return "agrees";
  if (!isCut) return "differs";
  const contents = new Map(theirs.map(({ id, content }) => [id, content]));
  const ends = [ours[0].rank, ours[ours.length - 1].rank];
  const isExplained = ({ id, content, rank }: Row): boolean =>
    contents.has(id) ? contents.get(id) === content : ends.includes(rank);
  return ours.every(isExplained) ? "pages cut from an undefined order" : "differs";
}

function searchOrdering(words: readonly string[], byRelevance: boolean): Ordering {
  const sortBy = optionsOf(words).indexOf("SORTBY");
  if (sortBy >= 0) return [words[3 + sortBy + 1]];
  if (byRelevance) return "unknown";
  const [, knn] = /=>\s*\[\s*KNN\s([^\]]*)\]/i.exec(words[2]) ?? [];
  if (knn === undefined) return [];
  return [/\sAS\s+(\S+)/i.exec(knn)?.[1] ?? `__${/@(\S+)/.exec(knn)?.[1]}_score`];
}

export function compareSearch(
  words: readonly string[],
  [total, ...ours]: readonly Noted[],
  [theirTotal, ...theirs]: readonly Noted[],
  byRelevance: boolean,
): Verdict {
  if (total !== theirTotal) return "differs";
  const ordering = searchOrdering(words, byRelevance);
  // A hit is its key, whatever WITHSCORES and its like add, and its content unless there is none.
  const itemsPerHit = ours.findIndex(isArray) + 1 || (optionsOf(words).includes("WITHSCORES") ? 2 : 1);
  const rowsOf = (items: readonly Noted[]): Row[] =>
    inGroups(items, itemsPerHit).map((hit) => ({
      id: spell(hit[0]),
      content: hit.map((item) => spellPairs(item)).join(),
      rank: rankOf(spell(hit[0]), hit.at(-1), ordering),
    }));
  return compareRows(rowsOf(ours), rowsOf(theirs), Number(total) > ours.length / itemsPerHit);
}

function aggregateOrdering(words: readonly string[]): Ordering {
  const options = optionsOf(words);
  const sortBy = options.lastIndexOf("SORTBY");
  if (sortBy < 0 || options.lastIndexOf("GROUPBY") > sortBy) return [];
  const keys = words.slice(3 + sortBy + 2).slice(0, Number(options[sortBy + 1]));
  return keys.filter((key) => !/^(ASC|DESC)$/i.test(key)).map((key) => key.replace(/^@/, ""));
}

export function compareAggregate(
  words: readonly string[],
  [count, ...ours]: readonly Noted[],
  [theirCount, ...theirs]: readonly Noted[],
): Verdict {
  if (count !== theirCount) return "differs";
  const ordering = aggregateOrdering(words);
  const rowsOf = (rows: readonly Noted[]): Row[] =>
    rows.map((row) => {
      // A value that is a list comes from TOLIST.
      const id = spellPairs(row, spellBag);
      return { id, content: "", rank: rankOf(id, row, ordering) };
    });
  return compareRows(rowsOf(ours), rowsOf(theirs), mayBeCut(optionsOf(words), ours.length));
}

const SORTED_ROWS_BY_DEFAULT = 10;

/** The reply does not say how many rows there were before a limit, but a page that is not full was not cut. */
function mayBeCut(options: readonly string[], rows: number): boolean {
  return options.some(
    (option, at) =>
      (option === "LIMIT" && (Number(options[at + 1]) > 0 || Number(options[at + 2]) === rows)) ||
      (option === "MAX" && Number(options[at + 1]) === rows) ||
      (option === "SORTBY" && rows === SORTED_ROWS_BY_DEFAULT),
  );
}
