// The second pass (see route.ts) expands a term among the words of one key, in all its fields, and caps it there.
import { runToEnd } from "../../../base/slices.js";
import { Planner } from "../../../search/query/planner.js";
import type { Filter, WordFilter } from "../../../search/query/query.js";
import { isWord, rewritten } from "./filters.js";
import type { DocumentedRun } from "./run.js";

const expands = (filter: Filter): filter is Exclude<WordFilter, { kind: "term" }> =>
  isWord(filter) && filter.kind !== "term";

export const uncapped = (filter: Filter): Filter =>
  rewritten(filter, (part) => (expands(part) ? { ...part, uncapped: true } : part));

/** Gives the ids of the words that a term stands for in a document. */
export function ownExpansions({ index, maxExpansions }: DocumentedRun, filter: Filter): (doc: number) => number[] {
  const [{ ids }] = runToEnd(new Planner(index, Infinity).plan(filter)).words;
  const ranks = new Map(ids.map((id, rank) => [id, rank]));
  return (doc) => {
    const found = new Set<number>();
    for (const { contents } of index.text.fields)
      for (const id of contents.view(doc)) if (ranks.has(id)) found.add(ranks.get(id) as number);
    return [...found]
      .sort((a, b) => a - b)
      .slice(0, maxExpansions)
      .map((rank) => ids[rank]);
  };
}

/** Whether this is a term of the second pass that some key may have too many words for. */
export const mayBeCut = ({ planner }: DocumentedRun, filter: Filter): filter is WordFilter =>
  expands(filter) &&
  filter.uncapped === true &&
  planner.truncated.some(({ kind, word }) => kind === filter.kind && word === filter.word);

/** A term that names fields then misses a key whose first words are all in other fields. */
export const cappedInEachKey = (run: DocumentedRun, test: Filter): Filter =>
  rewritten(test, (part) => {
    if (!mayBeCut(run, part) || part.fields.length === run.index.textFields.length) return part;
    const expansionsIn = ownExpansions(run, part);
    const texts = part.fields.map((field) => run.index.indexOf(field).terms.contents);
    const hasAny = (doc: number): boolean =>
      expansionsIn(doc).some((id) => texts.some((contents) => contents.view(doc).includes(id)));
    return { kind: "and", children: [part], test: hasAny };
  });
