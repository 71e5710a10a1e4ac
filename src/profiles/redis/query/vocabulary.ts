import { type Bytes, decodeUtf8 } from "../../../base/bytes.js";
import { WithinEdits } from "../../../base/edit-distance.js";
import { matchesGlob } from "../../../base/glob.js";
import type { Automaton } from "../../../base/radix-tree.js";
import type { Work } from "../../../base/slices.js";
import { checkGlob } from "../../../protocol/patterns.js";
import { lowerCase } from "../../../search/analysis/case-folding.js";
import type { TermIndex } from "../../../search/term-index.js";
import type { Config } from "../config.js";
import type { Pattern } from "./nodes.js";

const TERMS_PER_STEP = 512;
const LONGEST_FUZZY_WORD = 400;

/** Accepts the UTF-8 keys within some edits of a word. An edit is to a character, and a swap counts as two. */
class WithinCharacterEdits implements Automaton {
  private readonly edits: WithinEdits;
  /** By depth in bytes: how many characters are complete, and of the next one the bits so far and the bytes to come. */
  private readonly characters = [0];
  private readonly bits = [0];
  private readonly awaited = [0];

  constructor(word: Bytes, distance: number) {
    this.edits = new WithinEdits(decodeUtf8(word) as string, distance, false);
  }

  step(depth: number, byte: number): boolean {
    const { characters, bits, awaited } = this;
    const continues = awaited[depth] > 0;
    const length = byte < 0xc0 ? 1 : byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
    bits[depth + 1] = continues ? (bits[depth] << 6) | (byte & 0x3f) : length > 1 ? byte & (0x7f >> length) : byte;
    awaited[depth + 1] = (continues ? awaited[depth] : length) - 1;
    characters[depth + 1] = characters[depth] + Number(awaited[depth + 1] === 0);
    return awaited[depth + 1] > 0 || this.edits.step(characters[depth], bits[depth + 1]);
  }

  /** Redis also takes a key that was near enough one character earlier, so `%cta%` finds "cat". */
  accepts(length: number): boolean {
    const characters = this.characters[length];
    return this.edits.accepts(characters) || (characters > 0 && this.edits.accepts(characters - 1));
  }
}

export const similarTerms = (terms: TermIndex, word: Bytes, distance: number, limit = Infinity): number[] =>
  word.length > LONGEST_FUZZY_WORD ? [] : terms.acceptedBy(new WithinCharacterEdits(word, distance), limit);

/** The same test for words that are in no tree. */
export function isSimilar(word: Bytes, distance: number): (other: Bytes) => boolean {
  const automaton = new WithinCharacterEdits(word, distance);
  return (other) => {
    const lower = lowerCase(other);
    for (let at = 0; at < lower.length; at++) if (!automaton.step(at, lower.charCodeAt(at))) return false;
    return automaton.accepts(lower.length);
  };
}

function testOf({ kind, word }: Pattern): (term: Bytes) => boolean {
  if (kind === "suffix") return (term) => term.endsWith(word);
  if (kind === "infix") return (term) => term.includes(word);
  // A wildcard is a glob without classes, whose `?` stands for a character.
  const glob = decodeUtf8(checkGlob(word).replace(/\\[^]|\[/g, (found) => (found === "[" ? "\\[" : found))) as string;
  return (term) => matchesGlob(glob, decodeUtf8(term) as string);
}

/** Up to `limit` ids of terms that a pattern stands for. `isEligible` narrows what is not found by its beginning. */
export function* termsMatching(
  terms: TermIndex,
  pattern: Pattern,
  { MINPREFIX }: Config,
  limit: number,
  isEligible: (id: number) => boolean = () => true,
): Work<number[]> {
  const { kind, word } = pattern;
  if (kind === "term") return [terms.idOf(word) ?? []].flat();
  if (kind === "fuzzy")
    return similarTerms(terms, word, pattern.distance, limit).filter((id) => terms.termOf(id) !== "");
  if (kind !== "wildcard" && word.length < MINPREFIX) return [];
  if (kind === "prefix") return terms.withPrefix(word, limit);
  const test = testOf(pattern);
  const all = terms.withPrefix(kind === "wildcard" ? word.split(/[*?\\]/, 1)[0] : "");
  const found: number[] = [];
  for (let at = 0; at < all.length && found.length < limit; at++) {
    const term = terms.termOf(all[at]);
    if (term !== "" && test(term) && isEligible(all[at])) found.push(all[at]);
    if (at % TERMS_PER_STEP === 0) yield;
  }
  return found;
}
