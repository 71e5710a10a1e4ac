import type { Bytes } from "../../../base/bytes.js";
import { invalid } from "../arguments.js";
import type { Config } from "../config.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { type Evidence, spreadOf, type Term } from "./evidence.js";
import type { Options } from "./options.js";

interface Scoring {
  readonly index: RedisIndex;
  readonly options: Options;
  readonly config: Config;
}

export type Scorer = (scoring: Scoring, doc: number, evidence: Evidence) => number;

type Leaf = Exclude<Evidence, { parts: unknown }>;

const K1 = Math.fround(1.2);

/** The weighted sum of the leaves' scores. With `bestOnly`, a union counts for its best part. */
function total(evidence: Evidence, scoreOf: (leaf: Leaf) => number, bestOnly = false): number {
  if (!("parts" in evidence)) return evidence.weight * scoreOf(evidence);
  let sum = 0;
  for (const part of evidence.parts) {
    const score = total(part, scoreOf, bestOnly);
    sum = bestOnly && evidence.kind === "any" ? Math.max(sum, score) : sum + score;
  }
  return evidence.weight * sum;
}

const frequencyOf = (leaf: Leaf): number => (leaf.kind === "term" ? leaf.frequency : 1);

const averageLength = ({ totalLength, documents }: RedisIndex): number => totalLength / documents.size;

/** The inverse document frequency, in whole bits. */
export const rarityOf = ({ documents }: RedisIndex, term: Term): number =>
  Math.floor(Math.log2(1 + (documents.size + 1) / (term.documentCount() || 1)));

const rarityOfLeaf = (index: RedisIndex, leaf: Leaf): number => (leaf.kind === "term" ? rarityOf(index, leaf.term) : 1);

function highestFrequency(index: RedisIndex, doc: number): number {
  const frequencies = new Map<number, number>();
  let highest = 0;
  const count = (ids: Int32Array, weight: number): void => {
    for (const id of ids) {
      if (index.text.termOf(id) === "") continue;
      const frequency = (frequencies.get(id) ?? 0) + weight;
      frequencies.set(id, frequency);
      highest = Math.max(highest, frequency);
    }
  };
  for (const { words, stems, wordWeight, stemWeight } of index.textStructures) {
    count(words.contents.view(doc), wordWeight);
    count(stems.contents.view(doc), stemWeight);
  }
  return highest;
}

function tfIdf(index: RedisIndex, doc: number, evidence: Evidence, norm: number): number {
  const sum = total(evidence, (leaf) => frequencyOf(leaf) * rarityOfLeaf(index, leaf));
  return norm === 0 ? 0 : (index.facts[doc].score * sum) / norm / spreadOf(evidence);
}

const bm25: Scorer = ({ index }, doc, evidence) => {
  const { score, length } = index.facts[doc];
  const saturation = K1 * (0.25 + (0.75 * length) / (averageLength(index) || 1));
  const sum = total(evidence, (leaf) => {
    if (leaf.kind === "value") return 0;
    const count = leaf.kind === "term" ? leaf.term.documentCount() : undefined;
    const idf = count === undefined ? 1 : Math.log(1 + (index.documents.size - count + 0.5) / (count + 0.5));
    return (idf * frequencyOf(leaf) * Math.fround(K1 + 1)) / (frequencyOf(leaf) + saturation);
  });
  return score * sum;
};

const legacyBm25: Scorer = ({ index }, doc, evidence) => {
  const saturation = K1 * (0.5 + 0.5 * averageLength(index));
  const sum = total(
    evidence,
    (leaf) => (rarityOfLeaf(index, leaf) * frequencyOf(leaf)) / (frequencyOf(leaf) + saturation),
  );
  return (index.facts[doc].score * sum) / spreadOf(evidence);
};

const hamming: Scorer = ({ index, options: { payload } }, doc) => {
  const stored = index.payloadOf(doc);
  if (!stored || stored.length !== payload?.length) return 0;
  let distance = 0;
  for (let at = 0; at < stored.length; at++)
    for (let bits = stored.charCodeAt(at) ^ payload.charCodeAt(at); bits !== 0; bits &= bits - 1) distance++;
  return 1 / (distance + 1);
};

const SCORERS: Readonly<Record<string, Scorer>> = {
  BM25STD: bm25,
  "BM25STD.TANH": (scoring, doc, evidence) =>
    Math.tanh(bm25(scoring, doc, evidence) / scoring.config.BM25STD_TANH_FACTOR),
  BM25: legacyBm25,
  TFIDF: ({ index }, doc, evidence) => tfIdf(index, doc, evidence, highestFrequency(index, doc)),
  "TFIDF.DOCNORM": ({ index }, doc, evidence) => tfIdf(index, doc, evidence, index.facts[doc].length),
  DISMAX: (_scoring, _doc, evidence) => total(evidence, frequencyOf, true),
  DOCSCORE: ({ index }, doc) => index.facts[doc].score,
  HAMMING: hamming,
};

export function scorerNamed(name: Bytes): Scorer {
  if (!Object.hasOwn(SCORERS, name)) throw invalid(`No such scorer ${name}`);
  return SCORERS[name];
}
