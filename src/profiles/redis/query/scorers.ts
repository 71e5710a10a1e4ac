// Redis's scorers: the arithmetic of each, step for step as it rounds, and the words of EXPLAINSCORE.
import type { Bytes } from "../../../base/bytes.js";
import { invalid } from "../arguments.js";
import type { Config } from "../config.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import type { OtherEvidence } from "./evidence.js";
import { logarithm } from "./logarithm.js";
import type { Options } from "./options.js";
import type { Term } from "./terms.js";

/** What the evidence for a document adds up to. */
export interface Formula {
  /** Whether a union counts only for its best part. */
  readonly takesBest: boolean;
  rarityOf(term: Term): number;
  ofTerm(weight: number, rarity: number, frequency: number, doc: number): number;
  ofOther(evidence: OtherEvidence, doc: number): number;
  describeTerm(score: number, weight: number, term: Term, frequency: number, doc: number): Bytes;
  describeOther(score: number, evidence: OtherEvidence, doc: number): Bytes;
  describeGroup(weight: number, sum: number): Bytes;
}

/** How that sum, if there is a formula, becomes the score. */
export interface Scorer {
  readonly formula?: Formula;
  /** Whether it divides by how far apart the words lie. */
  readonly needsSpread?: boolean;
  /** Whether scores are given as shares of the highest. */
  readonly isRelative?: boolean;
  /** Whether `finish` would change nothing. */
  readonly leavesSums?: boolean;
  finish(sum: number, doc: number, spread: number): number;
  /** The lines above the formula's, from the inside out. */
  describe(sum: number, doc: number, spread: number): Bytes[];
  /** A line that is the whole explanation, where the evidence does not count. */
  verdict?(doc: number): Bytes | undefined;
}

const { fround } = Math;
const K1 = fround(1.2);
/** Where `toFixed` turns to an exponent. */
const EXPONENT_FROM = 1e21;

/** As C's `%.2f`, which rounds a half to the even digit. */
export function fixed(value: number): Bytes {
  if (Number.isNaN(value)) return "-nan";
  if (!Number.isFinite(value)) return value > 0 ? "inf" : "-inf";
  if (Object.is(value, -0)) return "-0.00";
  if (Math.abs(value) >= EXPONENT_FROM) return `${BigInt(value)}.00`;
  const isHalfway = Math.abs(value * 8) % 2 === 1;
  return (isHalfway ? Math.round(value * 50) / 50 : value).toFixed(2);
}

/** The inverse document frequency, in whole bits. */
export const rarityOf = ({ documents }: RedisIndex, { holders }: Term): number =>
  Math.floor(Math.log2(1 + (documents.size + 1) / (holders || 1)));

class StandardBm25 implements Formula, Scorer {
  readonly takesBest = false;
  readonly formula: Formula = this;
  readonly leavesSums: boolean;
  private readonly averageLength: number;

  constructor(
    private readonly index: RedisIndex,
    readonly isRelative = false,
  ) {
    this.averageLength = index.averageLength;
    this.leavesSums = index.schema.score === 1 && index.schema.scoreField === undefined;
  }

  /** Rewritten documents can give a term more holders than there are documents, and Redis's subtraction wraps. */
  rarityOf({ holders }: Term): number {
    const others = this.index.documents.size - holders;
    const odds = fround(fround(others < 0 ? 2 ** 64 : others) + 0.5) / fround(holders + 0.5);
    return logarithm(fround(1 + fround(odds)));
  }

  ofTerm(weight: number, rarity: number, frequency: number, doc: number): number {
    const saturation = K1 * (0.25 + fround(0.75 * this.index.lengths.get(doc)) / this.averageLength);
    return (weight * rarity * frequency * fround(K1 + 1)) / (frequency + saturation);
  }

  ofOther({ kind, weight }: OtherEvidence, doc: number): number {
    return kind === "wildcard" && weight !== 0 ? this.ofTerm(weight, 1, 1, doc) : 0;
  }

  finish(sum: number, doc: number): number {
    return this.index.scoreOf(doc) * sum;
  }

  describeTerm(score: number, weight: number, term: Term, frequency: number, doc: number): Bytes {
    return `${term.text}: ${this.spell(score, weight, this.rarityOf(term), frequency, doc)}`;
  }

