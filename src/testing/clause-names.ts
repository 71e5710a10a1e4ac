import type { Bytes } from "../base/bytes.js";
import type { Range } from "../search/numeric/ordered-values.js";
import { type Filter, isStemmed, type Proximity } from "../search/query/query.js";
import type { Field } from "../search/schema.js";
import type { SearchIndex } from "../search/search-index.js";

const bound = (value: number, excluded: boolean): string =>
  (excluded ? "(" : "") +
  String(value)
    .replace(/^Infinity/, "+inf")
    .replace("Infinity", "inf");

const rangeOf = ({ min, max, excludesMin, excludesMax }: Range): string =>
  `[${bound(min, excludesMin)} ${bound(max, excludesMax)}]`;

const proximityOf = ({ slop, inOrder }: Proximity): string =>
  (Number.isFinite(slop) ? `, slop ${slop}` : "") + (inOrder ? ", in order" : "");

export function whatOf(filter: Filter, index: SearchIndex): Bytes {
  if (isStemmed(filter)) return `term ${filter.word} (stem ${index.text.analyzer.stem(filter.word)})`;
  if (filter.kind === "fuzzy") return `fuzzy ${filter.word} (distance ${filter.distance})`;
  if (filter.kind === "phrase") return `phrase '${filter.words.join(" ")}'`;
  if (filter.kind === "range") return `range ${rangeOf(filter.range)}`;
  if (filter.kind === "tag")
    return `tag {${filter.patterns.map(({ text, isPrefix }) => text + (isPrefix ? "*" : "")).join(" | ")}}`;
  if (filter.kind === "and") return `all of${filter.proximity ? proximityOf(filter.proximity) : ""}`;
  if (filter.kind === "or") return "any of";
  if (filter.kind === "clause") return filter.word;
  if (filter.kind === "all") return "every key";
  return "word" in filter ? `${filter.kind} ${filter.word}` : filter.kind;
}

export const fieldsOf = (filter: Filter): readonly Field[] =>
  "fields" in filter ? filter.fields : "field" in filter ? [filter.field] : [];

/** One clause in words, without the clauses within it. */
export function nameOfClause(filter: Filter, index: SearchIndex): Bytes {
  const where = fieldsOf(filter)
    .map(({ alias }) => `@${alias}`)
    .join(", ");
  return whatOf(filter, index) + (where && ` in ${where}`);
}
