import { runToEnd } from "../../../../base/slices.js";
import type { Matcher } from "../../../../search/query/matcher.js";
import { Planner } from "../../../../search/query/planner.js";
import type { Filter, WordFilter } from "../../../../search/query/query.js";
import type { FieldTerms } from "../../../../search/term-index.js";
import { type Conjunction, isWord, type Phrase, spelledOut } from "../../query/filters.js";
import { cappedInEachKey, mayBeCut, ownExpansions } from "../../query/own-words.js";
import type { Route } from "../../query/route.js";
import type { DocumentedRun } from "../../query/run.js";
import { ALL_FIELDS, Alternatives, type Cursor, type FieldSet, type Place, Together, Word } from "./cursors.js";

/** A part of a query has places in a key; or it matches at no one place; or it does not match. */
type Finding = Cursor | boolean;

const isCursor = (finding: Finding): finding is Cursor => typeof finding !== "boolean";

const ifPlaced = (cursor: Cursor): Finding => cursor.place !== undefined && cursor;

function wordsOf({ contents }: FieldTerms, doc: number): Int32Array {
  return contents.view(doc);
}

function remembered<Key, Value>(known: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as Value;
}

/** Judges SLOP and INORDER by cursors, for one of the module's two passes. */
export class Placer {
  private readonly matchers = new Map<Filter, Matcher>();
  private readonly expansions = new Map<Filter, (doc: number) => number[]>();
  private readonly phrases = new Map<Phrase, Conjunction>();
  private readonly fields: readonly FieldTerms[];

  constructor(
    private readonly run: DocumentedRun,
    private readonly pass: keyof Route,
  ) {
    const { index } = run;
    this.fields = index.textFields.map((field) => index.indexOf(field).terms);
  }

  /** The same filter, with a test of its own in place of each proximity. */
  stepwise(filter: Filter): Filter {
    if (filter.kind === "not") return { kind: "not", children: [this.stepwise(filter.children[0])] };
    if (filter.kind !== "and" && filter.kind !== "or") return filter;
    const children = filter.children.map((child) => this.stepwise(child));
    if (filter.kind === "or" || !filter.proximity) return { kind: filter.kind, children };
    return { kind: "and", children, test: (doc) => this.findAll(filter, doc) !== false };
  }

  /** A word has places only if the group right around it has a proximity. Without, it is of no use to the lead. */
  private find(filter: Filter, doc: number, isPositional: boolean): Finding {
    if (filter.kind === "phrase") return this.findAll(this.wordsIn(filter), doc);
    if (filter.kind === "and") return this.findAll(filter, doc);
    if (filter.kind === "or") return this.findAny(filter, doc);
    if (isWord(filter) && isPositional) return ifPlaced(this.cursorOf(filter, doc));
    return this.pass === "test" && this.matcherOf(filter).matches(doc);
  }

  private findAll({ children, proximity }: Conjunction, doc: number): Finding {
    const findings = children.map((child) => this.find(child, doc, proximity !== undefined));
    if (findings.includes(false)) return false;
    const parts = findings.filter(isCursor);
    if (parts.length === 1) return parts[0];
    return parts.length > 0 && proximity ? ifPlaced(new Together(parts, proximity)) : true;
  }

  private findAny(filter: Extract<Filter, { kind: "or" }>, doc: number): Finding {
    const isPositional = filter.proximity !== undefined;
    const findings = filter.children.map((child) => this.find(child, doc, isPositional));
    const options = findings.filter(isCursor);
    if (this.pass === "lead") return ifPlaced(new Alternatives(this.scopeOf(filter), options));
    if (!isPositional || findings.includes(true)) return findings.some((finding) => finding !== false);
    const scope = options.reduce((all, option) => all | option.scope, 0n);
    return ifPlaced(new Alternatives(scope, options));
  }

  /** A stored word that the key has in a fitting field counts in the term's other fields too. */
  private cursorOf(filter: WordFilter, doc: number): Cursor {
    const found = new Set<number>();
    const kept = this.expansionsOf(filter)?.(doc);
    for (const { field, ids } of this.matcherOf(filter).words)
      for (const id of wordsOf(field, doc)) if (ids.includes(id) && kept?.includes(id) !== false) found.add(id);
    const scope = this.scopeOf(filter);
    const texts = this.fields.map((field) => wordsOf(field, doc));
    const fieldsWith = (id: number, at: number): FieldSet =>
      texts.reduce((all, words, nth) => (words[at] === id ? all | (1n << BigInt(nth)) : all), 0n);

    const places: Place[] = [];
    for (let at = 0; found.size > 0 && texts.some(({ length }) => at < length); at++) {
      const sets = texts.map((words) => (found.has(words[at]) ? fieldsWith(words[at], at) : 0n));
      const fields = sets.reduce((all, set) => (set & scope ? all | set : all), 0n);
      if (fields !== 0n) places.push({ start: at, end: at, fields });
    }
    return new Word(scope, places);
  }

  private scopeOf(filter: Filter): FieldSet {
    if (filter.kind === "and") return filter.children.reduce((all, child) => all & this.scopeOf(child), ALL_FIELDS);
    if (filter.kind === "or") return filter.children.reduce((all, child) => all | this.scopeOf(child), 0n);
    const fields = "fields" in filter ? filter.fields : [];
    return fields.reduce((all, field) => all | (1n << BigInt(this.run.index.textFields.indexOf(field))), 0n);
  }

  private expansionsOf(filter: Filter): ((doc: number) => number[]) | undefined {
    if (!mayBeCut(this.run, filter)) return undefined;
    return remembered(this.expansions, filter, () => ownExpansions(this.run, filter));
  }

  private wordsIn(phrase: Phrase): Conjunction {
    return remembered(this.phrases, phrase, () => spelledOut(phrase, this.run.mayOverlap));
  }

  private matcherOf(filter: Filter): Matcher {
    const { index, maxExpansions, query } = this.run;
    const plan = (): Matcher =>
      runToEnd(new Planner(index, maxExpansions, query.within).plan(cappedInEachKey(this.run, this.stepwise(filter))));
    return remembered(this.matchers, filter, plan);
  }
}
