import { type Bytes, detach, encodeUtf8 } from "../base/bytes.js";
import { parseDigits } from "../base/numbers.js";
import { type Allowance, tooLarge } from "./limits.js";
import { Scanner } from "./scanner.js";
import {
  HEAP_BYTES,
  type JsonArray,
  JsonNumber,
  type JsonObject,
  type JsonValue,
  MAX_NESTING,
  sharedName,
} from "./value.js";

/** What can be wrong with a text, in RedisJSON's words. valkey-json tells only the last from the others. */
export type Problem =
  | `EOF while parsing ${"a value" | "a list" | "an object" | "a string"}`
  | `expected ${"value" | "ident" | "`:`" | "`,` or `]`" | "`,` or `}`"}`
  | `trailing ${"comma" | "characters"}`
  | `invalid ${"number" | "escape"}`
  | "number out of range"
  | "key must be a string"
  | "control character (\\u0000-\\u001F) found while parsing a string"
  | "lone leading surrogate in hex escape"
  | "unexpected end of hex escape"
  | "recursion limit exceeded";

const WHITESPACE = /[ \t\r\n]*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
/** As much of a broken number as is right, or nothing for a sound one. */
const BROKEN_NUMBER = /-(?!\d)|-?0(?=\d)|-?\d+\.(?!\d)|-?\d+(?:\.\d+)?[eE](?:[+-](?!\d)|(?![+\-\d]))/y;
const UNESCAPED = /[ !#-[\]-\xff]*/y;
const ESCAPED = new Map(
  Object.entries({ '"': '"', "\\": "\\", "/": "/", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" }),
);

/** Most numbers in documents are small. With one copy of each, to read them is no wait for memory. */
const SHARED_INTEGERS = Array<JsonNumber | undefined>(1024).fill(undefined);

const isSurrogate = (unit: number, first: number): boolean => unit >= first && unit < first + 0x400;

/** Without a sign, valkey-json takes 63 bits and RedisJSON 64. A longer integer counts as a double. */
export const isInteger64 = (text: Bytes, unsignedBits = 64n): boolean =>
  parseDigits(text) >= 0 ||
  (/^-?\d{1,20}$/.test(text) &&
    (text.length < 19 || (BigInt(text) >= -(2n ** 63n) && BigInt(text) < 2n ** unsignedBits)));

/** Unlike `JSON.parse`, keeps the order of members, and leaves numbers and the wording of errors to each module. */
export abstract class JsonReader extends Scanner {
  /** The greatest nesting so far, even if in a member that a later one of its name has replaced. */
  deepest = 0;

  constructor(
    text: Bytes,
    private readonly maxNesting: number,
    private readonly allowance: Allowance,
  ) {
    super(text);
  }

  /** `end` is the position after the byte that is wrong. */
  protected abstract refusal(problem: Problem, end: number): Error;

  /** Undefined if it is out of range. */
  protected abstract numberOf(text: Bytes): JsonNumber | undefined;

  value(depth = 0): JsonValue {
    this.skipWhitespace();
    const first = this.text[this.at];
    if (first === "{") return this.object(depth + 1);
    if (first === "[") return this.array(depth + 1);
    this.allowance.spend(HEAP_BYTES.scalar);
    if (this.accept('"')) return this.string();
    if (first === "t") return this.word(true);
    if (first === "f") return this.word(false);
    return first === "n" ? this.word(null) : this.number();
  }

  expectEnd(): void {
    this.skipWhitespace();
    if (!this.done) throw this.unexpected("trailing characters");
  }

  private object(depth: number): JsonObject {
    const members: JsonObject = new Map();
    this.open(depth, HEAP_BYTES.object);
    for (let more = this.begins("}", "an object"); more; more = this.continues("}", "an object")) {
      if (!this.accept('"')) throw this.unexpected("key must be a string");
      const name = sharedName(this.string());
      if (!this.punctuation(":")) throw this.unexpected("expected `:`", "an object");
      members.set(name, this.value(depth));
    }
    return members;
  }

  private array(depth: number): JsonArray {
    const items: JsonArray = [];
    this.open(depth, HEAP_BYTES.array);
    for (let more = this.begins("]", "a list"); more; more = this.continues("]", "a list"))
      items.push(this.value(depth));
    return items;
  }

  private open(depth: number, bytes: number): void {
    if (depth > this.maxNesting) throw this.unexpected("recursion limit exceeded");
    if (depth > MAX_NESTING) throw tooLarge("a JSON document", MAX_NESTING, "levels");
    this.deepest = Math.max(this.deepest, depth);
    this.allowance.spend(bytes);
    this.at++;
  }

  private begins(closer: "]" | "}", container: "a list" | "an object"): boolean {
    if (this.punctuation(closer)) return false;
    if (this.done) throw this.unexpected("expected value", container);
    return true;
  }

  private continues(closer: "]" | "}", container: "a list" | "an object"): boolean {
    if (this.punctuation(closer)) return false;
    if (!this.accept(",")) throw this.unexpected(`expected \`,\` or \`${closer}\``, container);
    this.skipWhitespace();
    if (this.sees(closer)) throw this.unexpected("trailing comma");
    return true;
  }

  private word(value: boolean | null): boolean | null {
    const word = String(value);
    if (!this.accept(word))
      for (const letter of word) if (!this.accept(letter)) throw this.unexpected("expected ident");
    return value;
  }

  private number(): JsonNumber {
    const start = this.at;
    const text = this.take(NUMBER);
    if (!text || !",]}".includes(this.text[this.at])) {
      this.at = start;
      if (this.take(BROKEN_NUMBER)) throw this.unexpected("invalid number");
      if (!this.take(NUMBER)) throw this.unexpected("expected value");
    }
    const small = parseDigits(text);
    if (small >= 0 && small < SHARED_INTEGERS.length) return (SHARED_INTEGERS[small] ??= JsonNumber.integer(small));
    const number = this.numberOf(detach(text));
    if (!number) throw this.refusal("number out of range", this.at);
    return number;
  }

  /** Starts after the opening quote. */
  private string(): Bytes {
    const start = this.take(UNESCAPED);
    if (this.accept('"')) return detach(start);
    const pieces = [start];
    do {
      if (!this.accept("\\"))
        throw this.unexpected("control character (\\u0000-\\u001F) found while parsing a string", "a string");
      this.allowance.spend(HEAP_BYTES.slot);
      pieces.push(this.escape(), this.take(UNESCAPED));
    } while (!this.accept('"'));
    return pieces.join("");
  }

  private escape(): Bytes {
    if (this.accept("u")) return encodeUtf8(this.character());
    const byte = ESCAPED.get(this.text[this.at]);
    if (byte === undefined) throw this.unexpected("invalid escape", "a string");
    this.at++;
    return byte;
  }

  private character(): string {
    const unit = this.codeUnit();
    if (isSurrogate(unit, 0xdc00)) throw this.refusal("lone leading surrogate in hex escape", this.at);
    if (!isSurrogate(unit, 0xd800)) return String.fromCharCode(unit);
    if (!this.accept("\\") || !this.accept("u")) throw this.unexpected("unexpected end of hex escape", "a string");
    const second = this.codeUnit();
    if (!isSurrogate(second, 0xdc00)) throw this.refusal("lone leading surrogate in hex escape", this.at);
    return String.fromCharCode(unit, second);
  }

  private codeUnit(): number {
    const digits = this.text.slice(this.at, (this.at += 4));
    if (digits.length < 4) throw this.unexpected("invalid escape", "a string");
    if (!/^[\da-f]+$/i.test(digits)) throw this.refusal("invalid escape", this.at);
    return parseInt(digits, 16);
  }

  private skipWhitespace(): void {
    if (this.text.charCodeAt(this.at) <= 0x20) this.take(WHITESPACE);
  }

  private punctuation(mark: string): boolean {
    this.skipWhitespace();
    return this.accept(mark);
  }

  /** For the byte at hand, or for the end of the text in the middle of something. */
  private unexpected(problem: Problem, within: "a value" | "a list" | "an object" | "a string" = "a value"): Error {
    return this.done
      ? this.refusal(`EOF while parsing ${within}`, this.text.length)
      : this.refusal(problem, this.at + 1);
  }
}
