import type { Bytes } from "../../base/bytes.js";
import { WithinEdits } from "../../base/edit-distance.js";
import { StructuredError } from "../../base/errors.js";
import type { Work } from "../../base/slices.js";
import type { TagField, TextField } from "../schema.js";
import type { SearchIndex } from "../search-index.js";
import { And, Near, Not, Or } from "./compounds.js";
import { AnyTerm, AnyWord, Everything, InRange } from "./leaves.js";
import type { Lookup, Matcher } from "./matcher.js";
import { Phrase } from "./phrase.js";
import type { Filter, TagPattern, WordFilter } from "./query.js";

const listed = (id: number | undefined): number[] => (id === undefined ? [] : [id]);

/** Binds a filter to an index: looks up its words and tags, and builds the matchers that combine them. */
export class Planner {
  /** The terms that also match stored words other than themselves. */
  readonly stemmed: WordFilter[] = [];
  /** The terms that stand for more words than are searched. */
  readonly truncated: WordFilter[] = [];
  /** The parts of each conjunction that has a SLOP or an order. */
  readonly proximities: (readonly Matcher[])[] = [];
  private readonly idLimit: number;

  constructor(
    private readonly index: SearchIndex,
    private readonly maxExpansions: number,
  ) {
    this.idLimit = index.documents.idLimit;
  }

  *plan(filter: Filter): Work<Matcher> {
    const { index, idLimit } = this;
    if (filter.kind === "term" && filter.stemmed && filter.fields.some((field) => field.stemmed)) {
      const id = index.text.idOf(filter.word);
      const { stems } = index.text;
      return this.stemmedTerm(filter, id, stems.known(id) ?? (yield* stems.variantsOf(filter.word, id)));
    }
    if (!("children" in filter)) return this.planLeaf(filter);
    const children: Matcher[] = [];
    for (const child of filter.children) {
      children.push(yield* this.plan(child));
      yield;
    }
    if (filter.kind === "not") return new Not(children[0], new Everything(index.documents));
    if (filter.kind === "or") return new Or(children, idLimit);
    if (!filter.proximity || children.filter((child) => child.words.length > 0).length < 2) return new And(children);
    this.proximities.push(children);
    const fields = index.textFields.map((field) => index.indexOf(field).terms);
    return new Near(children, filter.proximity, fields);
  }

  private planLeaf(filter: Exclude<Filter, { children: unknown }>): Matcher {
    const { index, idLimit } = this;
    switch (filter.kind) {
      case "all":
        return new Everything(index.documents);
      case "clause":
        throw new StructuredError("the planner cannot run a profile's own clause", { clause: filter.word });
      case "range":
        return new InRange(index.indexOf(filter.field), filter.range);
      case "tag":
        return new AnyTerm([this.tagLookup(filter.field, filter.patterns)], idLimit);
      case "phrase":
        return this.phrase(filter.words, filter.fields);
      case "term":
        return this.anyWord(filter.fields, listed(index.text.idOf(filter.word)));
      default: {
        const ids = this.expand(filter, this.maxExpansions + 1);
        if (ids.splice(this.maxExpansions).length > 0) this.truncated.push(filter);
        return this.anyWord(filter.fields, ids);
      }
    }
  }

  private phrase(words: readonly Bytes[], fields: readonly TextField[]): Matcher {
    const { index, idLimit } = this;
    const ids = words.map((word) => index.text.idOf(word));
    if (!ids.every((id) => id !== undefined)) return this.anyWord(fields, []);
    const inEach = fields.map((field) => new Phrase(index.indexOf(field).terms, ids, idLimit));
    const possible = inEach.filter((phrase) => phrase.cost > 0);
    return possible.length === 1 ? possible[0] : new Or(inEach, idLimit);
  }

  private anyWord(fields: readonly TextField[], ids: readonly number[], idsIfStemmed = ids): AnyWord {
    const lookups = fields.map((field) => ({
      field: this.index.indexOf(field).terms,
      ids: field.stemmed ? idsIfStemmed : ids,
    }));
    return new AnyWord(lookups, this.idLimit);
  }

  private stemmedTerm(term: WordFilter, id: number | undefined, variants: readonly number[]): Matcher {
    const { index } = this;
    const ids = listed(id);
    for (const variant of variants) if (index.text.isInUse(variant)) ids.push(variant);
    const isVariantIn = (field: TextField): boolean =>
      field.stemmed && ids.some((other) => other !== id && index.indexOf(field).terms.postings.length(other) > 0);
    if (term.fields.some(isVariantIn)) this.stemmed.push(term);
    return this.anyWord(term.fields, listed(id), ids);
  }

  private expand(filter: WordFilter, limit: number): number[] {
    const { text } = this.index;
    if (filter.kind === "fuzzy") return text.acceptedBy(new WithinEdits(filter.word, filter.distance, true), limit);
    return filter.kind === "prefix" ? text.withPrefix(filter.word, limit) : text.withSuffix(filter.word, limit);
  }

  private tagLookup(field: TagField, patterns: readonly TagPattern[]): Lookup {
    const { tags, terms } = this.index.indexOf(field);
    const ids: number[] = [];
    const prefixes: Bytes[] = [];
    for (const { text, isPrefix } of patterns) {
      if (isPrefix && prefixes.includes(text)) continue;
      if (isPrefix) prefixes.push(text);
      for (const id of isPrefix ? tags.withPrefix(text) : listed(tags.idOf(text))) ids.push(id);
    }
    return { field: terms, ids: ids.length > 1 ? [...new Set(ids)] : ids };
  }
}
