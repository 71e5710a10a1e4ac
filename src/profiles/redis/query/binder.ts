import type { Bytes } from "../../../base/bytes.js";
import { type Run, runOf } from "../../../base/int-lists.js";
import { runToEnd, type Work } from "../../../base/slices.js";
import { And, Not, Or, Passing } from "../../../search/query/compounds.js";
import { gather, select } from "../../../search/query/doc-list.js";
import { AnyTerm, Everything, Listed } from "../../../search/query/leaves.js";
import type { Lookup, Matcher } from "../../../search/query/matcher.js";
import type { TermIndex } from "../../../search/term-index.js";
import type { Config } from "../config.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import type { Words } from "../indexing/structures.js";
import { type Distances, widened } from "../indexing/vectors.js";
import type { RedisTextField } from "../schema.js";
import { ABSENCE, type Evidence, liesWithin, type Term } from "./evidence.js";
import type { Node, NodeOf, Pattern } from "./nodes.js";
import { type Occurrence, Occurrences } from "./occurrences.js";
import type { Options } from "./options.js";
import { termsMatching } from "./vocabulary.js";

/** A node bound to an index, and valid until its next write. */
export interface Clause {
  /** Finds the matches, a list at a time. */
  readonly matcher: Matcher;
  /** Explains one of them. Undefined if the document does not match. */
  readonly evidenceOf: (doc: number) => Evidence | undefined;
}

const lookupsIn = (structures: readonly Words[], ids: readonly number[]): Lookup[] =>
  structures.flatMap(({ words, stems }) => [words, stems].map((field) => ({ field, ids })));

/** Binds a query's nodes to an index. */
export class Binder {
  /** By alias: the distances that VECTOR_RANGE yields. */
  readonly distances = new Map<Bytes, Distances>();
  /** The patterns that stand for more terms than are looked for. */
  readonly truncated: Pattern[] = [];
  readonly occurrences: Occurrences;
  private readonly everything: Matcher;
  private readonly idLimit: number;
  private readonly texts: readonly Words[];

  constructor(
    private readonly index: RedisIndex,
    private readonly options: Options,
    private readonly config: Config,
  ) {
    this.occurrences = new Occurrences(index, config.MULTI_TEXT_SLOP);
    this.everything = new Everything(index.documents);
    this.idLimit = index.documents.idLimit;
    this.texts = index.textStructures;
  }

  *bind(node: Node): Work<Clause> {
    yield;
    const { weight = 1 } = node;
    if ("word" in node) return yield* this.words(node);
    if (node.kind === "tag") return yield* this.tags(node);
    if (!("children" in node)) return this.condition(node);
    const children: Clause[] = [];
    for (const child of node.children) children.push(yield* this.bind(child));
    if (children.length === 0) return this.condition({ kind: "nothing" });
    const [first] = children;
    switch (node.kind) {
      case "not":
        return {
          matcher: new Not(first.matcher, this.everything),
          evidenceOf: (doc) => (first.evidenceOf(doc) ? undefined : ABSENCE),
        };
      case "optional":
        return {
          matcher: this.everything,
          evidenceOf(doc) {
            const evidence = first.evidenceOf(doc);
            return evidence ? { ...evidence, weight } : ABSENCE;
          },
        };
      case "or":
        return {
          matcher: new Or(
            children.map(({ matcher }) => matcher),
            this.idLimit,
          ),
          evidenceOf(doc) {
            const parts = children.map((child) => child.evidenceOf(doc)).filter((part) => part !== undefined);
            return parts.length > 0 ? { kind: "any", weight, parts } : undefined;
          },
        };
      default:
        return this.conjunction(node, children);
    }
  }

