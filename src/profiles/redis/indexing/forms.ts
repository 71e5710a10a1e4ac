import type { Bytes } from "../../../base/bytes.js";
import { IntColumn } from "../../../base/int-lists.js";
import type { TermIndex } from "../../../search/term-index.js";
import type { Config } from "../config.js";
import { redisStemmer } from "../languages.js";
import { SOUND_MARK, soundOf } from "./phonetics.js";
import type { Synonyms } from "./synonyms.js";

// Stems and synonym groups are terms like any other, which these marks keep apart from the words.
export const STEM_MARK = "+";
export const SYNONYM_MARK = "~";

export const isWord = (term: Bytes): boolean =>
  term !== "" && term[0] !== STEM_MARK && term[0] !== SYNONYM_MARK && term[0] !== SOUND_MARK;

export const NO_STEM = -1;
/** Stored in place of a stem's id, so that zero can mean that the word has not been stemmed yet. */
const SHIFT = 2;

/** Gives the terms that are indexed along with a word. Each word is stemmed only once. */
export class Forms {
  private language = "";
  /** By language and word id. */
  private readonly stemsByLanguage = new Map<string, IntColumn>();
  private shortestStemmed = 0;
  private stems = new IntColumn();

  constructor(
    private readonly terms: TermIndex,
    private readonly synonyms: Synonyms,
    private readonly config: Config,
  ) {}

  /** How far apart the values of one field lie. */
  get valueGap(): number {
    return this.config.MULTI_TEXT_SLOP;
  }

  get hasSynonyms(): boolean {
    return this.synonyms.groupsByWord.size > 0;
  }

  /** Sets the language of the words that follow. */
  use(language: string): void {
    if (this.shortestStemmed !== this.config.MINSTEMLEN) this.forget();
    if (language === this.language) return;
    this.language = language;
    this.stems = this.stemsByLanguage.get(language) ?? new IntColumn();
    this.stemsByLanguage.set(language, this.stems);
  }

  /** To be called when terms have lost their ids. */
  forget(): void {
    this.stemsByLanguage.clear();
    this.language = "";
    this.shortestStemmed = this.config.MINSTEMLEN;
  }

  /** The id of each word's stem, or NO_STEM. */
  stemsOf(words: readonly number[]): number[] {
    // In a loop of its own, the waits for memory overlap.
    const stems = words.map((word) => this.stems.get(word) - SHIFT);
    for (let at = 0; at < words.length; at++) if (stems[at] === -SHIFT) stems[at] = this.findStem(words[at]);
    return stems;
  }

  /** Chinese has no spaces between its words. */
  get segments(): boolean {
    return this.language === "chinese";
  }

  /** A word that is too short for a sound of its own gets that of the word before it. Returns the one that it has added. */
  addSound(word: Bytes, ids: number[], previous: Bytes | undefined): Bytes | undefined {
    const sound = word.length < this.config.MIN_PHONETIC_TERM_LEN ? previous : soundOf(word);
    if (sound !== undefined) ids.push(this.terms.enter(sound));
    return sound;
  }

  addSynonyms(word: Bytes, ids: number[]): void {
    for (const group of this.synonyms.groupsByWord.get(word) ?? []) ids.push(this.terms.enter(SYNONYM_MARK + group));
  }

  private findStem(id: number): number {
    const word = this.terms.termOf(id);
    const stem = word.length < this.shortestStemmed ? word : redisStemmer(this.language)(word);
    const stemId = stem === word ? NO_STEM : this.terms.enter(STEM_MARK + stem);
    this.stems.set(id, SHIFT + stemId);
    return stemId;
  }
}
