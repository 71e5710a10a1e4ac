// Adds evidence up by a scorer's formula, for all its documents at once.
import { type DocList, numbersFor } from "../../../search/query/doc-list.js";
import type { Evidence, GroupEvidence, OtherEvidence, TermEvidence } from "./evidence.js";
import type { Formula } from "./scorers.js";

/** Some documents, and a number for each. */
export interface Scored {
  readonly docs: DocList;
  readonly values: Float64Array;
}

/** By document id. Only the sums that have just been set mean anything. */
let scratch = new Float64Array(0);

export function sumsOf(evidence: Evidence, formula: Formula, idLimit: number): Scored {
  if (evidence.kind === "term") return sumsOfTerms(evidence, formula);
  return "parts" in evidence ? sumsOfGroup(evidence, formula, idLimit) : sumsOfOther(evidence, formula);
}

/** Adds what a term gives each of its documents to that document's sum. */
function addTerms(
  { docs, weight, terms, ends, frequencies }: TermEvidence,
  formula: Formula,
  sums: Float64Array,
): void {
  for (let nth = 0, at = 0; at < docs.length; nth++) {
    const end = ends[nth];
    const rarity = at < end ? formula.rarityOf(terms[nth]) : 0;
    for (; at < end; at++) sums[docs[at]] += formula.ofTerm(weight, rarity, frequencies[at], docs[at]);
  }
}

function sumsOfTerms({ docs, weight, terms, ends, frequencies }: TermEvidence, formula: Formula): Scored {
  const values = numbersFor(docs);
  for (let nth = 0, at = 0; at < docs.length; nth++) {
    const end = ends[nth];
    const rarity = at < end ? formula.rarityOf(terms[nth]) : 0;
    for (; at < end; at++) values[at] = formula.ofTerm(weight, rarity, frequencies[at], docs[at]);
  }
  return { docs, values };
}

function sumsOfOther(evidence: OtherEvidence, formula: Formula): Scored {
  const { docs } = evidence;
  const values = numbersFor(docs);
  for (let at = 0; at < docs.length; at++) values[at] = formula.ofOther(evidence, docs[at]);
  return { docs, values };
}

/** The parts are added in their order, since the last digit depends on it. */
function sumsOfGroup({ kind, docs, weight, parts }: GroupEvidence, formula: Formula, idLimit: number): Scored {
  if (parts.length === 1 && parts[0].docs.length === docs.length)
    return weighed(sumsOf(parts[0], formula, idLimit), weight);
  const takesBest = kind === "any" && formula.takesBest;
  // Groups use the scratch themselves, so they come first. A term can be added as it is worked out.
  const partSums = parts.map((part) => (part.kind === "term" && !takesBest ? part : sumsOf(part, formula, idLimit)));
  if (scratch.length < idLimit) scratch = new Float64Array(2 * idLimit);
  const byDoc = scratch;
  zero(docs, byDoc);
  for (const part of partSums)
    if ("terms" in part) addTerms(part, formula, byDoc);
    else (takesBest ? keepHigher : add)(part, byDoc);
  return { docs, values: weighedSums(docs, weight, byDoc) };
}

// Each loop over documents is a function of its own. V8 compiles a long loop together with what surrounds it, and has
// to begin again whenever that meets a new kind of evidence.

/** Four at a time, as `marked` explains. */
function zero(docs: DocList, byDoc: Float64Array): void {
  for (let at = 0, last = docs.length - 1; at <= last; at += 4) {
    const a = docs[at];
    const b = docs[Math.min(at + 1, last)];
    const c = docs[Math.min(at + 2, last)];
    const d = docs[Math.min(at + 3, last)];
    byDoc[a] = byDoc[b] = byDoc[c] = byDoc[d] = 0;
  }
}

function weighedSums(docs: DocList, weight: number, byDoc: Float64Array): Float64Array {
  const values = numbersFor(docs);
  for (let at = 0; at < docs.length; at++) values[at] = weight * byDoc[docs[at]];
  return values;
}

function add({ docs, values }: Scored, byDoc: Float64Array): void {
  for (let at = 0; at < docs.length; at++) byDoc[docs[at]] += values[at];
}

function keepHigher({ docs, values }: Scored, byDoc: Float64Array): void {
  for (let at = 0; at < docs.length; at++) byDoc[docs[at]] = Math.max(byDoc[docs[at]], values[at]);
}

/** Adding zero drops the sign of -0, as a sum that starts from zero does. */
function weighed(sums: Scored, weight: number): Scored {
  const { values } = sums;
  for (let at = 0; at < values.length; at++) values[at] = weight * (0 + values[at]);
  return sums;
}
