// Adds evidence up by a scorer's formula, for all its documents at once.
import { type DocList, numbersFor } from "../../../search/query/doc-list.js";
import { Places } from "../../../search/query/places.js";
import type { Evidence, GroupEvidence, OtherEvidence, TermEvidence } from "./evidence.js";
import type { Formula } from "./scorers.js";

/** Some documents, and a number for each. */
export interface Scored {
  readonly docs: DocList;
  readonly values: Float64Array;
}

export function sumsOf(evidence: Evidence, formula: Formula): Scored {
  if (evidence.kind === "term") return sumsOfTerms(evidence, formula);
  return "parts" in evidence ? sumsOfGroup(evidence, formula) : sumsOfOther(evidence, formula);
}

/** For the evidence of one document. */
export const sumOf = (evidence: Evidence, formula: Formula): number => sumsOf(evidence, formula).values[0];

function sumsOfTerms({ docs, weight, terms, found, frequencies }: TermEvidence, formula: Formula): Scored {
  const values = numbersFor(docs);
  for (let at = 0, nth = -1, rarity = 0; at < docs.length; at++) {
    // The documents of one term mostly come together.
    if (found[at] !== nth) rarity = formula.rarityOf(terms[(nth = found[at])]);
    values[at] = formula.ofTerm(weight, rarity, frequencies[at], docs[at]);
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
function sumsOfGroup({ kind, docs, weight, parts }: GroupEvidence, formula: Formula): Scored {
  const values = numbersFor(docs).fill(0);
  const takesBest = kind === "any" && formula.takesBest;
  let places: Places | undefined;
  for (const part of parts) {
    const sums = sumsOf(part, formula);
    if (parts.length === 1 && sums.docs.length === docs.length) return weighed(sums, weight);
    include(sums, values, sums.docs === docs ? undefined : (places ??= new Places(docs)), takesBest);
  }
  return weighed({ docs, values }, weight);
}

/** Without `places`, the part has the same documents in the same order. */
function include({ docs, values }: Scored, totals: Float64Array, places: Places | undefined, takesBest: boolean): void {
  for (let at = 0; at < docs.length; at++) {
    const place = places ? places.of(docs[at]) : at;
    if (place >= 0) totals[place] = takesBest ? Math.max(totals[place], values[at]) : totals[place] + values[at];
  }
}

/** Adding zero drops the sign of -0, as a sum that starts from zero does. */
function weighed(sums: Scored, weight: number): Scored {
  const { values } = sums;
  for (let at = 0; at < values.length; at++) values[at] = weight * (0 + values[at]);
  return sums;
}
