// HIGHLIGHT and SUMMARIZE.
import type { Bytes } from "../../../base/bytes.js";
import { forEachWord, SEPARATORS } from "../../../search/analysis/redis-tokenizer.js";
import { forEachSegment } from "../../../search/analysis/segmenter.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { positionsOf, termsOf } from "../query/evidence.js";
import type { Matches } from "../query/execute.js";
import { rarityOf } from "../query/scorers.js";
import type { Term } from "../query/terms.js";
import type { Excerpting, Highlight, Summary } from "../request/request.js";
import { type RedisTextField, textFieldsOf } from "../schema.js";
import type { Hash } from "../../../keyspace/hash.js";
import { copied, type DefectPolicy } from "../../defect.js";
import { highlightShifted } from "../defects.js";

/** Context is counted in words but measured in bytes, at this rate. */
const BYTES_PER_WORD = 6;
/** Matched words that lie further apart are in separate fragments. */
const FRAGMENT_REACH = 8;

/** A matched word, and the bytes that it takes up. */
interface Hit {
  readonly term: Term;
  readonly position: number;
  readonly start: number;
  readonly end: number;
}

/** Redis ends a hit at the first separator, even an escaped one. */
function unbroken(word: Bytes): number {
  const end = Array.from(word).findIndex(isSeparator);
  return end < 0 ? word.length : end;
}

/** Where each indexed word of a text begins and ends. */
function spansIn({ index, doc }: Source, field: RedisTextField, text: Bytes): [start: number, end: number][] {
  const spans: [number, number][] = [];
  const { analyzer } = index.text;
  if (text === "" && field.indexesEmpty) spans.push([0, 0]);
  else if (index.languageOf(index.documents.valueOf(doc)) === "chinese")
    forEachSegment(text, (word, start, end) => analyzer.isStopWord(word) || spans.push([start, end]));
  else forEachWord(text, (word, start) => analyzer.words(word).length > 0 && spans.push([start, start + word.length]));
  return spans;
}

/** The starts that Redis takes for those of a field's words, if empty fields before it have put it off. */
function shiftedStarts(source: Source, field: RedisTextField): number[] | undefined {
  const { index, doc, policy } = source;
  const fields = textFieldsOf(index.schema);
  const textOf = ({ identifier }: RedisTextField): Bytes | undefined =>
    (index.documents.valueOf(doc) as Hash).get(identifier);
  const at = fields.indexOf(field);
  const empty = fields.slice(0, at).filter((one) => !one.indexesEmpty && textOf(one) === "");
  if (!copied(highlightShifted, { field, empty }, policy)) return undefined;
  const spans = fields
    .slice(at)
    .flatMap((one) => (textOf(one) === undefined ? [] : spansIn(source, one, textOf(one) ?? "")));
  return spans.slice(empty.length).map(([start]) => start);
}

function hitsIn(source: Source, field: RedisTextField, text: Bytes): Hit[] {
  const { index, matches, doc, isSorted } = source;
  if (!field.searchable) return [];
  const terms = new Map<number, Term>();
  for (const term of termsOf(isSorted ? matches.scores.wholeEvidenceOf(doc) : matches.scores.evidenceOf(doc)))
    for (const position of positionsOf([term], doc)) if (!terms.has(position)) terms.set(position, term);
  const first = index.structureOf(field).startOf(doc);
  const spans = spansIn(source, field, text);
  if (!spans.some((_, nth) => terms.has(first + nth))) return [];
  const shifted = shiftedStarts(source, field);
  const hits: Hit[] = [];
  for (const [nth, span] of spans.entries()) {
    const [position, term] = [first + nth, terms.get(first + nth)];
    const [start, end] = shifted ? [shifted[nth], text.length] : span;
    if (term && start <= text.length && start >= (hits.at(-1)?.end ?? 0))
      hits.push({ term, position, start, end: start + unbroken(text.slice(start, end)) });
  }
  return hits;
}

