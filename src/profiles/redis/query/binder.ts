import type { Bytes } from "../../../base/bytes.js";
import { type Run, runOf } from "../../../base/int-lists.js";
import { isPauseDue, type Work } from "../../../base/slices.js";
import { Passing } from "../../../search/query/compounds.js";
import { gather, listOf } from "../../../search/query/doc-list.js";
import { AnyTerm, AnyWord, Everything, InRange, Listed, Nothing } from "../../../search/query/leaves.js";
import type { Matcher } from "../../../search/query/matcher.js";
import type { Reach } from "../../../search/query/positions.js";
import type { Distances } from "../../../search/vector/field.js";
import type { Config } from "../config.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { widened } from "../indexing/vectors.js";
import type { Words } from "../indexing/words.js";
import type { RedisTextField } from "../schema.js";
import { type Clause, Condition, Conjunction, Negation, Optional, Terms, Union } from "./clauses.js";
import type { Node, NodeOf, Pattern } from "./nodes.js";
import type { Options } from "./options.js";
import { Occurrences, Term } from "./terms.js";
import { survivesTrie, termsMatching, type Vocabulary } from "./vocabulary.js";

/** What looking up the terms of one clause can take. A pattern can take far more. */
const LOOKUP_EFFORT = 2048;

/** For a node that names nothing that the index knows of. A union leaves it out. */
const NOTHING: Clause = new Condition(new Nothing(), 0, { kind: "value", weight: 1, frequency: 0 });

/** Binds a query's nodes to an index. */
export class Binder {
  /** By alias: the distances that VECTOR_RANGE yields. */
  readonly distances = new Map<Bytes, Distances>();
  /** The patterns that stand for more terms than are looked for. */
  readonly truncated: Pattern[] = [];
  private readonly everything: Matcher;
  private readonly idLimit: number;

  constructor(
    private readonly index: RedisIndex,
    private readonly options: Options,
    private readonly config: Config,
  ) {
    this.everything = new Everything(index.documents);
    this.idLimit = index.documents.idLimit;
  }

  *bind(node: Node): Work<Clause> {
    if (!("children" in node)) return this.leaf(node);
    const children: Clause[] = [];
    for (const child of node.children) {
      children.push("children" in child ? yield* this.bind(child) : this.leaf(child));
      if (("word" in child && child.kind !== "term") || isPauseDue(LOOKUP_EFFORT)) yield;
    }
    if (children.length === 0) return NOTHING;
    const { everything, index } = this;
    const { weight = 1 } = node;
    switch (node.kind) {
      case "not":
        return new Negation(children[0], everything, index.ages.lastSerial, weight);
      case "optional":
        return new Optional(everything, index.ages.lastSerial, children[0], weight);
      case "or": {
        const known = children.filter((child) => child !== NOTHING);
        return known.length > 1 ? new Union(known, weight, this.idLimit) : (known[0] ?? NOTHING);
      }
      default:
        return children.length > 1 ? new Conjunction(children, weight, this.reachOf(node), index.ages) : children[0];
    }
  }

  private reachOf(node: Node): Reach | undefined {
    if (node.kind === "phrase") return { slop: 0, inOrder: true, areDistinct: false };
    const { slop = this.options.slop ?? -1, inOrder = this.options.inOrder ?? false } = node;
    return inOrder || slop >= 0 ? { slop: slop < 0 ? Infinity : slop, inOrder, areDistinct: false } : undefined;
  }

  private leaf(node: Exclude<Node, { children: unknown }>): Clause {
    if ("word" in node) return this.words(node);
    if (node.kind === "nothing" || ("field" in node && !node.field.searchable)) return NOTHING;
    const { index } = this;
    const { weight = 1 } = node;
    switch (node.kind) {
      case "tag":
        return this.tags(node);
      case "all":
        return new Condition(this.everything, index.ages.lastSerial, { kind: "wildcard", weight, frequency: 1 });
      case "missing": {
        const docs = listOf([...index.lacking(node.field)]);
        return new Condition(new Listed(docs, this.idLimit), docs.length, {
          kind: "wildcard",
          weight: 0,
          frequency: 1,
        });
      }
      case "keys":
        return this.values(
          this.listed([runOf(listOf(node.keys.flatMap((key) => index.documents.idOf(key) ?? [])))]),
          0,
        );
      case "range": {
        const numbers = index.structureOf(node.field);
        const { range } = node;
        const matcher = numbers.hasLists ? this.listed(numbers.ordered.within(range)) : new InRange(numbers, range);
        return this.values(matcher, 1);
      }
      case "circle": {
        const { center, meters } = node;
        const points = index.structureOf(node.field);
        const candidates = this.listed(points.candidates(center, meters));
        return this.values(new Passing(candidates, (doc) => points.isWithin(doc, center, meters)), 1);
      }
      case "shape":
        return this.values(
          new Passing(this.everything, index.structureOf(node.field).testFor(node.relation, node.text)),
          0,
        );
      case "near": {
        const distances = index.structureOf(node.field).within(widened(node.blob, node.field), node.radius);
        if (node.alias !== undefined) this.distances.set(node.alias, distances);
        return this.values(new Listed(listOf([...distances.keys()]), this.idLimit), 0);
      }
    }
  }

