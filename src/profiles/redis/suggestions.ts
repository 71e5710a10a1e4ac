import { type Bytes, decodeUtf8, encodeUtf8, upToNul } from "../../base/bytes.js";
import { WithinEdits } from "../../base/edit-distance.js";
import { formatDouble } from "../../base/numbers.js";
import type { Collection } from "../../keyspace/collection.js";
import { foldCase } from "../../search/analysis/case-folding.js";
import { Shortlist } from "./shortlist.js";
import { type Branch, SuggestionTree } from "./suggestion-tree.js";
import { trieCharactersOf, trieTextOf } from "./trie-text.js";

export interface Suggestion {
  readonly text: Bytes;
  readonly score: number;
  readonly payload: Bytes | undefined;
}

/** What a suggestion scores when it is the prefix itself. */
const EXACT_SCORE = 2 ** 31;
/** A longer text is silently left out. */
const MOST_CHARACTERS = 255;
const MOST_BYTES = 512;

/** A character stays one, so `ß` is `s`. */
const folded = (text: string): string =>
  text.replace(/[A-Z\x80-\uffff]/gu, (character) => decodeUtf8(foldCase(encodeUtf8(character)))[0]);

/** Redis compares only the first half of two texts of one length. */
const passesFor = (text: string, prefix: string): boolean =>
  text.length === prefix.length && text.startsWith(prefix.slice(0, Math.ceil(prefix.length / 2)));

/** The value behind the FT.SUG commands: weighted strings to complete a prefix with. Scores are 32-bit floats. */
export class Suggestions implements Collection {
  readonly type = "trietype0";
  readonly encoding = "raw";

  constructor(
    private readonly tree = new SuggestionTree<Suggestion>(),
    public size = 0,
  ) {}

  static of(entries: readonly Suggestion[]): Suggestions {
    const suggestions = new Suggestions();
    for (const entry of entries) suggestions.add(entry, false);
    return suggestions;
  }

  all(): Iterable<Suggestion> {
    return this.tree.entries();
  }

  add({ text, score, payload }: Suggestion, increments: boolean): void {
    const [characters, given] = [trieCharactersOf(text), Math.fround(score)];
    if (characters === "" || text.length > MOST_BYTES || characters.length > MOST_CHARACTERS) return;
    const former = this.tree.get(characters);
    const sum = increments ? Math.fround((former?.score ?? 0) + given) : given;
    if (given === 0 || Number.isNaN(sum)) return;
    this.tree.set(
      characters,
      { text: upToNul(trieTextOf(text)), score: sum, payload: payload || former?.payload },
      given,
    );
    if (!former) this.size++;
  }

  delete(text: Bytes): boolean {
    const wasThere = this.tree.delete(trieCharactersOf(text));
    if (wasThere) this.size--;
    return wasThere;
  }

  /** The best completions, with scores that fall with their length and with an edit to the prefix. */
  complete(prefix: Bytes, count: number, fuzzy: boolean): Suggestion[] {
    const wanted = folded(trieCharactersOf(prefix));
    const automaton = new WithinEdits(wanted, Number(fuzzy), false);
    const best = new Shortlist<Suggestion>(count);

    function offer(entry: Suggestion): void {
      const text = decodeUtf8(entry.text);
      const edits = fuzzy && !folded(text).startsWith(wanted) ? 1 : 0;
      const base = Math.fround((passesFor(text, wanted) ? EXACT_SCORE : entry.score) * Math.exp(-2 * edits));
      best.offer({ ...entry, score: Math.fround(base / Math.sqrt(1 + Math.abs(text.length - prefix.length))) });
    }

    /** `depth` is undefined once the text has left the prefix behind, which it must do right after it was near it. */
    function visit({ label, entry, peak, branches }: Branch<Suggestion>, depth: number | undefined): void {
      if (Math.max(peak, entry?.score ?? 0) < best.bar) return;
      let wasNear = false;
      for (let at = 0, characters = folded(label); depth !== undefined && at < label.length; at++) {
        wasNear = automaton.accepts(depth);
        depth = automaton.step(depth, characters.charCodeAt(at)) ? depth + 1 : undefined;
        if (depth === undefined && !wasNear) return;
      }
      if (entry && (depth === undefined || wasNear || automaton.accepts(depth))) offer(entry);
      for (const branch of branches) visit(branch, depth);
    }

    visit(this.tree.root, 0);
    return best.bestFirst();
  }

  clone(): Suggestions {
    return new Suggestions(new SuggestionTree(structuredClone(this.tree.root)), this.size);
  }

  *toCommands(key: Bytes): Iterable<Bytes[]> {
    if (this.size === 0) yield ["FT.SUGADD", key, "", "0"];
    for (const { text, score, payload } of this.all()) {
      // A score of zero can only be reached by adding.
      if (score === 0) yield ["FT.SUGADD", key, text, "1"];
      const scoring = score === 0 ? ["-1", "INCR"] : [formatDouble(score)];
      yield ["FT.SUGADD", key, text, ...scoring, ...(payload ? ["PAYLOAD", payload] : [])];
    }
  }
}
