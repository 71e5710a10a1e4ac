import type { Bytes } from "../../../base/bytes.js";
import { isPauseDue, runToEnd, type Work } from "../../../base/slices.js";
import { type DocList, listOf, numbersFor } from "../../../search/query/doc-list.js";
import { type Evidence, type GroupEvidence, spreadOf, type TermEvidence } from "./evidence.js";
import { fixed, type Formula, type Scorer } from "./scorers.js";

/** A line of EXPLAINSCORE, alone or with those that it sums up. */
export type Explanation = Bytes | [Bytes, Explanation[]];

/** Of finding the evidence for one document by itself. */
const SPREAD_EFFORT = 2048;

/** By document id. Only the sums that have just been set mean anything. */
let scratch = new Float64Array(0);

/** Scores the matches of a query all at once, a clause at a time. */
export class Scores {
  private scores: Float64Array | undefined;
  /** What relative scores are shares of. */
  private highest = 1;
  private byDoc: Map<number, number> | undefined;

  constructor(
    private readonly docs: DocList,
    private readonly scorer: Scorer,
    /** `isAfresh` is for one document, which Redis looks up again. */
    private readonly evidenceFor: (docs: DocList, isAfresh?: boolean) => Evidence,
    private readonly idLimit: number,
  ) {}

  /** One for each of the matches. */
  *all(): Work<Float64Array> {
    if (this.scores) return this.scores;
    const { scorer, docs } = this;
    const evidence = scorer.formula && this.evidenceFor(docs);
    if (isPauseDue(docs.length)) yield;
    const scores = evidence ? this.sumsOf(evidence, scorer.formula) : numbersFor(docs);
    if (scorer.needsSpread)
      for (let at = 0; at < docs.length; at++) {
        const spread = evidence && "parts" in evidence ? spreadOf(this.evidenceOf(docs[at])) : 1;
        scores[at] = scorer.finish(scores[at], docs[at], spread);
        if (isPauseDue(SPREAD_EFFORT)) yield;
      }
    else this.finish(scores, docs);
    if (!scorer.isRelative) return (this.scores = scores);
    const highest = (this.highest = scores.reduce((a, b) => Math.max(a, b), 0) || 1);
    return (this.scores = scores.map((score) => score / highest));
  }

  of(doc: number): number {
    if (!this.byDoc) {
      const byDoc = (this.byDoc = new Map());
      runToEnd(this.all()).forEach((score, at) => byDoc.set(this.docs[at], score));
    }
    return this.byDoc.get(doc) as number;
  }

  among(docs: DocList): Scores {
    return new Scores(docs, this.scorer, this.evidenceFor, this.idLimit);
  }

  evidenceOf(doc: number): Evidence {
    return this.evidenceFor(listOf([doc]));
  }

  /** As when Redis looks a hit up again, to highlight it. */
  wholeEvidenceOf(doc: number): Evidence {
    return this.evidenceFor(listOf([doc]), true);
  }

  explain(doc: number): Explanation {
    const { scorer } = this;
    const { formula } = scorer;
    const verdict = scorer.verdict?.(doc);
    if (verdict !== undefined || !formula) return verdict ?? scorer.describe(0, doc, 1)[0];
    const evidence = this.evidenceOf(doc);
    const [sum] = this.sumsOf(evidence, formula);
    const lines = scorer.isRelative
      ? [
          `Final BM25STD.NORM: ${fixed(this.of(doc))} = Original Score: ${fixed(scorer.finish(sum, doc, 1))} / Max Score: ${fixed(this.highest)}`,
        ]
      : scorer.describe(sum, doc, spreadOf(evidence));
    return lines.reduce<Explanation>((inner, line) => [line, [inner]], this.describe(evidence, formula, doc));
  }

  private finish(sums: Float64Array, docs: DocList): void {
    const { scorer } = this;
    for (let at = 0; at < docs.length; at++) sums[at] = scorer.finish(sums[at], docs[at], 1);
  }

  private describe(evidence: Evidence, formula: Formula, doc: number): Explanation {
    const { weight } = evidence;
    if ("parts" in evidence)
      return [
        formula.describeGroup(weight, this.sumsOf({ ...evidence, weight: 1 }, formula)[0]),
        evidence.parts.map((part) => this.describe(part, formula, doc)),
      ];
    const [score] = this.sumsOf(evidence, formula);
    if (evidence.kind !== "term") return formula.describeOther(score, evidence, doc);
    return formula.describeTerm(score, weight, evidence.terms[evidence.found[0]], evidence.frequencies[0], doc);
  }

  /** One for each document of the evidence. */
  private sumsOf(evidence: Evidence, formula: Formula): Float64Array {
    if ("parts" in evidence) return this.sumsOfGroup(evidence, formula);
    if (evidence.kind === "term") return sumsOfTerms(evidence, formula);
    const { docs } = evidence;
    const sums = numbersFor(docs);
    for (let at = 0; at < docs.length; at++) sums[at] = formula.ofOther(evidence, docs[at]);
    return sums;
  }

  /** The parts are added in their order, since the last digit depends on it. */
  private sumsOfGroup({ kind, docs, weight, parts }: GroupEvidence, formula: Formula): Float64Array {
    const partSums = parts.map((part) => this.sumsOf(part, formula));
    if (scratch.length < this.idLimit) scratch = new Float64Array(2 * this.idLimit);
    const byDoc = scratch;
    for (let at = 0; at < docs.length; at++) byDoc[docs[at]] = 0;
    const include = kind === "any" && formula.takesBest ? keepHigher : add;
    for (let nth = 0; nth < parts.length; nth++) include(parts[nth].docs, partSums[nth], byDoc);
    const sums = numbersFor(docs);
    for (let at = 0; at < docs.length; at++) sums[at] = weight * byDoc[docs[at]];
    return sums;
  }
}

function sumsOfTerms({ docs, weight, terms, found, frequencies }: TermEvidence, formula: Formula): Float64Array {
  const rarities = numbersFor(terms);
  for (let at = 0; at < terms.length; at++) rarities[at] = formula.rarityOf(terms[at]);
  const sums = numbersFor(docs);
  for (let at = 0; at < docs.length; at++)
    sums[at] = formula.ofTerm(weight, rarities[found[at]], frequencies[at], docs[at]);
  return sums;
}

function add(docs: DocList, sums: Float64Array, byDoc: Float64Array): void {
  for (let at = 0; at < docs.length; at++) byDoc[docs[at]] += sums[at];
}

function keepHigher(docs: DocList, sums: Float64Array, byDoc: Float64Array): void {
  for (let at = 0; at < docs.length; at++) byDoc[docs[at]] = Math.max(byDoc[docs[at]], sums[at]);
}
