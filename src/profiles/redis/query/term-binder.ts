import type { Bytes } from "../../../base/bytes.js";
import { prefetchTexts } from "../../../base/int-lists.js";
import type { Postings } from "../../../search/postings.js";
import { AnyTerm, AnyWord } from "../../../search/query/leaves.js";
import type { Config } from "../config.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import type { Tags } from "../indexing/structures.js";
import type { Words } from "../indexing/words.js";
import type { RedisTextField } from "../schema.js";
import { type Clause, NOTHING, Terms } from "./clauses.js";
import { Union } from "./groups.js";
import type { Node, NodeOf, Pattern } from "./nodes.js";
import type { Options } from "./options.js";
import { Occurrences, Term } from "./terms.js";
import { goesByEndings, survivesTrie, scansAllTags, termsMatching, type Vocabulary } from "./vocabulary.js";

/** Makes the clauses for words and tags. */
export class TermBinder {
  /** The patterns that stand for more terms than are looked for. */
  readonly truncated: Pattern[] = [];
  /** Whether any union has more branches than UNION_ITERATOR_HEAP. */
  hasCrowds = false;
  private readonly idLimit: number;

  constructor(
    private readonly index: RedisIndex,
    private readonly options: Options,
    private readonly config: Config,
  ) {
    this.idLimit = index.documents.idLimit;
  }

  words(node: Node & Pattern): Clause {
    const { census, textStructures, schema } = this.index;
    const scope = this.inScope(node.scope);
    const fields = scope.reduce((bits, { bit }) => bits | bit, 0);
    const hasTrie = textStructures.some(({ field }) => field.suffixTrie);
    const found = this.expand({ census, fields, hasTrie }, node);
    const isExact = node.kind === "term" || (hasTrie && goesByEndings(node));
    const takesEmpty = (this.options.dialect ?? this.config.DEFAULT_DIALECT) > 1;
    const isReached = (term: Bytes): boolean => survivesTrie(term) && (takesEmpty || term !== "");
    if (found.length > 1) prefetchTexts(found.map((id) => census.terms.termOf(id)));
    const ids = isExact ? found : found.filter((id) => isReached(census.terms.termOf(id)));
    if (ids.length === 0) return NOTHING;
    const clauseFor = (ids: readonly number[], weight = 1): Clause => {
      const lookups = scope.map(({ terms: field }) => ({ field, ids }));
      // The fields that are not in scope count for the frequencies.
      if (ids.length > 1) for (const { terms } of textStructures) terms.postings.prefetch(ids);
      const terms = ids.map((id) => this.wordOf(id, scope));
      return new Terms(new AnyWord(lookups, this.idLimit), terms, weight, !schema.flags.has("NOFREQS"));
    };
    // A pattern is a union, which bears the weight, even if it stands for only one word.
    return node.kind === "term" ? clauseFor(ids, node.weight) : this.patternOf(ids, clauseFor, node.weight);
  }

  /** With several patterns, the weight counts twice: for each of them, and for their union. */
  tags({ field, patterns, weight = 1 }: NodeOf<"tag">): Clause {
    const structure = this.index.structureOf(field);
    const clauseFor = (ids: readonly number[], weight = 1): Clause => {
      const matcher = new AnyTerm([{ field: structure.terms, ids }], this.idLimit);
      const terms = ids.map((id) => this.tagOf(id, structure));
      return new Terms(matcher, terms, weight, false);
    };
    const clauses: Clause[] = [];
    for (const pattern of patterns) {
      const ids = this.expand(
        { census: structure.census, fields: -1, hasTrie: field.suffixTrie, isTag: true },
        pattern,
      );
      if (ids.length > 1) clauses.push(this.patternOf(ids, clauseFor, weight));
      else if (ids.length > 0) clauses.push(clauseFor(ids, pattern.kind === "term" ? weight : 1));
      // Having gone through all tags in vain, Redis is left with a union of none, which still counts as a branch.
      else if (scansAllTags(pattern, field) && this.index.isInUse(field))
        clauses.push(new Union([NOTHING], weight, this.idLimit));
    }
    if (clauses.length === 0) return NOTHING;
    return patterns.length > 1 ? this.unionOf(clauses, weight) : clauses[0];
  }

  unionOf(branches: readonly Clause[], weight: number): Clause {
    return new Union(branches, weight, this.idLimit, this.areCrowd(branches) ? "all" : undefined);
  }

  private areCrowd({ length }: readonly unknown[]): boolean {
    const areMany = length > this.config.UNION_ITERATOR_HEAP && this.index.history !== undefined;
    this.hasCrowds ||= areMany;
    return areMany;
  }

  private patternOf(ids: readonly number[], clauseFor: (ids: readonly number[]) => Clause, weight = 1): Clause {
    if (!this.areCrowd(ids)) return new Union([clauseFor(ids)], weight, this.idLimit);
    const branches = ids.map((id) => clauseFor([id]));
    return new Union(branches, weight, this.idLimit, "one");
  }

  private wordOf(id: number, scope: readonly Words[]): Term {
    const { text, census, textStructures, schema, history } = this.index;
    const term = text.termOf(id);
    const fields: Occurrences[] = [];
    let ghostly: Occurrences[] | undefined;
    for (const words of textStructures) {
      const { postings } = words.terms;
      const buried = history?.postingsWith(id, words.terms);
      const isLive = postings.length(id) > 0;
      if (!isLive && !buried) continue;
      const weight = words.weightOf(term);
      const isInScope = scope === textStructures || scope.includes(words);
      const { offsets } = schema.text;
      if (isLive) fields.push(new Occurrences(postings.run(id), weight, isInScope, offsets));
      if (buried) (ghostly ??= []).push(new Occurrences(buried.run(id), weight, isInScope, offsets));
    }
    return new Term(term, census.holdersOf(id), fields, ghostly && new Term(term, 0, ghostly));
  }

  private tagOf(id: number, { census, tags, terms }: Tags): Term {
    const tag = tags.termOf(id);
    const within = (postings: Postings): Occurrences[] =>
      postings.length(id) > 0 ? [new Occurrences(postings.run(id), 1, true, false)] : [];
    const buried = this.index.history?.postingsWith(id, terms);
    return new Term(tag, census.holdersOf(id), within(terms.postings), buried && new Term(tag, 0, within(buried)));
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
    if (!scope || index.schema.flags.has("NOFIELDS")) return index.textStructures;
    return scope.map((field) => index.structureOf(field));
  }
}
