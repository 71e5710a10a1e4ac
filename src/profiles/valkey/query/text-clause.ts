import { type Bytes, ByteSet } from "../../../base/bytes.js";
import { foldWord } from "../../../search/analysis/case-folding.js";
import { isEscapable } from "../../../search/analysis/valkey-tokenizer.js";
import type { SearchModule } from "../../module.js";
import type { Filter } from "../../../search/query/query.js";
import type { TextField } from "../../../search/schema.js";
import type { SearchIndex } from "../../../search/search-index.js";
import { invalid } from "../errors.js";
import type { Scanner } from "./scanner.js";

const OPERATORS = "()|@";
const RESERVED_CHARACTERS = "{}[]:;$";
const RESERVED = new ByteSet(RESERVED_CHARACTERS);
/** A `-` ends a clause only where no word has begun. */
const ENDS_CLAUSE = new ByteSet(`${OPERATORS}-`);
const ENDS_BARE_WORD = new ByteSet(`${OPERATORS}${RESERVED_CHARACTERS}"%*`);
const ENDS_QUOTED_WORD = new ByteSet('"');
/** A second `*` ends the term. */
const OPENING_MARKERS = /%*(?:\*%*\*?)?/y;

interface Word {
  readonly word: Bytes;
  /** By a backslash that escapes nothing. A marker after that belongs to the next term. */
  readonly isClosed: boolean;
}

const NO_WORD: Word = { word: "", isClosed: false };

const badFuzzy = (): Error => invalid("Invalid fuzzy '%' markers");
const badWildcard = (): Error => invalid("Invalid wildcard '*' markers");
const noTextField = (): Error => invalid("Index does not have any text field");
export const noOffsets = (): Error => invalid("Index does not support offsets");

/** Reads the one term or phrase that a `@field:` or a `-` in front of it applies to. */
export class TextClauseReader {
  private readonly breaks: Uint8Array;

  constructor(
    private readonly scanner: Scanner,
    private readonly search: SearchModule,
    private readonly index: SearchIndex,
    private readonly verbatim: boolean,
  ) {
    this.breaks = index.text.analyzer.breaks;
  }

  /** Passes over punctuation and stop words. There is no clause if an operator, or the end, comes first. */
  read(alias: Bytes | undefined): Filter | undefined {
    const { scanner } = this;
    if (this.index.textFields.length === 0) throw noTextField();
    while (!scanner.done && !scanner.sees(ENDS_CLAUSE)) {
      if (scanner.next === '"') return this.readPhrase(alias);
      const start = scanner.at;
      const term = this.readTerm(alias);
      if (term) return term;
      if (scanner.at === start) scanner.at++;
    }
    return undefined;
  }

  private readTerm(alias: Bytes | undefined): Filter | undefined {
    const { scanner } = this;
    const opening = scanner.take(OPENING_MARKERS);
    if (opening.indexOf("*") !== opening.lastIndexOf("*")) throw opening.includes("%") ? badFuzzy() : badWildcard();
    const { word, isClosed } = scanner.next === "-" ? NO_WORD : this.readWord(ENDS_BARE_WORD);
    if (isClosed && opening.includes("%")) throw badFuzzy();
    if (scanner.sees(RESERVED)) throw scanner.unexpected();
    if (opening && opening.includes("%")) return this.finishFuzzy(word, opening.replaceAll("*", "").length, alias);

    const trailingStar = !isClosed && scanner.next === "*";
    if (!opening && !trailingStar) return word === "" ? undefined : this.term(word, alias);
    if (word === "") throw badWildcard();
    const fields = this.fieldsNamed(alias, opening !== "");
    if (opening && trailingStar) throw invalid("Unsupported query operation");
    if (trailingStar) scanner.at++;
    return { kind: opening ? "suffix" : "prefix", word: foldWord(word), fields };
  }

  private finishFuzzy(word: Bytes, distance: number, alias: Bytes | undefined): Filter {
    const { scanner } = this;
    if (
      distance > this.search.limits["fuzzy-max-distance"] ||
      !scanner.text.startsWith("%".repeat(distance), scanner.at)
    )
      throw badFuzzy();
    scanner.at += distance;
    return { kind: "fuzzy", word: foldWord(word), distance, fields: this.fieldsNamed(alias, false) };
  }

  private term(written: Bytes, alias: Bytes | undefined): Filter | undefined {
    const words = this.index.text.analyzer.queryTokens(written).filter((token) => token !== "");
    if (words.length === 0) return undefined;
    const fields = this.fieldsNamed(alias, false);
    const terms = words.map((word): Filter => ({ kind: "term", word, stemmed: !this.verbatim, fields }));
    return terms.length === 1 ? terms[0] : { kind: "and", children: terms };
  }

  /** The closing quote may be missing. */
  private readPhrase(alias: Bytes | undefined): Filter | undefined {
    const { scanner, index } = this;
    const words: Bytes[] = [];
    for (scanner.at++; !scanner.done && scanner.next !== '"';) {
      const start = scanner.at;
      const written = this.readWord(ENDS_QUOTED_WORD).word;
      if (written !== "")
        for (const token of index.text.analyzer.queryTokens(written)) words.push(token || this.keepStopWord(written));
      if (scanner.at === start) scanner.at++;
    }
    if (!scanner.done) scanner.at++;
    if (words.length === 0) return undefined;
    const fields = this.fieldsNamed(alias, false);
    if (words.length === 1) return { kind: "term", word: words[0], stemmed: false, fields };
    if (!index.schema.text.offsets) throw noOffsets();
    return { kind: "phrase", words, fields };
  }

  private keepStopWord(word: Bytes): Bytes {
    this.search.warn(
      "stop-word-in-phrase",
      `Valkey Search does not index the stop word "${word}" but looks for it in a phrase, which then never matches; ` +
        `leave it out of the phrase, or create the index with NOSTOPWORDS.`,
    );
    return foldWord(word);
  }

  /** Reads up to punctuation or one of `enders`, and resolves escapes. */
  private readWord(enders: ByteSet): Word {
    const { scanner, breaks } = this;
    const { text } = scanner;
    let word = "";
    let start = scanner.at;
    let at = start;
    let isClosed = false;
    for (; at < text.length; at++) {
      if (text[at] === "\\") {
        if (at + 1 === text.length) throw invalid("Invalid escape sequence: backslash at end of input");
        word += text.slice(start, at);
        start = ++at;
        if ((isClosed = !isEscapable(text.charCodeAt(at), breaks))) break;
      } else if (breaks[text.charCodeAt(at)] === 1 || enders.hasAt(text, at)) break;
    }
    scanner.at = at;
    return { word: word + text.slice(start, at), isClosed };
  }

  private fieldsNamed(alias: Bytes | undefined, forSuffix: boolean): readonly TextField[] {
    const { index } = this;
    const named = alias === undefined ? index.textFields : index.textFields.filter((field) => field.alias === alias);
    if (named.length === 0) throw noTextField();
    const fields = forSuffix ? named.filter((field) => field.suffixTree) : named;
    if (fields.length === 0)
      throw invalid(alias === undefined ? "No fields support suffix search" : "Field does not support suffix search");
    return fields;
  }
}