  private conjunction(node: Node, children: Clause[]): Clause {
    const exact = node.kind === "phrase";
    const { weight = 1, slop = this.options.slop ?? -1 } = node;
    const inOrder = exact || (node.inOrder ?? this.options.inOrder ?? false);
    const reach = exact ? 0 : slop < 0 ? Infinity : slop;
    const isPositional = inOrder || reach < Infinity;
    // The order of the parts shows in the spread that TFIDF divides by.
    if (!inOrder) children.sort((a, b) => a.matcher.cost - b.matcher.cost);
    function evidenceOf(doc: number): Evidence | undefined {
      const parts: Evidence[] = [];
      for (const child of children) {
        const part = child.evidenceOf(doc);
        if (!part) return undefined;
        parts.push(part);
      }
      return isPositional && !liesWithin(parts, reach, inOrder) ? undefined : { kind: "all", weight, parts };
    }
    const matcher = new And(children.map((child) => child.matcher));
    return { matcher: isPositional ? this.verified(matcher, evidenceOf) : matcher, evidenceOf };
  }

  private *words(node: Node & Pattern): Work<Clause> {
    const { index } = this;
    const { weight = 1, scope } = node;
    if (node.word === "" && node.kind === "term") {
      const fields = this.inScope(scope).filter(({ field }) => field.indexesEmpty);
      return this.values(this.everything, weight, (doc) =>
        fields.some(({ field }) => index.field(field.alias)?.read(index.documents.valueOf(doc)) === ""),
      );
    }
    // Where any field has a suffix trie, only the words that are in it are found by their endings.
    const tries = this.texts.filter(({ field }) => field.suffixTrie);
    const isInTrie = (id: number): boolean =>
      tries.length === 0 || tries.some(({ trie }) => trie.has(index.text.termOf(id)));
    const ids = yield* this.expand(index.text, node, isInTrie);
    const terms = ids.map((id) => {
      this.occurrences.watch(id);
      return this.termOf(lookupsIn(this.texts, [id]));
    });
    const structures = this.inScope(scope);
    const isInScope = this.scopeTest(structures);
    return {
      matcher: new AnyTerm(lookupsIn(structures, ids), this.idLimit),
      // Of the words that a pattern stands for, only the first that a document has counts.
      evidenceOf: (doc) => {
        const found = this.occurrences.in(doc);
        const at = ids.findIndex((id) => isInScope(found.get(id)));
        if (at < 0) return undefined;
        const { frequency, positions } = found.get(ids[at]) as Occurrence;
        return { kind: "term", weight, term: terms[at], frequency, positions };
      },
    };
  }

  private *expand(terms: TermIndex, pattern: Pattern, isEligible?: (id: number) => boolean): Work<number[]> {
    const most = this.config.MAXPREFIXEXPANSIONS;
    const ids = yield* termsMatching(terms, pattern, this.config, most + 1, isEligible);
    if (ids.length > most) this.truncated.push(pattern);
    return ids.slice(0, most);
  }

  /** A group counts as one term. */
  private synonyms({ group, scope }: NodeOf<"synonyms">): Clause {
    const { index, occurrences } = this;
    const members = [...index.synonyms.membersOf(group)].flatMap(([word, since]) => {
      const id = index.text.idOf(word);
      return id === undefined ? [] : [{ id, since }];
    });
    const ids = members.map(({ id }) => id);
    for (const id of ids) occurrences.watch(id);
    const term = this.termOf(lookupsIn(this.texts, ids));
    const structures = this.inScope(scope);
    const isInScope = this.scopeTest(structures);
    function evidenceOf(doc: number): Evidence | undefined {
      const found = members.flatMap(
        ({ id, since }) => (index.facts[doc].serial >= since && occurrences.in(doc).get(id)) || [],
      );
      if (!found.some(isInScope)) return undefined;
      const frequency = found.reduce((sum, occurrence) => sum + occurrence.frequency, 0);
      const positions = found.flatMap((occurrence) => occurrence.positions).sort((a, b) => a - b);
      return { kind: "term", weight: 1, term, frequency, positions };
    }
    return { matcher: this.verified(new AnyTerm(lookupsIn(structures, ids), this.idLimit), evidenceOf), evidenceOf };
  }

