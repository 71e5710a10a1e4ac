import { type Bytes, decodeUtf8 } from "../../base/bytes.js";
import { WithinEdits } from "../../base/edit-distance.js";
import { topK } from "../../base/top-k.js";
import type { Collection } from "../../keyspace/collection.js";
import { formatDouble } from "../../base/numbers.js";
import { foldCase } from "../../search/analysis/case-folding.js";

export interface Suggestion {
  readonly text: Bytes;
  readonly score: number;
  readonly payload: Bytes | undefined;
}

/** What a suggestion scores when it is the prefix itself. */
const EXACT_SCORE = 2 ** 31;

const foldedText = (text: Bytes): string => decodeUtf8(foldCase(text));

/** Redis compares only the first half of two texts of one length. */
const passesFor = (text: string, prefix: string): boolean =>
  text.length === prefix.length && text.startsWith(prefix.slice(0, Math.ceil(prefix.length / 2)));

/** Whether some beginning of the text is within one edit of the automaton's word. */
function beginsAlmostWith(text: string, automaton: WithinEdits): boolean {
  for (let depth = 0; !automaton.accepts(depth); depth++)
    if (depth === text.length || !automaton.step(depth, text.charCodeAt(depth))) return false;
  return true;
}

/** The value behind the FT.SUG commands: weighted strings to complete a prefix with. Scores are 32-bit floats. */
export class Suggestions implements Collection {
  readonly type = "trietype0";
  readonly encoding = "raw";

  constructor(private readonly entries = new Map<Bytes, Suggestion & { readonly folded: string }>()) {}

  static of(entries: readonly Suggestion[]): Suggestions {
    const suggestions = new Suggestions();
    for (const entry of entries) suggestions.add(entry, false);
    return suggestions;
  }

  get size(): number {
    return this.entries.size;
  }

  all(): Iterable<Suggestion> {
    return this.entries.values();
  }

  add({ text, score, payload }: Suggestion, increments: boolean): void {
    const former = this.entries.get(text);
    const sum = Math.fround(increments ? (former?.score ?? 0) + Math.fround(score) : score);
    if (text === "" || score === 0 || Number.isNaN(sum)) return;
    this.entries.set(text, { text, folded: foldedText(text), score: sum, payload: payload || former?.payload });
  }

  delete(text: Bytes): boolean {
    return this.entries.delete(text);
  }

  /** The best completions, with scores that fall with their length and with an edit to the prefix. */
  complete(prefix: Bytes, count: number, fuzzy: boolean): Suggestion[] {
    const wanted = foldedText(prefix);
    const automaton = new WithinEdits(wanted, 1, false);
    const found: Suggestion[] = [];
    for (const { text, folded, score, payload } of this.entries.values()) {
      const edits = folded.startsWith(wanted) ? 0 : 1;
      if (edits > 0 && !(fuzzy && beginsAlmostWith(folded, automaton))) continue;
      const base = Math.fround((passesFor(decodeUtf8(text), wanted) ? EXACT_SCORE : score) * Math.exp(-2 * edits));
      found.push({ text, payload, score: Math.fround(base / Math.sqrt(1 + Math.abs(folded.length - prefix.length))) });
    }
    return topK(found, count, (a, b) => b.score - a.score || (a.text < b.text ? -1 : 1));
  }

  clone(): Suggestions {
    return new Suggestions(new Map(this.entries));
  }

  *toCommands(key: Bytes): Iterable<Bytes[]> {
    for (const { text, score, payload } of this.entries.values())
      yield ["FT.SUGADD", key, text, formatDouble(score), ...(payload ? ["PAYLOAD", payload] : [])];
  }
}
