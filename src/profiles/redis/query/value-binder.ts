import type { Bytes } from "../../../base/bytes.js";
import { type Run, runOf } from "../../../base/int-lists.js";
import { runToEnd } from "../../../base/slices.js";
import { pointAt } from "../../../search/geo/cells.js";
import { circle, scoreRangesOf } from "../../../search/geo/cover.js";
import { metersBetween } from "../../../search/geo/point.js";
import { isWithin } from "../../../search/numeric/ordered-values.js";
import { Passing } from "../../../search/query/compounds.js";
import { gather, listOf } from "../../../search/query/doc-list.js";
import { InRange, Listed } from "../../../search/query/leaves.js";
import type { Matcher } from "../../../search/query/matcher.js";
import type { Distances } from "../../../search/vector/field.js";
import type { Bucket, Entry } from "../indexing/buckets.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { widened } from "../indexing/vectors.js";
import { type Clause, Condition, NOTHING, type Traits } from "./clauses.js";
import { Cells, Union } from "./groups.js";
import { KeyList } from "./key-list.js";
import type { NodeOf } from "./nodes.js";

type Manner = Omit<Traits, "estimate">;

const SHAPES: Manner = { kind: "virtual", weight: 0, frequency: 0, tires: "by-skipping" };
const VECTORS: Manner = { kind: "value", weight: 1, frequency: 0, tires: "always" };

/** Makes the clauses that have no terms. */
export class ValueBinder {
  /** The VECTOR_RANGE clauses that yield their distances. */
  readonly yields: { alias: Bytes; clause: Clause; distances: Distances }[] = [];
  /** Whether any of the clauses is one that tires. */
  hasLists = false;
  private readonly idLimit: number;

  constructor(
    private readonly index: RedisIndex,
    private readonly everything: Matcher,
  ) {
    this.idLimit = index.documents.idLimit;
  }

  bind(node: NodeOf<"all" | "missing" | "keys" | "range" | "circle" | "shape" | "near">): Clause {
    const { index, everything } = this;
    const { documents, history } = index;
    switch (node.kind) {
      case "all": {
        const ghosts = (): Iterable<number> => history?.ghosts ?? [];
        const { weight = 1 } = node;
        return new Condition(everything, {
          kind: "wildcard",
          weight,
          frequency: 1,
          estimate: documents.size + 1,
          ghosts,
        });
      }
      case "missing": {
        const docs = listOf([...index.lacking(node.field)]);
        const ranks = history?.lacking(node.field);
        const { length: estimate } = ranks ?? docs;
        if (estimate === 0) return NOTHING;
        const traits = { kind: "wildcard", weight: 0, frequency: 1, estimate, ghosts: () => ranks ?? [] } as const;
        return new Condition(new Listed(docs, this.idLimit), traits);
      }
      case "keys": {
        const docs = node.keys.flatMap((key) => documents.idOf(key) ?? []);
        return new KeyList(this.gathered([runOf(listOf(docs))]), docs);
      }
      case "range":
        return this.range(node);
      case "circle":
        return this.circle(node);
      case "shape": {
        const matcher = new Passing(everything, index.structureOf(node.field).testFor(node.relation, node.text));
        return this.list(history ? new Listed(runToEnd(matcher.collect()), this.idLimit) : matcher, SHAPES);
      }
      case "near": {
        const distances = index.structureOf(node.field).within(widened(node.blob, node.field), node.radius);
        if (distances.size === 0) return NOTHING;
        const clause = this.list(new Listed(listOf([...distances.keys()]), this.idLimit), VECTORS);
        if (node.alias !== undefined) this.yields.push({ alias: node.alias, clause, distances });
        return clause;
      }
    }
  }

  private range({ field, range }: NodeOf<"range">): Clause {
    const { min, max } = range;
    const numbers = this.index.structureOf(field);
    return this.numbers(
      numbers.hasLists ? this.gathered(numbers.ordered.within(range)) : new InRange(numbers, range),
      this.index.history?.bucketsOf(field).touching(min, max),
      (value) => isWithin(range, value),
    );
  }

  /** To Redis it is a union of the cells that cover it, of which only the first speaks whose buckets have a document. */
  private circle({ field, center, meters }: NodeOf<"circle">): Clause {
    const { history, ages } = this.index;
    const points = this.index.structureOf(field);
    const area = circle(center, meters);
    const among = (runs: readonly Run[], buckets?: readonly Bucket[]): Clause =>
      this.numbers(
        new Passing(this.gathered(runs), (doc) => points.isWithin(doc, center, meters)),
        buckets,
        (score) => area.contains(pointAt(score)),
        true,
      );
    if (!history) return among(points.candidates(center, meters));

    // Of a document's several places, only one that is in the circle counts for its cell.
    const docOf = ({ rank, value }: Entry): number | undefined => {
      const doc = ages.docAt(rank);
      return doc !== undefined && points.hasSeveral(doc) && metersBetween(center, pointAt(value)) > meters
        ? undefined
        : doc;
    };
    const cells: Clause[] = [];
    const taken = new Set<number | undefined>([undefined]);
    for (const [from, to] of scoreRangesOf(area)) {
      const buckets = history.bucketsOf(field).touching(from, to);
      const docs = buckets.flatMap(({ entries }) => entries.map(docOf));
      const fresh = docs.filter((doc): doc is number => !taken.has(doc));
      for (const doc of fresh) taken.add(doc);
      if (buckets.length > 0) cells.push(among([runOf(listOf(fresh))], buckets));
    }
    return cells.length > 1 ? new Cells(cells, 1, this.idLimit) : (cells[0] ?? NOTHING);
  }

  private numbers(
    matcher: Matcher,
    buckets: readonly Bucket[] | undefined,
    accepts: (value: number) => boolean,
    isCell = false,
  ): Clause {
    if (buckets?.length === 0) return NOTHING;
    const { history, ages } = this.index;
    const estimate = buckets?.reduce((sum, { size }) => sum + size, 0) ?? Math.min(matcher.cost, ages.lastSerial);
    function* ghosts(): Iterable<number> {
      for (const { entries } of isCell || history?.ghosts.size ? (buckets ?? []) : [])
        for (const { rank, value } of entries) if ((isCell || history?.ghosts.has(rank)) && accepts(value)) yield rank;
    }
    const lastListed = (): number => buckets?.[0].entries.at(-1)?.rank ?? 0;
    const clause = new Condition(matcher, { kind: "value", weight: 1, frequency: 1, estimate, ghosts, lastListed });
    return buckets?.length === 1 ? clause : new Union([clause], 1, this.idLimit);
  }

  private list(matcher: Matcher, manner: Manner): Clause {
    this.hasLists = true;
    return new Condition(matcher, { estimate: matcher.cost, ...manner });
  }

  private gathered(runs: readonly Run[]): Matcher {
    return new Listed(gather(runs, this.idLimit), this.idLimit);
  }
}