  private *tags({ field, patterns, weight = 1 }: NodeOf<"tag">): Work<Clause> {
    const { tags, terms } = this.index.structureOf(field);
    const wanted = new Map<number, Term>();
    if (field.searchable)
      for (const pattern of patterns)
        for (const id of yield* this.expand(tags, pattern)) wanted.set(id, this.termOf([{ field: terms, ids: [id] }]));
    return {
      matcher: new AnyTerm([{ field: terms, ids: [...wanted.keys()] }], this.idLimit),
      evidenceOf(doc) {
        const parts: Evidence[] = [];
        for (const id of new Set(terms.contents.view(doc))) {
          const term = wanted.get(id);
          if (term) parts.push({ kind: "term", weight: 1, term, frequency: 1, positions: [] });
        }
        return parts.length > 0 ? { kind: "any", weight, parts } : undefined;
      },
    };
  }

  private condition(node: Exclude<Node, { children: unknown } | { word: unknown } | { kind: "tag" }>): Clause {
    const { index } = this;
    const { weight = 1 } = node;
    const listed = (runs: readonly Run[]): Matcher => new Listed(gather(runs, this.idLimit), this.idLimit);
    if (node.kind === "nothing" || ("field" in node && !node.field.searchable))
      return { matcher: listed([]), evidenceOf: () => undefined };
    switch (node.kind) {
      case "all":
        return { matcher: this.everything, evidenceOf: () => ({ kind: "wildcard", weight }) };
      case "synonyms":
        return this.synonyms(node);
      case "missing":
        return this.values(this.everything, weight, (doc) => index.facts[doc].missing?.includes(node.field) === true);
      case "keys": {
        const docs = new Set(node.keys.flatMap((key) => index.documents.idOf(key) ?? []));
        return this.values(listed([runOf(Int32Array.from(docs))]), weight, (doc) => docs.has(doc));
      }
      case "range": {
        const numbers = index.structureOf(node.field);
        const { evidenceOf } = this.values(this.everything, weight, (doc) => numbers.hasWithin(doc, node.range));
        return { matcher: listed(numbers.ordered.within(node.range)), evidenceOf };
      }
      case "circle": {
        const { center, meters } = node;
        const points = index.structureOf(node.field);
        return this.values(listed(points.candidates(center, meters)), weight, (doc) =>
          points.isWithin(doc, center, meters),
        );
      }
      case "near": {
        const distances = index.structureOf(node.field).within(widened(node.blob, node.field), node.radius);
        if (node.alias !== undefined) this.distances.set(node.alias, distances);
        return this.values(listed([runOf(Int32Array.from(distances.keys()))]), weight, (doc) => distances.has(doc));
      }
    }
  }

  /** A clause without terms, which matches those of the candidates that pass a test. */
  private values(candidates: Matcher, weight: number, test: (doc: number) => boolean): Clause {
    const evidence: Evidence = { kind: "value", weight };
    return { matcher: new Passing(candidates, test), evidenceOf: (doc) => (test(doc) ? evidence : undefined) };
  }

  private verified(candidates: Matcher, evidenceOf: Clause["evidenceOf"]): Matcher {
    return new Passing(candidates, (doc) => this.index.documents.isLive(doc) && evidenceOf(doc) !== undefined);
  }

  private termOf(lookups: readonly Lookup[]): Term {
    const { documents } = this.index;
    let count: number | undefined;
    const holders = (): Int32Array => runToEnd(new AnyTerm(lookups, this.idLimit).collect());
    return { documentCount: () => (count ??= select(holders(), (doc) => documents.isLive(doc)).length) };
  }

  private inScope(scope: readonly RedisTextField[] | undefined): readonly Words[] {
    if (!scope || (scope.length > 0 && this.index.schema.flags.has("NOFIELDS"))) return this.texts;
    return scope.map((field) => this.index.structureOf(field));
  }

  private scopeTest(structures: readonly Words[]): (occurrence: Occurrence | undefined) => boolean {
    const fields = structures.map(({ field }) => field);
    return (occurrence) => occurrence?.fields.some((field) => fields.includes(field)) === true;
  }
}
