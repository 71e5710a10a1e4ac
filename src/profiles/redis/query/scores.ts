import type { Bytes } from "../../../base/bytes.js";
import { isPauseDue, runToEnd, type Work } from "../../../base/slices.js";
import { type DocList, listOf, numbersFor } from "../../../search/query/doc-list.js";
import { type Evidence, spreadOf, speakingTermOf } from "./evidence.js";
import { fixed, type Formula, type Scorer } from "./scorers.js";
import { type Scored, sumsOf } from "./sums.js";

/** A line of EXPLAINSCORE, alone or with those that it sums up. */
export type Explanation = Bytes | [Bytes, Explanation[]];

/** Of finding the evidence for one document by itself. */
const SPREAD_EFFORT = 2048;

/** Scores the matches of a query all at once, a clause at a time. */
export class Scores {
  private scores: Scored | undefined;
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

  /** The matches, in an order of their own. */
  *all(): Work<Scored> {
    if (this.scores) return this.scores;
    const { scorer } = this;
    const evidence = scorer.formula && this.evidenceFor(this.docs);
    if (isPauseDue(this.docs.length)) yield;
    const scored = evidence
      ? sumsOf(evidence, scorer.formula, this.idLimit)
      : { docs: this.docs, values: numbersFor(this.docs) };
    const { docs, values } = scored;
    if (scorer.needsSpread)
      for (let at = 0; at < docs.length; at++) {
        const spread = evidence && "parts" in evidence ? spreadOf(this.evidenceOf(docs[at])) : 1;
        values[at] = scorer.finish(values[at], docs[at], spread);
        if (isPauseDue(SPREAD_EFFORT)) yield;
      }
    else if (!scorer.leavesSums) this.finish(scored);
    if (!scorer.isRelative) return (this.scores = scored);
    const highest = (this.highest = values.reduce((a, b) => Math.max(a, b), 0) || 1);
    return (this.scores = { docs, values: values.map((score) => score / highest) });
  }

  of(doc: number): number {
    if (!this.byDoc) {
      const { docs, values } = runToEnd(this.all());
      const byDoc = (this.byDoc = new Map());
      values.forEach((score, at) => byDoc.set(docs[at], score));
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
    const sum = this.sumOf(evidence, formula);
    const lines = scorer.isRelative
      ? [
          `Final BM25STD.NORM: ${fixed(this.of(doc))} = Original Score: ${fixed(scorer.finish(sum, doc, 1))} / Max Score: ${fixed(this.highest)}`,
        ]
      : scorer.describe(sum, doc, spreadOf(evidence));
    return lines.reduce<Explanation>((inner, line) => [line, [inner]], this.describe(evidence, formula, doc));
  }

  /** For the evidence of one document. */
  private sumOf(evidence: Evidence, formula: Formula): number {
    return sumsOf(evidence, formula, this.idLimit).values[0];
  }

  private finish({ docs, values }: Scored): void {
    const { scorer } = this;
    for (let at = 0; at < docs.length; at++) values[at] = scorer.finish(values[at], docs[at], 1);
  }

  private describe(evidence: Evidence, formula: Formula, doc: number): Explanation {
    const { weight } = evidence;
    if ("parts" in evidence)
      return [
        formula.describeGroup(weight, this.sumOf({ ...evidence, weight: 1 }, formula)),
        evidence.parts.map((part) => this.describe(part, formula, doc)),
      ];
    const score = this.sumOf(evidence, formula);
    if (evidence.kind !== "term") return formula.describeOther(score, evidence, doc);
    return formula.describeTerm(score, weight, speakingTermOf(evidence), evidence.frequencies[0], doc);
  }
}
