import type { Bytes } from "../../base/bytes.js";
import { WithinEdits } from "../../base/edit-distance.js";
import { StructuredError } from "../../base/errors.js";
import { isPauseDue, type Work } from "../../base/slices.js";
import type { TagField, TextField } from "../schema.js";
import type { SearchIndex } from "../search-index.js";
import { And, Near, Not, Or, Passing } from "./compounds.js";
import { AnyTerm, AnyWord, Everything, InRange } from "./leaves.js";
import type { Lookup, Matcher } from "./matcher.js";
import { Phrase } from "./phrase.js";
import { type Filter, isCompound, isStemmed, type Query, type TagPattern, type WordFilter } from "./query.js";

/** What looking up the words of one clause can take. A fuzzy term can take far more. */
const LOOKUP_EFFORT = 4096;

const listed = (id: number | undefined): number[] => (id === undefined ? [] : [id]);

/** Binds a filter to an index: looks up its words and tags, and builds the matchers that combine them. */
export class Planner {
  /** Every part of the filter, itself included. */
  readonly clauses: Filter[] = [];
  /** The terms that stand for more words than are searched. */
  readonly truncated: WordFilter[] = [];
  /** The parts of each conjunction that has a SLOP or an order. */
  readonly proximities: (readonly Matcher[])[] = [];
  private readonly stemmed: { term: WordFilter; id: number | undefined; forms: readonly number[] }[] = [];
  private readonly idLimit: number;

  constructor(
    private readonly index: SearchIndex,
    private readonly maxExpansions: number,
    /** Only the words of these documents count as expansions. */
    private readonly within?: Query["within"],
  ) {
    this.idLimit = index.documents.idLimit;
  }

  *plan(filter: Filter): Work<Matcher> {
    const { index, idLimit } = this;
    this.clauses.push(filter);
    if (isStemmed(filter)) {
      const id = index.text.idOf(filter.word);
      const { stems } = index.text;
      const forms = stems.known(id) ?? (yield* stems.formsOf(filter.word, id));
      this.stemmed.push({ term: filter, id, forms });
      return this.anyWord(filter.fields, listed(id), forms);
    }
    if (!isCompound(filter)) return this.planLeaf(filter);
    const children: Matcher[] = [];
    for (const child of filter.children) {
      children.push(yield* this.plan(child));
      if (child.kind === "fuzzy" || isPauseDue(LOOKUP_EFFORT)) yield;
    }
    if (filter.kind === "not") return new Not(children[0], new Everything(index.documents));
    if (filter.kind === "or") return new Or(children, idLimit);
    if (filter.test) return new Passing(new And(children), filter.test);
    if (!filter.proximity || children.filter((child) => child.words.length > 0).length < 2) return new And(children);
    this.proximities.push(children);
    const fields = index.textFields.map((field) => index.indexOf(field).terms);
    return new Near(children, filter.proximity, fields, idLimit);
  }

  /** The planned terms that also match stored words other than themselves. */
  termsWithVariants(): WordFilter[] {
    const { index } = this;
    return this.stemmed
      .filter(({ term, id, forms }) => {
        const variants = forms.filter((other) => other !== id && index.text.isInUse(other));
        return term.fields.some(
          (field) => field.stemmed && variants.some((other) => index.indexOf(field).terms.postings.length(other) > 0),
        );
      })
      .map(({ term }) => term);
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
        const most = filter.uncapped ? Infinity : this.maxExpansions;
        let ids = this.expand(filter, most + 1);
        if (ids.length > most && this.within) ids = this.expand(filter, Infinity).filter((id) => this.isWithin(id));
        if (ids.splice(most).length > 0) this.truncated.push(filter);
        return this.anyWord(filter.fields, ids);
      }
    }
  }

  /** Whether a document that the query covers has the word. */
  isWithin(id: number): boolean {
    const { index, within } = this;
    return index.text.fields.some(({ postings }) => {
      if (postings.length(id) === 0) return false;
      const { items, start, end } = postings.run(id);
      return items.subarray(start, end).some((doc) => index.documents.isLive(doc) && within?.(doc) !== false);
    });
  }

  private phrase(words: readonly Bytes[], fields: readonly TextField[]): Matcher {
    const { index, idLimit } = this;
    const ids = words.map((word) => index.text.idOf(word));
    if (!ids.every((id) => id !== undefined)) return this.anyWord(fields, []);
    const phrases: Phrase[] = [];
    for (const field of fields) {
      const { terms } = index.indexOf(field);
      if (ids.every((id) => terms.postings.length(id) > 0)) phrases.push(new Phrase(terms, ids, idLimit));
    }
    return phrases.length === 1 ? phrases[0] : new Or(phrases, idLimit);
  }

  private anyWord(fields: readonly TextField[], ids: readonly number[], idsIfStemmed = ids): AnyWord {
    const lookups = fields.map((field) => ({
      field: this.index.indexOf(field).terms,
      ids: field.stemmed ? idsIfStemmed : ids,
    }));
    return new AnyWord(lookups, this.idLimit);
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