  private values(matcher: Matcher, frequency: number): Clause {
    return new Condition(matcher, Math.min(matcher.cost, this.index.ages.lastSerial), {
      kind: "value",
      weight: 1,
      frequency,
    });
  }

  private listed(runs: readonly Run[]): Matcher {
    return new Listed(gather(runs, this.idLimit), this.idLimit);
  }

  private words(node: Node & Pattern): Clause {
    const { census, textStructures, schema } = this.index;
    const scope = this.inScope(node.scope);
    const fields = scope.reduce((bits, { bit }) => bits | bit, 0);
    const hasTrie = textStructures.some(({ field }) => field.suffixTrie);
    const found = this.expand({ census, fields, hasTrie }, node);
    const isExact = node.kind === "term" || (hasTrie && (node.kind === "suffix" || node.kind === "infix"));
    const takesEmpty = (this.options.dialect ?? this.config.DEFAULT_DIALECT) > 1;
    const isReached = (term: Bytes): boolean => survivesTrie(term) && (takesEmpty || term !== "");
    const ids = isExact ? found : found.filter((id) => isReached(census.terms.termOf(id)));
    if (ids.length === 0) return NOTHING;
    const terms = ids.map((id) => this.wordOf(id, scope));
    const lookups = scope.map(({ terms: field }) => ({ field, ids }));
    const matcher = new AnyWord(lookups, this.idLimit);
    const { kind, weight = 1 } = node;
    const clause = new Terms(matcher, terms, kind === "term" ? weight : 1, this.idLimit, !schema.flags.has("NOFREQS"));
    // A pattern is a union, which bears the weight, even if it stands for only one word.
    return kind === "term" ? clause : new Union([clause], weight, this.idLimit);
  }

  private wordOf(id: number, scope: readonly Words[]): Term {
    const { text, census, textStructures, schema } = this.index;
    const term = text.termOf(id);
    const fields: Occurrences[] = [];
    for (const words of textStructures) {
      const { postings } = words.terms;
      if (postings.length(id) === 0) continue;
      const placed = schema.text.offsets ? words : undefined;
      fields.push(new Occurrences(postings, id, words.weightOf(term), scope.includes(words), placed));
    }
    return new Term(term, census.holdersOf(id), fields);
  }

  /** With several patterns, the weight counts twice: for each of them, and for their union. */
  private tags({ field, patterns, weight = 1 }: NodeOf<"tag">): Clause {
    const { census, tags, terms } = this.index.structureOf(field);
    const { postings } = terms;
    const clauses: Clause[] = [];
    for (const pattern of patterns) {
      const ids = this.expand({ census, fields: -1, hasTrie: field.suffixTrie }, pattern);
      const found = ids.map((id) => {
        const fields = postings.length(id) > 0 ? [new Occurrences(postings, id, 1, true, undefined)] : [];
        return new Term(tags.termOf(id), census.holdersOf(id), fields);
      });
      const matcher = new AnyTerm([{ field: terms, ids }], this.idLimit);
      const clause = new Terms(matcher, found, pattern.kind === "term" ? weight : 1, this.idLimit, false);
      if (ids.length > 0) clauses.push(ids.length > 1 ? new Union([clause], weight, this.idLimit) : clause);
    }
    if (clauses.length === 0) return NOTHING;
    return patterns.length > 1 ? new Union(clauses, weight, this.idLimit) : clauses[0];
  }

  private expand(vocabulary: Vocabulary, pattern: Pattern): number[] {
    const most = this.config.MAXPREFIXEXPANSIONS;
    const ids = termsMatching(vocabulary, pattern, this.config, most + 1);
    if (ids.length <= most) return ids;
    this.truncated.push(pattern);
    return ids.slice(0, most);
  }

  private inScope(scope: readonly RedisTextField[] | undefined): readonly Words[] {
    const { index } = this;
    if (!scope || (scope.length > 0 && index.schema.flags.has("NOFIELDS"))) return index.textStructures;
    return scope.map((field) => index.structureOf(field));
  }
}
