import type { Bytes } from "../../base/bytes.js";
import { WithinEdits } from "../../base/edit-distance.js";
import { StructuredError } from "../../base/errors.js";
import type { Work } from "../../base/slices.js";
import type { TagField, TextField } from "../schema.js";
import type { SearchIndex } from "../search-index.js";
import { And, Near, Not, Or } from "./compounds.js";
import { AnyTerm, AnyWord, Everything, InRange } from "./leaves.js";
import type { Lookup, Matcher } from "./matcher.js";
import type { Filter, Proximity, TagPattern, WordFilter } from "./query.js";

const ADJACENT: Proximity = { slop: 0, inOrder: true };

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
    return this.near(children, filter.proximity, index.textFields);
  }

  private planLeaf(filter: Exclude<Filter, { children: unknown }>): Matcher {
    const { index, idLimit } = this;
    switch (filter.kind) {
      case "all":
        return new Everything(index.documents);
      case "clause":
        throw new StructuredError("the planner cannot run a profile's own clause", { clause: filter.word });
      case "range":
        return new InRange(index.indexOf(filter.field), filter.range, idLimit);
      case "tag":
        return new AnyTerm([this.tagLookup(filter.field, filter.patterns)], idLimit);
      case "phrase": {
        const words = filter.words.map((word) => this.anyWord(filter.fields, this.exactly(word)));
        return this.near(words, ADJACENT, filter.fields);
      }
      case "term":
        return filter.stemmed ? this.stemmedTerm(filter) : this.anyWord(filter.fields, this.exactly(filter.word));
      default: {
        const ids = this.expand(filter, this.maxExpansions + 1);
        if (ids.splice(this.maxExpansions).length > 0) this.truncated.push(filter);
        return this.anyWord(filter.fields, ids);
      }
    }
  }

  private near(children: readonly Matcher[], proximity: Proximity, fields: readonly TextField[]): Matcher {
    const terms = fields.map((field) => this.index.indexOf(field).terms);
    return new Near(children, proximity, terms);
  }

  private anyWord(fields: readonly TextField[], ids: readonly number[], idsIfStemmed = ids): AnyWord {
    const lookups = fields.map((field) => ({
      field: this.index.indexOf(field).terms,
      ids: field.stemmed ? idsIfStemmed : ids,
    }));
    return new AnyWord(lookups, this.idLimit);
  }

  private exactly(word: Bytes): number[] {
    const id = this.index.text.idOf(word);
    return id === undefined ? [] : [id];
  }

  private stemmedTerm(term: WordFilter): Matcher {
    const { index } = this;
    const itself = this.exactly(term.word);
    const variants = term.fields.some((field) => field.stemmed) ? index.text.variantsOf(term.word) : [];
    const hasVariant = (field: TextField): boolean =>
      field.stemmed && variants.some((id) => index.indexOf(field).terms.postings.length(id) > 0);
    if (term.fields.some(hasVariant)) this.stemmed.push(term);
    return this.anyWord(term.fields, itself, itself.concat(variants));
  }

  private expand(filter: WordFilter, limit: number): number[] {
    const { text } = this.index;
    if (filter.kind === "fuzzy")
      return text.tree.acceptedBy(new WithinEdits(filter.word, filter.distance, true), limit);
    return filter.kind === "prefix" ? text.tree.withPrefix(filter.word, limit) : text.withSuffix(filter.word, limit);
  }

  private tagLookup(field: TagField, patterns: readonly TagPattern[]): Lookup {
    const { tags, terms } = this.index.indexOf(field);
    const ids = patterns.flatMap(({ text, isPrefix }) =>
      isPrefix ? tags.tree.withPrefix(text) : (tags.idOf(text) ?? []),
    );
    return { field: terms, ids };
  }
}
