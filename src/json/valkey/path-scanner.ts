import type { Bytes } from "../../base/bytes.js";
import { Scanner } from "../scanner.js";
import { JsonError } from "./errors.js";
import type { Need } from "./steps.js";
import { parseJson } from "./text.js";

const SPACES = / */y;
const TOKEN = String.raw`(?:\.\.|&&|\|\||[=!<>]=|[^])`;
const SPACES_AFTER_TOKEN = new RegExp(`(${TOKEN})( *)`, "y");
const AT_MOST_ONE_TOKEN = new RegExp(`${TOKEN}?$`, "y");
const ONE_TOKEN = new RegExp(`^${TOKEN}$`);
const INTEGER = /[+-]?\d+/y;
const BARE_NAME = /[^.[\]()<>=!'" |&]+/y;
const CONTROL_ESCAPES: Readonly<Record<string, string>> = { t: "\t", b: "\b", f: "\f", n: "\n", r: "\r" };

/** A quote after a backslash never closes, even if that backslash is itself escaped; the end of the path does. */
const DOUBLE_QUOTED = /"[^]*?(?:(?<!\\)"|$)/y;
const SINGLE_QUOTED = /[^]*?(?=(?<!\\)'|$)/y;

/** The tokens of a path. */
export class PathScanner extends Scanner {
  /** Of the step at hand, as far as it has been read. */
  needs: Need[] = [];
  private gap = { at: -1, spaces: "" };

  get seesQuote(): boolean {
    return this.sees('"') || this.sees("'");
  }

  /** The module looks one token too far to see whether a name is the path's last. */
  get seesEnd(): boolean {
    AT_MOST_ONE_TOKEN.lastIndex = this.at;
    return AT_MOST_ONE_TOKEN.test(this.text);
  }

  skipSpaces(): void {
    this.take(SPACES);
  }

  /** In some places the module, finding no space, drops the spaces after the next token instead. */
  skipNearestSpaces(): void {
    if (this.take(SPACES)) return;
    SPACES_AFTER_TOKEN.lastIndex = this.at;
    const [both, token, spaces] = SPACES_AFTER_TOKEN.exec(this.text) ?? [];
    // Two tokens must not run together into one.
    if (!both || !spaces || ONE_TOKEN.test(token + this.text[this.at + both.length])) return;
    this.text = this.text.slice(0, this.at) + token + this.text.slice(this.at + both.length);
    this.gap = { at: this.at, spaces };
  }

  /** Accepts a token along with the spaces before it, or if there are none those after it. */
  acceptSpaced(token: string): boolean {
    const spaces = this.take(SPACES);
    if (!this.accept(token)) return false;
    if (!spaces) this.skipSpaces();
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) throw new JsonError("malformed path");
  }

  expectSpaced(token: string): void {
    if (!this.acceptSpaced(token)) throw new JsonError("malformed path");
  }

  /** As `take`. Spaces that were dropped after the first byte come back, and push out as many at the end. */
  word(pattern: RegExp): Bytes {
    const spaces = this.gap.at === this.at ? this.gap.spaces : "";
    const word = this.take(pattern);
    return spaces ? (word.slice(0, 1) + spaces + word.slice(1)).slice(0, word.length) : word;
  }

  integer(): number {
    const digits = this.take(INTEGER);
    if (!digits) throw new JsonError("malformed index");
    return digits.length < 16 ? Number(digits) : Number(BigInt.asIntN(64, BigInt(digits)));
  }

  bareName(): Bytes {
    const name = this.word(BARE_NAME);
    if (!name) throw new JsonError("malformed member name");
    return name;
  }

  /** Between single quotes, a backslash that starts no known escape stands for itself. */
  quotedName(): Bytes {
    if (!this.sees("'")) return this.quotedString();
    return this.singleQuoted().replace(/\\([\\'tbfnr])/g, (_, letter: string) => CONTROL_ESCAPES[letter] ?? letter);
  }

  /** A JSON string, between quotes of either kind. */
  quotedString(): Bytes {
    if (this.sees('"')) return parseJson(this.word(DOUBLE_QUOTED)) as Bytes;
    return parseJson(`"${this.singleQuoted().replaceAll("\\'", "'").replaceAll('"', '\\"')}"`) as Bytes;
  }

  private singleQuoted(): Bytes {
    this.expect("'");
    const content = this.take(SINGLE_QUOTED);
    this.accept("'");
    return content;
  }
}