  describeOther(score: number, { kind, weight }: OtherEvidence, doc: number): Bytes {
    if (kind !== "wildcard" || weight === 0) return "Irrelevant token -> score is 0";
    return `*: ${this.spell(score, weight, 1, 1, doc)}`;
  }

  describeGroup(weight: number, sum: number): Bytes {
    return `(Weight ${fixed(weight)} * children BM25 ${fixed(sum)})`;
  }

  describe(sum: number, doc: number): Bytes[] {
    return [`Final BM25 : words BM25 ${fixed(sum)} * document score ${fixed(this.index.scoreOf(doc))}`];
  }

  private spell(score: number, weight: number, rarity: number, frequency: number, doc: number): Bytes {
    return (
      `(${fixed(score)} = Weight ${fixed(weight)} * IDF ${fixed(rarity)} * (F ${fixed(frequency)} * (k1 1.2 + 1)) / ` +
      `(F ${fixed(frequency)} + k1 1.2 * (1 - b 0.75 + b 0.75 * Doc Len ${this.index.lengths.get(doc)} / ` +
      `Average Doc Len ${fixed(this.averageLength)})))`
    );
  }
}

function squashedBm25(index: RedisIndex, stretch: number): Scorer {
  const bm25 = new StandardBm25(index);
  return {
    formula: bm25,
    finish: (sum, doc) => Math.tanh((1 / stretch) * bm25.finish(sum, doc)),
    describe: (sum, doc) => [
      ...bm25.describe(sum, doc),
      `Final Normalized BM25 : tanh(stretch factor 1/${stretch} * Final BM25 ${fixed(bm25.finish(sum, doc))})`,
    ],
  };
}

const notNegative = (score: number): number => (score < 0 ? 0 : score);

function legacyBm25(index: RedisIndex): Scorer {
  const { averageLength } = index;
  const ofTerm = (weight: number, rarity: number, frequency: number): number =>
    (weight * rarity * frequency) / (frequency + K1 * (0.5 + 0.5 * averageLength));
  const share = (frequency: number): Bytes =>
    `F ${frequency} / (F ${frequency} + k1 1.2 * (1 - b 0.5 + b 0.5 * Average Len ${fixed(averageLength)}))`;
  return {
    formula: {
      takesBest: false,
      rarityOf: (term) => rarityOf(index, term),
      ofTerm,
      ofOther: ({ weight, frequency }) => (frequency === 0 ? 0 : ofTerm(weight, 1, frequency)),
      describeTerm: (score, weight, term, frequency) =>
        `(${fixed(score)} = Weight ${fixed(weight)} * IDF ${fixed(rarityOf(index, term))} * ${share(frequency)})`,
      describeOther: (score, { weight, frequency }) =>
        frequency === 0
          ? "Frequency 0 -> value 0"
          : `(${fixed(score)} = Weight ${fixed(weight)} * ${share(frequency)})`,
      describeGroup: (weight, sum) => `(Weight ${fixed(weight)} * children BM25 ${fixed(sum)})`,
    },
    needsSpread: true,
    finish: (sum, doc, spread) => notNegative(index.scoreOf(doc) * sum) / spread,
    describe: (sum, doc, spread) => [
      index.scoreOf(doc) * sum < 0
        ? `BM25 score of ${fixed(sum)} is smaller than minimum score ${fixed(index.scoreOf(doc) * sum)}`
        : `Final BM25 : words BM25 ${fixed(sum)} * document score ${fixed(index.scoreOf(doc))} / slop ${spread}`,
    ],
  };
}

function tfIdf(index: RedisIndex, normName: string, normOf: (doc: number) => number): Scorer {
  return {
    formula: {
      takesBest: false,
      rarityOf: (term) => rarityOf(index, term),
      ofTerm: (weight, rarity, frequency) => weight * frequency * rarity,
      ofOther: ({ weight, frequency }) => weight * frequency,
      describeTerm: (score, weight, term, frequency) =>
        `(TFIDF ${fixed(score)} = Weight ${fixed(weight)} * TF ${frequency} * IDF ${fixed(rarityOf(index, term))})`,
      describeOther: (score, { weight, frequency }) =>
        `(TFIDF ${fixed(score)} = Weight ${fixed(weight)} * Frequency ${frequency})`,
      describeGroup: (weight, sum) => `(Weight ${fixed(weight)} * total children TFIDF ${fixed(sum)})`,
    },
    needsSpread: true,
    finish(sum, doc, spread) {
      const norm = normOf(doc);
      return norm === 0 || index.scoreOf(doc) === 0 ? 0 : notNegative((index.scoreOf(doc) * sum) / norm) / spread;
    },
    describe: (sum, doc, spread) => [
      index.scoreOf(doc) * sum < 0
        ? `TFIDF score of ${fixed((index.scoreOf(doc) * sum) / normOf(doc))} is smaller than minimum score 0.00`
        : `Final TFIDF : words TFIDF ${fixed(sum)} * document score ${fixed(index.scoreOf(doc))} / norm ${normOf(doc)} / ` +
          `slop ${spread}`,
    ],
    verdict: (doc) =>
      index.scoreOf(doc) === 0 ? "Document score is 0" : normOf(doc) === 0 ? `Document ${normName} is 0` : undefined,
  };
}

