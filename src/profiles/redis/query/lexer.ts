import type { Bytes } from "../../../base/bytes.js";
import { lazy } from "../../../base/lazy.js";
import type { CommandError } from "../../../protocol/errors.js";
import { invalid } from "../arguments.js";

type Punctuation = "(" | ")" | "{" | "}" | "[" | "]" | "|" | ":" | ";" | "-" | "~" | "*" | "%" | '"' | "=>";
type Spelled = "number" | "field" | "parameter" | "comparison" | "term" | "quoted" | "affix" | "wildcard";
export type TokenKind = Punctuation | Spelled | "stop-word" | "end";

export interface Token {
  readonly kind: TokenKind;
  /** As written, but for quotes, the `@` of a field and the `$` of a parameter. */
  readonly text: Bytes;
  readonly offset: number;
  /** If the last pattern before it is a wildcard or a parameter, Redis does not quote it in an error. */
  readonly isUnquotable?: boolean;
}

const TERM = String.raw`(?:[\w\x80-\xff]|\\[\t-\r -/:-@[-\x60{-~])+`;
const QUOTED = String.raw`"(?:\\"|[^"])+"|'(?:\\'|[^'])+'`;
const NUMBER_1 = String.raw`-?\d+(?:\.\d+)?(?:[eE]-?\d+)?|[+-]?inf`;
const NUMBER_2 = String.raw`[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|[iI][nN][fF])`;

type Rules = readonly (readonly [TokenKind | "punctuation", RegExp])[];

