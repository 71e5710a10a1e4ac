import type { Bytes } from "../base/bytes.js";
import { JsonError } from "./errors.js";
import { parseJson } from "./parse.js";
import { Scanner } from "./scanner.js";

const SPACES = / */y;
const INTEGER = /[+-]?\d+/y;
const BARE_NAME = /[^.[\]()<>=!'" |&]+/y;
const CONTROL_ESCAPES: Readonly<Record<string, string>> = { t: "\t", b: "\b", f: "\f", n: "\n", r: "\r" };

/** The tokens of a path. */
export class PathScanner extends Scanner {
  skipSpaces(): void {
    this.take(SPACES);
  }

  /** Accepts a token along with the spaces on either side of it. */
  acceptSpaced(token: string): boolean {
    this.skipSpaces();
    if (!this.accept(token)) return false;
    this.skipSpaces();
    return true;
  }

  expect(token: string): void {
    if (!this.acceptSpaced(token)) throw new JsonError("malformed path");
  }

  integer(): number {
    const digits = this.take(INTEGER);
    if (!digits) throw new JsonError("malformed index");
    return Number(digits);
  }

  bareName(): Bytes {
    const name = this.take(BARE_NAME);
    if (!name) throw new JsonError("malformed member name");
    return name;
  }

  get seesQuote(): boolean {
    return this.sees('"') || this.sees("'");
  }

  /** Between single quotes, a backslash that starts no known escape stands for itself. */
  quotedName(): Bytes {
    if (!this.sees("'")) return this.quotedString();
    return this.quoted().replace(/\\([\\'tbfnr])/g, (_, letter: string) => CONTROL_ESCAPES[letter] ?? letter);
  }

  /** A JSON string, between quotes of either kind. */
  quotedString(): Bytes {
    const single = this.sees("'");
    const content = this.quoted();
    return parseJson(`"${single ? content.replaceAll("\\'", "'").replaceAll('"', '\\"') : content}"`) as Bytes;
  }

  /** As on the real server, a quote after a backslash never closes, even if that backslash is itself escaped. */
  private quoted(): Bytes {
    if (!this.seesQuote) throw new JsonError("malformed path");
    const start = this.at;
    const quote = this.text[start];
    let end = start;
    do end = this.text.indexOf(quote, end + 1);
    while (end > 0 && this.text[end - 1] === "\\");
    if (end < 0) throw new JsonError(quote === '"' ? "malformed JSON" : "malformed path");
    this.at = end + 1;
    return this.text.slice(start + 1, end);
  }
}
