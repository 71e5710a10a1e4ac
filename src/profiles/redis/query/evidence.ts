import type { DocList } from "../../../search/query/doc-list.js";
import { Positions } from "../../../search/query/positions.js";
import type { Tally } from "./tally.js";
import type { Term } from "./terms.js";

/** Of the terms that a pattern stands for, only the first that a document has counts. */
export interface TermEvidence extends Tally {
  readonly kind: "term";
  readonly weight: number;
  readonly terms: readonly Term[];
}

/** For the evidence of one document. */
export const speakingTermOf = ({ terms, ends }: TermEvidence): Term => terms[ends.indexOf(1)];

/**
 * A match without a term. A "value" is a number or a distance, and the others are of nothing that is in the index.
 * Redis takes a match of `*` for a word that every document has once.
 */
export interface OtherEvidence {
  readonly kind: "value" | "virtual" | "wildcard";
  readonly docs: DocList;
  readonly weight: number;
  readonly frequency: number;
}

/** The parts of an "either" have no document in common, and stand for it each in its own. */
export interface GroupEvidence {
  readonly kind: "all" | "any" | "either";
  readonly docs: DocList;
  readonly weight: number;
  readonly parts: readonly Evidence[];
}

/**
 * Why some documents match a clause. Scores, their explanations and highlights are all read from it. The evidence for
 * one document has only parts that it matches; that for more may have parts that cover further documents.
 */
export type Evidence = TermEvidence | OtherEvidence | GroupEvidence;

/** For a match that counts for nothing. */
export const noEvidence = (docs: DocList): Evidence => ({ kind: "value", docs, weight: 1, frequency: 0 });

export const withWeight = (evidence: Evidence, weight: number): Evidence =>
  evidence.kind === "either"
    ? { ...evidence, parts: evidence.parts.map((part) => withWeight(part, weight)) }
    : { ...evidence, weight };

/** The terms in the evidence for one document. */
export function termsOf(evidence: Evidence): Term[] {
  if ("parts" in evidence) return evidence.parts.flatMap(termsOf);
  return evidence.kind === "term" ? [speakingTermOf(evidence)] : [];
}

export function positionsOf(terms: readonly Term[], doc: number): number[] {
  const positions = new Positions();
  for (const term of terms) term.read(doc, positions);
  return positions.toArray();
}

function leastDistance(a: readonly number[], b: readonly number[]): number {
  // Redis takes a group without positions to lie two places before the first word.
  if (a.length === 0 || b.length === 0) return (a[0] ?? b[0] ?? -2) + 2;
  let least = Infinity;
  // It is content with neighbours, even if the parts share a word further on.
  for (let inA = 0, inB = 0; least > 1 && inA < a.length && inB < b.length; a[inA] < b[inB] ? inA++ : inB++)
    least = Math.min(least, Math.abs(a[inA] - b[inB]));
  return least;
}

const isVirtual = ({ kind }: Evidence): boolean => kind === "virtual" || kind === "wildcard";

export const measureOf = ({
  kind,
  frequency,
}: {
  kind: string;
  frequency?: number;
}): "number" | "distance" | undefined => (kind !== "value" ? undefined : frequency === 0 ? "distance" : "number");

/** Redis looks for positions in a group, even in vain, unless all of it is virtual, or it mixes only the two measures. */
function seemsPlaced(evidence: Evidence): boolean {
  if (!("parts" in evidence) || evidence.parts.every(isVirtual)) return false;
  const measures = new Set(evidence.parts.map(measureOf));
  return measures.has(undefined) || measures.size < 2;
}

/** What the older scorers divide by: how far apart the parts of one document's evidence lie, taken in pairs. */
export function spreadOf(evidence: Evidence): number {
  if (!("parts" in evidence) || evidence.parts.length < 2) return 1;
  const lists = evidence.parts
    .map((part) => positionsOf(termsOf(part), evidence.docs[0]))
    .filter((positions, at) => positions.length > 0 || seemsPlaced(evidence.parts[at]));
  let squares = 0;
  for (let at = 1; at < lists.length; at++) squares += leastDistance(lists[at - 1], lists[at]) ** 2;
  return squares > 0 ? Math.floor(Math.sqrt(squares)) : evidence.parts.length - 1;
}