/** The stretch of text from `start` to `end`, with tags around the hits, all of which lie within it. */
function highlighted(text: Bytes, hits: readonly Hit[], tags?: Highlight, start = 0, end = text.length): Bytes {
  let marked = "";
  for (const hit of tags ? hits : []) {
    marked += `${text.slice(start, hit.start)}${tags?.open}${text.slice(hit.start, hit.end)}${tags?.close}`;
    start = hit.end;
  }
  return marked + text.slice(start, end);
}

const isSeparator = (character: string): boolean => SEPARATORS.includes(character);
const squeezed = (text: Bytes): Bytes => text.replace(/[ \t-\r]+/g, " ");

/** Moves from `from` towards `stop`, first out of the word that it is in and then past the separators. */
function pastWord(text: Bytes, from: number, stop: number, step: 1 | -1): number {
  let at = from;
  for (const separator of [false, true])
    while ((stop - at) * step > 0 && isSeparator(text[at]) === separator) at += step;
  return at;
}

/** The best fragments, in the order of the text. One scores by the rarity of the distinct terms in it. */
function bestFragments(index: RedisIndex, hits: readonly Hit[], count: number): Hit[][] {
  const fragments: Hit[][] = [];
  for (const [at, hit] of hits.entries())
    if (at > 0 && hit.position - hits[at - 1].position <= FRAGMENT_REACH) fragments[fragments.length - 1].push(hit);
    else fragments.push([hit]);
  const scoreOf = (fragment: readonly Hit[]): number =>
    [...new Set(fragment.map(({ term }) => term))].reduce((sum, term) => sum + rarityOf(index, term), 0);
  return fragments
    .map((fragment) => ({ fragment, score: scoreOf(fragment) }))
    .sort((a, b) => b.score - a.score)
    .slice(0, count)
    .map(({ fragment }) => fragment)
    .sort((a, b) => a[0].start - b[0].start);
}

/** What a field without hits shows: its beginning, up to the last separator. */
function opening(text: Bytes, { fragments, words }: Summary): Bytes {
  const head = squeezed(text.slice(0, (fragments * words + 1) * BYTES_PER_WORD));
  let end = head.length;
  while (end > 1 && !isSeparator(head[end - 1])) end--;
  return head.slice(0, end).replace(/ $/, "");
}

function summarized(index: RedisIndex, text: Bytes, hits: readonly Hit[], summary: Summary, tags?: Highlight): Bytes {
  const fragments = bestFragments(index, hits, summary.fragments);
  const excerpts = fragments.map((fragment, at) => {
    const [first, last] = [fragment[0], fragment[fragment.length - 1]];
    const spare = summary.words - (last.position - first.position + 1 - fragment.length);
    if (spare <= 0) return highlighted(text, fragment, tags, first.start, last.end);
    const context = Math.floor(spare / 2) * BYTES_PER_WORD;
    const earliest = Math.max(first.start - context, fragments[at - 1]?.at(-1)?.end ?? 0);
    const latest = Math.min(last.end + context, fragments[at + 1]?.[0].start ?? text.length - 1);
    return highlighted(
      text,
      fragment,
      tags,
      pastWord(text, earliest, first.start, 1),
      pastWord(text, latest, last.end, -1) + 1,
    );
  });
  return excerpts.map((excerpt) => squeezed(excerpt) + summary.separator).join("");
}

interface Source {
  readonly index: RedisIndex;
  readonly matches: Matches;
  readonly doc: number;
  /** After a sorting Redis looks for a hit's words afresh. Without one it marks those by which it came to the hit. */
  readonly isSorted: boolean;
  readonly policy: DefectPolicy;
}

/** `name` is what the reply calls the text. */
export function excerptOf(source: Source, name: Bytes, text: Bytes, { highlight, summary }: Excerpting): Bytes {
  if (!highlight && !summary) return text;
  const { index } = source;
  const field = index.definitionOf(name);
  const hits = field?.type === "TEXT" ? hitsIn(source, field, text) : [];
  if (!summary) return highlighted(text, hits, highlight);
  return hits.length > 0
    ? summarized(index, text, hits, summary, highlight)
    : highlight
      ? text
      : opening(text, summary);
}