const describeFrequency = (score: number, weight: number, frequency: number): Bytes =>
  `DISMAX ${fixed(score)} = Weight ${fixed(weight)} * Frequency ${frequency}`;

const DISMAX: Scorer = {
  formula: {
    takesBest: true,
    rarityOf: () => 1,
    ofTerm: (weight, _rarity, frequency) => weight * frequency,
    ofOther: ({ weight, frequency }) => weight * frequency,
    describeTerm: (score, weight, _term, frequency) => describeFrequency(score, weight, frequency),
    describeOther: (score, { weight, frequency }) => describeFrequency(score, weight, frequency),
    describeGroup: (weight, sum) => `${fixed(weight * sum)} = Weight ${fixed(weight)} * children DISMAX ${fixed(sum)}`,
  },
  finish: (sum) => sum,
  describe: () => [],
};

const documentScore = (index: RedisIndex): Scorer => ({
  finish: (_sum, doc) => index.scoreOf(doc),
  describe: (_sum, doc) => [`Document's score is ${fixed(index.scoreOf(doc))}`],
});

function hamming(index: RedisIndex, payload: Bytes = ""): Scorer {
  /** Infinite unless both have the same length. */
  function distanceOf(doc: number): number {
    const stored = index.payloadOf(doc);
    if (!stored || stored.length !== payload.length) return Infinity;
    let distance = 0;
    for (let at = 0; at < stored.length; at++)
      for (let bits = stored.charCodeAt(at) ^ payload.charCodeAt(at); bits !== 0; bits &= bits - 1) distance++;
    return distance;
  }
  return {
    finish: (_sum, doc) => 1 / (distanceOf(doc) + 1),
    describe: (_sum, doc) => [
      `String length is ${payload.length}. Bit count is ${distanceOf(doc)}. ` +
        `Result is (1 / count + 1) = ${fixed(1 / (distanceOf(doc) + 1))}`,
    ],
    verdict: (doc) => (distanceOf(doc) === Infinity ? "Payloads provided to scorer vary in length" : undefined),
  };
}

/** Makes a scorer for the index as it stands. */
export type ScorerFactory = (index: RedisIndex, options: Options, config: Config) => Scorer;

const SCORERS = new Map<Bytes, ScorerFactory>([
  ["BM25STD", (index) => new StandardBm25(index)],
  ["BM25STD.NORM", (index) => new StandardBm25(index, true)],
  ["BM25STD.TANH", (index, options, config) => squashedBm25(index, options.tanhFactor ?? config.BM25STD_TANH_FACTOR)],
  ["BM25", legacyBm25],
  ["TFIDF", (index) => tfIdf(index, "max frequency", (doc) => index.highestFrequencyIn(doc))],
  ["TFIDF.DOCNORM", (index) => tfIdf(index, "length", (doc) => index.lengths.get(doc))],
  ["DISMAX", () => DISMAX],
  ["DOCSCORE", documentScore],
  ["HAMMING", (index, { payload }) => hamming(index, payload)],
]);

export function scorerNamed(name: Bytes, config: Config): ScorerFactory {
  const scorer = SCORERS.get(name);
  if (!scorer) throw invalid(`No such scorer ${name}`);
  if (name === "BM25STD.NORM" && !config.ENABLE_UNSTABLE_FEATURES)
    throw invalid(
      `Scorer ${name} is unavailable when \`search-enable-unstable-features\` is off. ` +
        "Enable it with `CONFIG SET search-enable-unstable-features yes`",
    );
  return scorer;
}
