// FT.SEARCH and FT.AGGREGATE, whose results have an order only as far as they were sorted, and not among ties.
import { type Noted, valueIn } from "./notation.js";
import { spell, spellBag, spellPairs } from "./order.js";
import { aggregatePage, type Page, type Row, searchPage } from "./pages.js";
import { roundedAlike, scaleOf } from "./rounding.js";
import { type VectorClause, vectorClauseOf } from "./vector-clause.js";
import type { Verdict } from "./verdict.js";

interface Ranked {
  readonly id: string;
  readonly content: string;
  /** What it was sorted by. Rows of equal rank may come in any order. */
  readonly rank: string;
}

/** The fields that decide the order, of which there are none if it is undefined; or the score. */
type Ordering = readonly string[] | "by score";

/** At which ends of a page there may be further rows. */
interface Cuts {
  readonly before: boolean;
  readonly after: boolean;
}

const SORTED_ROWS_BY_DEFAULT = 10;

/** The arguments after the index and the query. */
const optionsOf = (words: readonly string[]): string[] => words.slice(3).map((word) => word.toUpperCase());

const skipsRows = (options: readonly string[]): boolean =>
  options.some((option, at) => option === "LIMIT" && Number(options[at + 1]) > 0);

/** A row that does not show what it was sorted by has to stand in the same place. */
function rankOf(id: string, { score, fields }: Row, ordering: Ordering): string {
  const values = ordering === "by score" ? [score] : ordering.map((field) => valueIn(fields, field));
  return values.includes(undefined) ? id : values.map(spell).join();
}

const ranksAgree = (ours: readonly Ranked[], theirs: readonly Ranked[]): boolean =>
  ours.length === theirs.length && ours.every(({ rank }, at) => rank === theirs[at].rank);

/** Where the result was cut, the ties at that end of the page may be other rows on the other server. */
function compareRows(ours: readonly Ranked[], theirs: readonly Ranked[], cuts: Cuts): Verdict {
  if (!ranksAgree(ours, theirs)) return "differs";
  const spellAll = (rows: readonly Ranked[]): string => spellBag(rows.map(({ id, content }) => id + content));
  if (spellAll(ours) === spellAll(theirs)) return "agrees";
  const contents = new Map(theirs.map(({ id, content }) => [id, content]));
  const ends = [cuts.before && ours[0].rank, cuts.after && ours[ours.length - 1].rank];
  const isExplained = ({ id, content, rank }: Ranked): boolean =>
    contents.has(id) ? contents.get(id) === content : ends.includes(rank);
  return (cuts.before || cuts.after) && ours.every(isExplained) ? "pages cut from an undefined order" : "differs";
}

/** Two graphs can each miss neighbours. What both have found must be the same, and in the same order. */
function compareApproximately(ours: readonly Ranked[], theirs: readonly Ranked[]): Verdict {
  const sharedWith = (rows: readonly Ranked[], others: readonly Ranked[]): Ranked[] => {
    const ids = new Set(others.map(({ id }) => id));
    return rows.filter(({ id }) => ids.has(id));
  };
  const shared = compareRows(sharedWith(ours, theirs), sharedWith(theirs, ours), { before: false, after: false });
  return shared === "agrees" ? "approximate results of HNSW" : "differs";
}

function comparePages(
  pages: readonly Page[],
  vector: VectorClause | undefined,
  rank: (row: Row) => Ranked,
  cuts: Cuts,
  computed: readonly string[] = [],
): Verdict {
  const roundedFields = [...computed, "__score", ...(vector ? [vector.distanceField] : [])];
  const [ours, theirs] = roundedAlike(pages, roundedFields, vector ? scaleOf(vector.metric) : 0);
  const [ourRows, theirRows] = [ours.rows.map(rank), theirs.rows.map(rank)];
  // A KNN always ends at its k.
  const exactly = compareRows(ourRows, theirRows, { ...cuts, after: cuts.after || Boolean(vector?.isKnn) });
  const verdict = ours.frame === theirs.frame ? exactly : "differs";
  // Where the distances are all the same, neither has missed anything.
  const mayHaveMissed =
    vector?.isApproximate && !ranksAgree(ourRows, theirRows) && ourRows.length * theirRows.length > 0;
  return verdict === "differs" && mayHaveMissed ? compareApproximately(ourRows, theirRows) : verdict;
}

function searchOrdering(words: readonly string[], vector: VectorClause | undefined, byRelevance: boolean): Ordering {
  const sortBy = optionsOf(words).indexOf("SORTBY");
  if (sortBy >= 0) return [words[3 + sortBy + 1]];
  if (byRelevance) return "by score";
  return vector?.isKnn ? [vector.distanceField] : [];
}

export function compareSearch(
  words: readonly string[],
  replies: readonly Noted[],
  create: readonly string[] | undefined,
  byRelevance: boolean,
): Verdict {
  const options = optionsOf(words);
  const vector = vectorClauseOf(words[2], create);
  const ordering = searchOrdering(words, vector, byRelevance);
  const pages = replies.map((reply) => searchPage(reply, options));
  const rank = (row: Row): Ranked => ({
    id: spell(row.key),
    content: spell(row.score) + row.rest + spellPairs(row.fields),
    rank: rankOf(spell(row.key), row, ordering),
  });
  const isCut = Number(pages[0].total) > pages[0].rows.length;
  return comparePages(pages, vector, rank, { before: skipsRows(options), after: isCut });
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
  replies: readonly Noted[],
  create: readonly string[] | undefined,
): Verdict {
  const options = optionsOf(words);
  const ordering = aggregateOrdering(words);
  const pages = replies.map(aggregatePage);
  const rank = (row: Row): Ranked => {
    // A value that is a list comes from TOLIST.
    const id = row.rest + spellPairs(row.fields, spellBag);
    return { id, content: "", rank: rankOf(id, row, ordering) };
  };
  const cuts = { before: skipsRows(options), after: skipsRows(options) || isFull(options, pages[0].rows.length) };
  return comparePages(pages, vectorClauseOf(words[2], create), rank, cuts, transcendentalIn(words));
}

/** The names of the results of logarithms and powers, whose last digit depends on the mathematical library. */
const transcendentalIn = (words: readonly string[]): string[] =>
  words.filter((_, at) => /^APPLY$/i.test(words[at - 3]) && /\b(log2?|exp)\s*\(|\^/.test(words[at - 2]));

/** The reply does not say how many rows there were before a limit, but a page that is not full was not cut. */
function isFull(options: readonly string[], rows: number): boolean {
  return options.some(
    (option, at) =>
      (option === "LIMIT" && Number(options[at + 2]) === rows) ||
      (option === "MAX" && options[at - 1] !== "REDUCE" && Number(options[at + 1]) === rows) ||
      (option === "SORTBY" && rows === SORTED_ROWS_BY_DEFAULT),
  );
}
