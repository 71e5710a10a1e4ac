// JSON.parse will not do: cjson passes any bytes through, reads numbers as C does, and words its own errors.
import { type Bytes, encodeUtf8 } from "../../base/bytes.js";
import { parseLooseDouble } from "../../base/numbers.js";
import type { Stack } from "../lua/stack.js";

export interface DecodeOptions {
  readonly maxDepth: number;
  readonly invalidNumbers: boolean;
}

interface Token {
  /** As errors name it: `T_COMMA`, or a complaint such as `invalid token`. */
  readonly kind: string;
  readonly start: number;
  readonly value?: Bytes | number | boolean;
}

const PUNCTUATION: Partial<Record<string, string>> = {
  "{": "T_OBJ_BEGIN",
  "}": "T_OBJ_END",
  "[": "T_ARR_BEGIN",
  "]": "T_ARR_END",
  ":": "T_COLON",
  ",": "T_COMMA",
  "\0": "T_END",
};

const SPACE = /[ \t\r\n]*/y;
const WORD = /true|false|null/y;
const NUMBER = /[+-]?(?:0x[\da-f]+(?:\.[\da-f]*)?(?:p[+-]?\d+)?|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)/iy;
const NUMBER_START = /[-+\d]|inf|nan/iy;
const NONSTANDARD_NUMBER = /\+|-?(?:0[x\d]|inf|nan)/iy;
const PLAIN_TEXT = /[^"\\\0]*/y;
const ESCAPE =
  /\\(?:["\\/bfnrt]|u(?:[dD][89abAB]\p{AHex}{2}\\u[dD][c-fC-F]\p{AHex}{2}|(?![dD][89a-fA-F])\p{AHex}{4}))/uy;

/** `cjson.null` is the null pointer. */
export const pushJsonNull = (lua: Stack): void => lua.api.lua_pushlightuserdata(lua.state, 0);

export class JsonDecoder {
  private at = 0;

  constructor(
    private readonly lua: Stack,
    private readonly text: Bytes,
    private readonly options: DecodeOptions,
  ) {}

  pushDocument(): void {
    if (this.text.length >= 2 && this.text.slice(0, 2).includes("\0"))
      this.lua.fail("JSON parser does not support UTF-16 or UTF-32");
    this.pushValue(this.next(), 1);
    this.expect(this.next(), "T_END", "the end");
  }

  private pushValue(token: Token, depth: number): void {
    const { lua } = this;
    if (token.value !== undefined) lua.push(token.value);
    else if (token.kind === "T_NULL") pushJsonNull(lua);
    else if (token.kind === "T_OBJ_BEGIN") {
      this.pushTable(depth, "T_OBJ_END", "comma or object end", (key) => {
        this.expect(key, "T_STRING", "object key string");
        this.pushValue(key, depth);
        this.expect(this.next(), "T_COLON", "colon");
        this.pushValue(this.next(), depth + 1);
        lua.popIntoEntry();
      });
    } else {
      this.expect(token, "T_ARR_BEGIN", "value");
      let position = 1;
      this.pushTable(depth, "T_ARR_END", "comma or array end", (item) => {
        this.pushValue(item, depth + 1);
        lua.popIntoItem(position++);
      });
    }
  }

  private pushTable(depth: number, closer: string, expected: string, addMember: (first: Token) => void): void {
    if (depth > this.options.maxDepth)
      this.lua.fail(`Found too many nested data structures (${depth}) at character ${this.at}`);
    this.lua.visit();
    this.lua.push({});
    const first = this.next();
    if (first.kind === closer) return;
    addMember(first);
    for (let token = this.next(); token.kind !== closer; token = this.next()) {
      this.expect(token, "T_COMMA", expected);
      addMember(this.next());
    }
  }

  private expect(token: Token, kind: string, expected: string): void {
    if (token.kind !== kind)
      this.lua.fail(`Expected ${expected} but found ${token.kind} at character ${token.start + 1}`);
  }

  private next(): Token {
    this.consume(SPACE);
    const start = this.at;
    const first = this.text[start] ?? "\0";
    const kind = PUNCTUATION[first];
    if (kind) return { kind, start: this.at++ };
    if (first === '"') return this.string();
    const word = this.consume(WORD);
    if (word) return word === "null" ? { kind: "T_NULL", start } : { kind: "T_BOOLEAN", start, value: word === "true" };
    if (!this.peek(NUMBER_START)) return { kind: "invalid token", start };
    if (!this.options.invalidNumbers && this.peek(NONSTANDARD_NUMBER))
      return { kind: /[-\d]/.test(first) ? "invalid number" : "invalid token", start };
    const number = this.consume(NUMBER);
    if (number) return { kind: "T_NUMBER", start, value: parseLooseDouble(number) ?? NaN };
    return { kind: "invalid number", start };
  }

  private string(): Token {
    const start = this.at++;
    let value = this.consume(PLAIN_TEXT);
    while (this.text[this.at] === "\\") {
      const escape = this.consume(ESCAPE);
      if (!escape)
        return { kind: `invalid ${this.text[this.at + 1] === "u" ? "unicode " : ""}escape code`, start: this.at };
      value += encodeUtf8(JSON.parse(`"${escape}"`) as string) + this.consume(PLAIN_TEXT);
    }
    if (this.text[this.at] !== '"') return { kind: "unexpected end of string", start: this.at };
    this.at++;
    return { kind: "T_STRING", start, value };
  }

  private peek(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text)?.[0] ?? "";
  }

  private consume(pattern: RegExp): string {
    const match = this.peek(pattern);
    this.at += match.length;
    return match;
  }
}
