// Takes a query apart by running each of its clauses, so that no count or verdict can disagree with FT.SEARCH.
import type { Bytes } from "../../base/bytes.js";
import type { Work } from "../../base/slices.js";
import { childrenOf, type Filter, isStemmed, type Query } from "../../search/query/query.js";
import type { SearchIndex } from "../../search/search-index.js";
import { fieldsOf, whatOf } from "../../testing/clause-names.js";
import type { Clause, Spelled } from "../api.js";
import { whileStill } from "../looking.js";
import { spell } from "../spelling.js";
import type { Engine } from "./search.js";

/** A larger tree is cut short. */
const MOST_CLAUSES = 200;
const MOST_NEAR_MISSES = 5;

/** A clause without parts that a key passes. */
export interface Finding {
  readonly filter: Filter;
  readonly isNegated: boolean;
  /** Whether it stands for a word, where only the profile can tell. */
  readonly finds?: (word: Bytes) => boolean;
}

interface Outcome {
  readonly count: number;
  readonly first: readonly Bytes[];
  /** Those of the keys asked about that pass. */
  readonly passing: ReadonlyMap<Bytes, Finding["finds"]>;
}

const isOneTerm = (filter: Filter): boolean => filter.kind === "or" && filter.isOneTerm === true;

/** The clauses within it that the query spelled. */
const partsOf = (filter: Filter): readonly Filter[] => (isOneTerm(filter) ? [] : childrenOf(filter));

/** A stem is named only where it differs from its word. */
function nameOf(filter: Filter, index: SearchIndex): Bytes {
  if (isOneTerm(filter)) return `${nameOf(childrenOf(filter)[0], index)} (in any form)`;
  const isOwnStem = isStemmed(filter) && index.text.analyzer.stem(filter.word) === filter.word;
  return whatOf(isOwnStem ? { ...filter, stemmed: false } : filter, index);
}

/** What a query asks for, without what it forbids. A phrase is nearly met by a key that has one of its words. */
function wishesOf(filter: Filter): Filter[] {
  if (filter.kind === "not") return [];
  if (filter.kind !== "phrase") return partsOf(filter).length > 0 ? partsOf(filter).flatMap(wishesOf) : [filter];
  return [
    filter,
    ...filter.words.map((word): Filter => ({ kind: "term", word, stemmed: false, fields: filter.fields })),
  ];
}

function whereOf(filter: Filter, { textFields }: SearchIndex): Spelled | undefined {
  const fields = fieldsOf(filter);
  if (fields.length === 0 || (fields.length > 1 && fields.length === textFields.length)) return undefined;
  return spell(fields.map(({ alias }) => `@${alias}`).join(", "));
}

/** The clauses of one query. Writers get their turn between any two runs. */
export class Clauses {
  /** By key, once `tree` has run. */
  readonly findings = new Map<Bytes, Finding[]>();
  private left = MOST_CLAUSES;

  constructor(
    private readonly engine: Engine,
    private readonly index: SearchIndex,
    private readonly query: Query,
  ) {}

  /** Some keys that pass the rarest of the things that the query asks for. */
  async nearMisses(): Promise<readonly Bytes[]> {
    let rarest: Outcome | undefined;
    for (const filter of wishesOf(this.query.filter).slice(0, MOST_CLAUSES)) {
      const outcome = await this.run({ filter }, []);
      if (outcome.count > 0 && outcome.count < (rarest?.count ?? Infinity)) rarest = outcome;
    }
    return rarest?.first ?? [];
  }

  /** Says of each clause whether `picked` passes it, and gathers the findings of all the keys. */
  async tree(keys: readonly Bytes[], picked: Bytes | undefined): Promise<Clause> {
    const clauseOf = (name: Bytes, { count, passing }: Outcome, children: Clause[]): Clause => ({
      name: spell(name),
      count,
      passes: picked === undefined ? undefined : passing.has(picked),
      children,
    });
    const visit = async (filter: Filter, isNegated: boolean): Promise<Clause> => {
      const outcome = await this.run({ filter }, keys);
      const parts = partsOf(filter);
      if (parts.length === 0)
        for (const [key, finds] of outcome.passing)
          this.findings.set(key, [...(this.findings.get(key) ?? []), { filter, isNegated, finds }]);
      const children: Clause[] = [];
      while (children.length < parts.length && this.left-- > 0)
        children.push(await visit(parts[children.length], isNegated !== (filter.kind === "not")));
      const cut = children.length < parts.length ? ` (${parts.length - children.length} parts not shown)` : "";
      return { ...clauseOf(nameOf(filter, this.index) + cut, outcome, children), where: whereOf(filter, this.index) };
    };

    const { filter, knn } = this.query;
    const root = await visit(filter, false);
    if (!knn) return root;
    return clauseOf(`the ${knn.k} nearest in @${knn.field.alias} of`, await this.run(this.query, keys), [root]);
  }

  private run(query: Query, keys: readonly Bytes[]): Promise<Outcome> {
    return whileStill(this.index, this.outcomeOf(query, keys));
  }

  private *outcomeOf(query: Query, keys: readonly Bytes[]): Work<Outcome> {
    const { engine, index } = this;
    const { documents } = index;
    const { docs, wordsFoundIn } = yield* engine.profile.findMatches(engine.search, index, query);
    const passing = new Map<Bytes, Finding["finds"]>();
    for (const key of keys) {
      const doc = documents.idOf(key) ?? -1;
      if (docs.includes(doc)) passing.set(key, partsOf(query.filter).length > 0 ? undefined : wordsFoundIn?.(doc));
    }
    const first = Array.from(docs.subarray(0, MOST_NEAR_MISSES), (doc) => documents.keyOf(doc));
    return { count: docs.length, first, passing };
  }
}
