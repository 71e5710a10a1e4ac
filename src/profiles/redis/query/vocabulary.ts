import { type Bytes, compareBytes, decodeUtf8, encodeUtf8, isAscii } from "../../../base/bytes.js";
import { WithinEdits } from "../../../base/edit-distance.js";
import { matchesGlob } from "../../../base/glob.js";
import type { Automaton } from "../../../base/radix-tree.js";
import { topK } from "../../../base/top-k.js";
import { checkGlob } from "../../../protocol/patterns.js";
import { lowerCase } from "../../../search/analysis/case-folding.js";
import type { TermIndex } from "../../../search/term-index.js";
import type { Config } from "../config.js";
import type { Census } from "../indexing/census.js";
import type { Pattern } from "./nodes.js";
import { trieTextOf } from "../trie-text.js";

const LONGEST_FUZZY_WORD = 400;
const LONGEST_TRIE_WORD = 255;

/** A word keeps its capitals if it would be longer without, as with `İ`. They are lowered as they are compared. */
const lowered = (code: number): number =>
  code > 0xffff ? code : decodeUtf8(lowerCase(encodeUtf8(String.fromCharCode(code)))).charCodeAt(0);

/** Accepts the UTF-8 keys within some edits of a word. An edit is to a character, and a swap counts as two. */
class WithinCharacterEdits implements Automaton {
  private readonly edits: WithinEdits;
  /** By depth in bytes: how many characters are complete, and of the next one the bits so far and the bytes to come. */
  private readonly characters = [0];
  private readonly bits = [0];
  private readonly awaited = [0];

  constructor(word: Bytes, distance: number) {
    this.edits = new WithinEdits(decodeUtf8(lowerCase(word)) as string, distance, false);
  }

  step(depth: number, byte: number): boolean {
    const { characters, bits, awaited } = this;
    if (byte < 0x80 && awaited[depth] === 0) {
      if (!this.edits.step(characters[depth], byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte)) return false;
      bits[depth + 1] = awaited[depth + 1] = 0;
      characters[depth + 1] = characters[depth] + 1;
      return true;
    }
    const continues = awaited[depth] > 0;
    const length = byte < 0xc0 ? 1 : byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
    bits[depth + 1] = continues ? (bits[depth] << 6) | (byte & 0x3f) : length > 1 ? byte & (0x7f >> length) : byte;
    awaited[depth + 1] = (continues ? awaited[depth] : length) - 1;
    characters[depth + 1] = characters[depth] + Number(awaited[depth + 1] === 0);
    return awaited[depth + 1] > 0 || this.edits.step(characters[depth], lowered(bits[depth + 1]));
  }

  /** Redis also takes a key that was near enough one character earlier, so `%cta%` finds "cat". */
  accepts(length: number): boolean {
    const characters = this.characters[length];
    return this.edits.accepts(characters) || (characters > 0 && this.edits.accepts(characters - 1));
  }
}

export const similarTerms = (
  terms: TermIndex,
  word: Bytes,
  distance: number,
  limit = Infinity,
  counts?: (id: number) => boolean,
): number[] =>
  word.length > LONGEST_FUZZY_WORD ? [] : terms.acceptedBy(new WithinCharacterEdits(word, distance), limit, counts);

/** The same test for words that are in no tree. */
export function isSimilar(word: Bytes, distance: number): (other: Bytes) => boolean {
  const automaton = new WithinCharacterEdits(word, distance);
  return (other) => {
    for (let at = 0; at < other.length; at++) if (!automaton.step(at, other.charCodeAt(at))) return false;
    return automaton.accepts(other.length);
  };
}

