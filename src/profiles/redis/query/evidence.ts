/** A word, stem or tag, as the scorers see it. */
export interface Term {
  /** How many documents have it, in any field. */
  documentCount(): number;
}

/** Why a document matches a clause. Scores, slop and highlights are all read from it. */
export type Evidence = { readonly weight: number } & (
  | { readonly kind: "term"; readonly term: Term; readonly frequency: number; readonly positions: readonly number[] }
  | { readonly kind: "all" | "any"; readonly parts: readonly Evidence[] }
  /** A match without a term: of a number, place or vector, or of `*`. */
  | { readonly kind: "value" | "wildcard" }
);

export type TermEvidence = Evidence & { readonly kind: "term" };

/** For a clause that a document meets by what it lacks. */
export const ABSENCE: Evidence = { kind: "value", weight: 0 };

export const termsOf = (evidence: Evidence): TermEvidence[] =>
  "parts" in evidence ? evidence.parts.flatMap(termsOf) : evidence.kind === "term" ? [evidence] : [];

function positionsOf(evidence: Evidence): readonly number[] {
  const terms = termsOf(evidence);
  return terms.length === 1 ? terms[0].positions : terms.flatMap(({ positions }) => positions).sort((a, b) => a - b);
}

/** For each part that has any, its positions, ascending. */
const placesOf = (parts: readonly Evidence[]): (readonly number[])[] =>
  parts.map(positionsOf).filter((positions) => positions.length > 0);

/** The least number of other words that lie between one position from each list. Two lists may share a position. */
function leastGap(lists: readonly (readonly number[])[], mayAllCoincide: boolean): number {
  const at = lists.map(() => 0);
  let least = Infinity;
  for (;;) {
    let first = 0;
    let last = 0;
    for (let list = 0; list < lists.length; list++) {
      if (lists[list][at[list]] < lists[first][at[first]]) first = list;
      last = Math.max(last, lists[list][at[list]]);
    }
    const width = last - lists[first][at[first]];
    if (width > 0 || mayAllCoincide) least = Math.min(least, width - (lists.length - 1));
    if (++at[first] === lists[first].length) return least;
  }
}

function liesInOrder(lists: readonly (readonly number[])[], slop: number): boolean {
  const at = lists.map(() => 0);
  return lists[0].some((start) => {
    let previous = start;
    for (let list = 1; list < lists.length; list++) {
      while (lists[list][at[list]] < previous) at[list]++;
      previous = lists[list][at[list]] ?? NaN;
      if (!(previous - start - list <= slop)) return false;
    }
    return true;
  });
}

/** Whether the parts lie close enough together. Those that have no positions are not held to it. */
export function liesWithin(parts: readonly Evidence[], slop: number, inOrder: boolean): boolean {
  const lists = placesOf(parts);
  return lists.length < 2 || (inOrder ? liesInOrder(lists, slop) : leastGap(lists, false) <= slop);
}

/** What the older scorers divide by: how far apart the parts lie, taken in pairs. At least 1. */
export function spreadOf(evidence: Evidence): number {
  if (!("parts" in evidence) || evidence.parts.length < 2) return 1;
  const lists = placesOf(evidence.parts);
  let squares = 0;
  for (let at = 1; at < lists.length; at++) squares += (leastGap([lists[at - 1], lists[at]], true) + 1) ** 2;
  return squares > 0 ? Math.floor(Math.sqrt(squares)) : evidence.parts.length - 1;
}
