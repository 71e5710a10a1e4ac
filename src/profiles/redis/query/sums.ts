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
function sumsOfGroup({ kind, docs, weight, parts }: GroupEvidence, formula: Formula, idLimit: number): Scored {
  const partSums = parts.map((part) => sumsOf(part, formula, idLimit));
  if (parts.length === 1 && partSums[0].docs.length === docs.length) return weighed(partSums[0], weight);
  if (scratch.length < idLimit) scratch = new Float64Array(2 * idLimit);
  const byDoc = scratch;
  for (let at = 0; at < docs.length; at++) byDoc[docs[at]] = 0;
  const include = kind === "any" && formula.takesBest ? keepHigher : add;
  for (const sums of partSums) include(sums, byDoc);
  const values = numbersFor(docs);
  for (let at = 0; at < docs.length; at++) values[at] = weight * byDoc[docs[at]];
  return { docs, values };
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
