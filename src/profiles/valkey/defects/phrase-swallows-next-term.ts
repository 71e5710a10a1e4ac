import { contains, type Filter } from "../../../search/query/query.js";
import type { Defect } from "../../defect.js";
import { isText, type Phrase, rewritten, spelledOut } from "../query/filters.js";
import { type DocumentedRun, hasStake } from "../query/run.js";

/** The phrase that opens a conjunction, if there is text after it. */
function swallowingPhrase(filter: Filter): Phrase | undefined {
  if (filter.kind !== "and") return undefined;
  const [first, ...rest] = filter.children;
  const hasText = rest.some((child) => child.kind !== "not" && contains(child, isText));
  return first.kind === "phrase" && !first.bracketed && hasText ? first : undefined;
}

function swallow(filter: Filter, mayOverlap: boolean): Filter {
  const phrase = swallowingPhrase(filter);
  if (!phrase || filter.kind !== "and") return filter;
  const words = spelledOut(phrase, mayOverlap);
  return { ...words, children: [...words.children, ...filter.children.slice(1)] };
}

/** The module's parser takes the phrase for the conjunction that it is building, and adds what follows to it. */
export const phraseSwallowsNextTerm: Defect<DocumentedRun, Filter> = {
  code: "phrase-swallows-next-term",
  detect: (run) =>
    run.planner.clauses.some(swallowingPhrase) && hasStake(run)
      ? "Valkey Search joins what follows an opening phrase to that phrase, and so misses matches; put the phrase last."
      : undefined,
  imitate: ({ query, mayOverlap }) => rewritten(query.filter, (part) => swallow(part, mayOverlap)),
};