/** What a kind of token can begin with, if not with anything. */
const OPENINGS: Readonly<Record<string, RegExp | undefined>> = {
  number: /[-+.\di]/i,
  field: /@/,
  comparison: /@/,
  parameter: /\$/,
  punctuation: /\W/,
  quoted: /["']/,
  wildcard: /w/,
};

/** By first byte. The longest match wins, and of those the first. */
function rules(number: string, stem: string, further: Partial<Record<Spelled, string>>): Rules[] {
  const sources = {
    number,
    field: `@${TERM}`,
    parameter: `\\$${TERM}`,
    punctuation: String.raw`=>|[(){}[\]|:;~*%"-]`,
    // An underscore on its own counts as punctuation.
    term: `(?!_(?!${TERM}))${TERM}`,
    // A number with a point or a sign goes further than the term that it begins with.
    affix: `\\*(?:${stem})\\*|\\*(?:${number})(?<!\\*\\w+)|\\*(?:${stem})|(?:${stem})\\*`,
    ...further,
  };
  const all: Rules = Object.entries(sources).map(([kind, source]) => [kind as Spelled, new RegExp(source, "y")]);
  const beginningWith = (first: string): Rules => all.filter(([kind]) => OPENINGS[kind]?.test(first) ?? first !== " ");
  return Array.from({ length: 256 }, (_, byte) => beginningWith(String.fromCharCode(byte)));
}

const DIALECT_1 = lazy(() => rules(NUMBER_1, `${TERM}|${NUMBER_1}`, {}));
const DIALECT_2 = lazy(() =>
  rules(NUMBER_2, `\\$?${TERM}|${NUMBER_2}|${QUOTED}`, {
    term: `(?!_(?!${TERM}))${TERM}|""|''`,
    quoted: QUOTED,
    comparison: `@${TERM}\\s*(?:[!=]=|[<>]=?)\\s*(?:${NUMBER_2}|[+-]?\\$${TERM})`,
    wildcard: String.raw`w(?:'(?:\\[^]|[^'\\])+'|"(?:\\[^]|[^"\\])+")`,
  }),
);

/** Takes the backslash from before punctuation and spaces. */
export const unescape = (text: Bytes): Bytes =>
  text.includes("\\") ? text.replace(/\\([\t-\r -/:-@[-`{-~])/g, "$1") : text;

/** The same for words, where an escaped backslash goes on to escape what follows it. */
export const unescapeWord = (text: Bytes): Bytes =>
  text.includes("\\") ? text.replace(/\\(?=[\t-\r -/:-@[-`{-~])/g, "") : text;

const unquote = (text: Bytes): Bytes => (text[0] === '"' || text[0] === "'" ? text.slice(1, -1) : text);

/** An affix or wildcard without its stars and quotes. */
export function stemOf({ kind, text }: Token): { stem: Bytes; opens: boolean; closes: boolean; isParameter: boolean } {
  const opens = text[0] === "*";
  const closes = !opens || text.replace(/\\[^]/g, "").slice(1).endsWith("*");
  const written = kind === "wildcard" ? text.slice(2, -1) : text.slice(Number(opens), closes ? -1 : undefined);
  const isParameter = written[0] === "$";
  const stem = isParameter ? written.slice(1) : kind === "wildcard" ? written : unquote(written);
  return { stem, opens, closes, isParameter };
}

export const COMPARISON = /^@((?:\\[^]|[^\\ \t-\r!=<>])+)\s*([!=<>]=?)\s*([+-]?)([^]*)/;

function tokenOf(found: Rules[number][0], written: Bytes, offset: number, isUnquotable: boolean): Token {
  const kind = found === "punctuation" ? (written as Punctuation) : found;
  const isNamed = found === "field" || found === "parameter";
  const text = isNamed ? written.slice(1) : found === "term" || found === "quoted" ? unquote(written) : written;
  return { kind, text, offset: found === "wildcard" ? offset + 2 : offset, isUnquotable };
}

/** The tokens of a query. A character that begins none is passed over. */
export class Tokens {
  private readonly tokens: Token[] = [];
  private at = 0;

  constructor(
    private readonly text: Bytes,
    private readonly dialect: number,
    isStopWord: (word: Bytes) => boolean,
  ) {
    const byFirstByte = dialect === 1 ? DIALECT_1() : DIALECT_2();
    const lastStar = text.includes("*") ? text.lastIndexOf("*") : -1;
    let isUnquotable = false;
    for (let offset = 0; offset < text.length;) {
      let end = offset;
      let found: Rules[number][0] | undefined;
      for (const [kind, pattern] of byFirstByte[text.charCodeAt(offset)]) {
        if (kind === "affix" && offset > lastStar) continue;
        pattern.lastIndex = offset;
        if (!pattern.test(text) || pattern.lastIndex <= end) continue;
        found = kind;
        end = pattern.lastIndex;
      }
      const written = text.slice(offset, end);
      if (found === "term" && dialect === 1 && isStopWord(written)) found = "stop-word";
      if (found) this.tokens.push(tokenOf(found, written, offset, isUnquotable));
      if (found === "wildcard" || found === "affix") isUnquotable = found === "wildcard" || /^\*?\$/.test(written);
      offset = Math.max(end, offset + 1);
    }
    this.tokens.push({
      kind: "end",
      text: "",
      offset: this.tokens.findLast(({ kind }) => kind !== "comparison")?.offset ?? 0,
      isUnquotable: false,
    });
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.at + ahead, this.tokens.length - 1)];
  }

  /** Consumes the next token if it is of one of these kinds. */
  accept(...kinds: TokenKind[]): Token | undefined {
    return kinds.includes(this.peek().kind) ? this.tokens[this.at++] : undefined;
  }

  expect(...kinds: TokenKind[]): Token {
    const token = this.accept(...kinds);
    if (!token) throw this.unexpected();
    return token;
  }

  /** Redis quotes the last word that it has read, which need not be the token at fault. */
  unexpected(): CommandError {
    let near;
    for (let at = this.at; near === undefined && at >= 0; at--) near = this.quotable(at);
    return errorAt({ ...this.peek(), text: near ?? "", isUnquotable: false }, "Syntax error");
  }

  private quotable(at: number): Bytes | undefined {
    const token = this.tokens[at];
    const { kind, text, offset } = token;
    // Dialect 1 takes the backslashes out of a field's name where it stands, and the end of the name is left behind.
    if (kind === "field" && this.dialect === 1 && at < this.at) {
      const name = unescapeWord(text);
      return name + text.slice(name.length);
    }
    if (kind === "=>") return this.text.slice(offset + 1, offset + 3);
    if (kind === "comparison") return at === this.at ? COMPARISON.exec(text)?.[1] : undefined;
    if (kind === "affix" || kind === "wildcard") return stemOf(token).stem;
    return /^[a-z]/.test(kind) && kind !== "end" ? text : undefined;
  }
}

export const errorAt = ({ offset, text, isUnquotable }: Token, problem: string): CommandError =>
  invalid(`${problem} at offset ${offset}${isUnquotable ? "" : ` near ${text}`}`);