/** A wildcard is a glob without classes or escapes. */
const globOf = (wildcard: Bytes): Bytes => checkGlob(wildcard).replace(/[[\\]/g, "\\$&");

function testOf({ kind, word }: Pattern): (term: Bytes) => boolean {
  if (kind === "prefix") return (term) => term.startsWith(word);
  if (kind === "suffix") return (term) => term.endsWith(word);
  if (kind === "infix") return (term) => term.includes(word);
  // A `?` stands for a character.
  const glob = decodeUtf8(globOf(word)) as string;
  return (term) => matchesGlob(glob, decodeUtf8(term) as string);
}

/** What a suffix trie finds for a wildcard is held against it as it was written: capitals stay, and `?` is a byte. */
function bytewiseTestOf(pattern: Pattern): (term: Bytes) => boolean {
  const glob = globOf(("written" in pattern && pattern.written) || pattern.word);
  return (term) => matchesGlob(glob, term);
}

/**
 * Redis's trie of words has 16 bits for a character. A word with a larger one comes out as another, which nothing has.
 * A word of more than 255 characters is not in it at all.
 */
export function survivesTrie(word: Bytes): boolean {
  for (let at = 0; at < word.length; at++) if (word.charCodeAt(at) >= 0xf0) return false;
  return (
    word.length <= LONGEST_TRIE_WORD ||
    (word.length <= 2 * LONGEST_TRIE_WORD + 2 && decodeUtf8(word).length <= LONGEST_TRIE_WORD)
  );
}

/** Where a pattern looks for its terms. */
export interface Vocabulary {
  readonly census: Census;
  /** The fields that are asked for, as the census has them. */
  readonly fields: number;
  /** With a suffix trie, only the terms that are in it are found by anything but their beginnings. */
  readonly hasTrie: boolean;
  readonly isTag?: boolean;
}

/** Whether a pattern for words is looked up in the suffix trie, if there is one. */
export const goesByEndings = ({ kind, word }: Pattern): boolean =>
  kind === "suffix" || kind === "infix" || (kind === "wildcard" && anchorOf(word, false) !== undefined);

/** In the trie of words, a pattern too has only 16 bits for a character. */
function asLookedFor(pattern: Pattern, { isTag, hasTrie }: Vocabulary): Pattern {
  const { kind, word } = pattern;
  const isKept = isTag || kind === "term" || isAscii(word) || (hasTrie && goesByEndings(pattern));
  return isKept ? pattern : { ...pattern, word: trieTextOf(word) };
}

/** Up to `limit` ids of terms that a pattern stands for, in the order in which Redis comes to them. */
export function termsMatching(
  vocabulary: Vocabulary,
  written: Pattern,
  { MINPREFIX }: Config,
  limit: number,
): number[] {
  const { census, fields } = vocabulary;
  const { terms } = census;
  const pattern = asLookedFor(written, vocabulary);
  const { kind, word } = pattern;
  if (kind === "term") {
    const id = census.idOf(word, fields);
    return id === undefined ? [] : [id];
  }
  const counts = (id: number): boolean => census.isIn(id, fields);
  if (kind === "fuzzy") {
    // The empty word is in no trie. Redis adds it last, and here counts bytes.
    const empty = census.idOf("", fields);
    const ids = similarTerms(terms, word, pattern.distance, limit, (id) => id !== empty && counts(id));
    return empty !== undefined && word.length <= pattern.distance ? [...ids, empty] : ids;
  }
  if (kind !== "wildcard" && written.word.length < MINPREFIX) return [];
  return kind === "prefix" ? terms.withPrefix(word, limit, counts) : termsByFragment(vocabulary, pattern, limit);
}

const longestLiteral = (wildcard: Bytes): Bytes =>
  wildcard.split(/[*?\\]/).reduce((longest, part) => (part.length > longest.length ? part : longest));

const SHORTEST_ENDING = 2;

/** The piece between a wildcard's stars that a suffix trie is searched for: a long one, best of all at the end. */
function anchorOf(wildcard: Bytes, isTag: boolean): Bytes | undefined {
  let best: { piece: Bytes; merit: number } | undefined;
  for (const [nth, piece] of (wildcard.match(/[^*]+\*?/g) ?? []).entries()) {
    const isOpen = piece.endsWith("*");
    const length = (isTag ? piece : Array.from(decodeUtf8(piece))).length - Number(isOpen);
    if (length < SHORTEST_ENDING) continue;
    const blanks = piece.split("?").length - 1;
    // Among words, a `?` counts against the best piece before it, and if there is none the trie is not used.
    if (!isTag && blanks > 0 && !best) return undefined;
    if (!isTag && best) best.merit -= blanks;
    const merit = length - (isOpen ? 5 : 0) + (isTag ? nth - blanks : 0);
    if (!best || merit >= best.merit) best = { piece, merit };
  }
  return best?.piece;
}

export const scansAllTags = ({ kind, word }: Pattern, { suffixTrie }: { readonly suffixTrie: boolean }): boolean =>
  kind === "wildcard" && (!suffixTrie || anchorOf(word, true) === undefined);

/** Without a suffix trie, terms go by the alphabet. */
function termsByFragment({ census, fields, hasTrie, isTag }: Vocabulary, pattern: Pattern, limit: number): number[] {
  const { terms } = census;
  const { kind, word } = pattern;
  const anchor = hasTrie && kind === "wildcard" ? anchorOf(word, isTag === true) : undefined;
  const test = anchor === undefined || isTag ? testOf(pattern) : bytewiseTestOf(pattern);
  const usesTrie = kind === "wildcard" ? anchor !== undefined : hasTrie;
  const keepsOrder = usesTrie && kind === "suffix";
  const found: number[] = [];
  census
    .fragments(usesTrie)
    .visitCandidates(kind === "wildcard" ? longestLiteral(word) : word, kind === "suffix", (id) => {
      const term = terms.termOf(id);
      if ((term !== "" || (isTag && !usesTrie)) && test(term) && census.isIn(id, fields)) found.push(id);
      return !keepsOrder || found.length < limit;
    });
  if (keepsOrder) return found;
  if (!usesTrie) return topK(found, limit, (a, b) => compareBytes(terms.termOf(a), terms.termOf(b)));
  const fits = testOf(anchor === undefined ? { kind: "prefix", word } : { kind: "wildcard", word: anchor });
  return byEndings(terms, found, fits).slice(0, limit);
}

/** A suffix trie has a term once for each ending that fits, and those with one ending in the order in which they came. */
function byEndings(terms: TermIndex, ids: readonly number[], fits: (ending: Bytes) => boolean): number[] {
  const entries: { id: number; ending: Bytes }[] = [];
  for (const id of ids)
    for (let ending = terms.termOf(id); ending.length >= SHORTEST_ENDING; ending = ending.slice(1))
      if (fits(ending)) entries.push({ id, ending });
  return entries.sort((a, b) => compareBytes(a.ending, b.ending)).map(({ id }) => id);
}
