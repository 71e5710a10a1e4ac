import { type Bytes, detach, encodeUtf8 } from "../base/bytes.js";
import { JsonError } from "./errors.js";
import { Scanner } from "./scanner.js";
import { type JsonArray, JsonNumber, type JsonObject, type JsonValue, MAX_NESTING } from "./value.js";

const BYTE_ORDER_MARK = "\xef\xbb\xbf";
const WHITESPACE = /[ \t\r\n]*/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const INTEGER = /^-?\d{1,20}$/;
const UNESCAPED = /[ !#-[\]-\xff]*/y;
const ESCAPE = /\\["\\/bfnrt]|\\u(?![dD][89a-fA-F])[\da-fA-F]{4}/y;
const SURROGATE_PAIR = /\\u[dD][89abAB][\da-fA-F]{2}\\u[dD][c-fC-F][\da-fA-F]{2}/y;

const malformed = (): JsonError => new JsonError("malformed JSON");

/** Signed or unsigned; a longer integer counts as a double. */
const fits64Bits = (digits: Bytes): boolean =>
  digits.length < 19 || (BigInt(digits) >= -(2n ** 63n) && BigInt(digits) < 2n ** 64n);

class JsonParser extends Scanner {
  document(): JsonValue {
    this.accept(BYTE_ORDER_MARK);
    const value = this.value(0);
    this.skipWhitespace();
    if (!this.done) throw malformed();
    return value;
  }

  private value(depth: number): JsonValue {
    if (this.punctuation('"')) return this.string();
    if (this.accept("{")) return this.object(depth + 1);
    if (this.accept("[")) return this.array(depth + 1);
    if (this.accept("true")) return true;
    if (this.accept("false")) return false;
    return this.accept("null") ? null : this.number();
  }

  private object(depth: number): JsonObject {
    const members: JsonObject = new Map();
    if (this.closesAtOnce("}", depth)) return members;
    do {
      this.expect('"');
      const name = this.string();
      this.expect(":");
      members.set(name, this.value(depth));
    } while (this.punctuation(","));
    this.expect("}");
    return members;
  }

  private array(depth: number): JsonArray {
    const items: JsonArray = [];
    if (this.closesAtOnce("]", depth)) return items;
    do items.push(this.value(depth));
    while (this.punctuation(","));
    this.expect("]");
    return items;
  }

  private closesAtOnce(closer: string, depth: number): boolean {
    if (depth > MAX_NESTING) throw new JsonError("document too deep");
    return this.punctuation(closer);
  }

  /** Starts after the opening quote. */
  private string(): Bytes {
    let bytes = this.take(UNESCAPED);
    while (!this.accept('"')) {
      const escape = this.take(ESCAPE) || this.take(SURROGATE_PAIR);
      if (!escape) throw malformed();
      bytes += encodeUtf8(JSON.parse(`"${escape}"`) as string) + this.take(UNESCAPED);
    }
    return detach(bytes);
  }

  private number(): JsonNumber {
    const text = this.take(NUMBER);
    if (!text || !Number.isFinite(Number(text))) throw malformed();
    return new JsonNumber(text === "-0" ? "0" : detach(text), INTEGER.test(text) && fits64Bits(text));
  }

  private skipWhitespace(): void {
    if (this.text.charCodeAt(this.at) <= 0x20) this.take(WHITESPACE);
  }

  private punctuation(mark: string): boolean {
    this.skipWhitespace();
    return this.accept(mark);
  }

  private expect(mark: string): void {
    if (!this.punctuation(mark)) throw malformed();
  }
}

/** Unlike `JSON.parse`, keeps the order of members, the spelling of numbers and bytes that are not UTF-8. */
export const parseJson = (text: Bytes): JsonValue => new JsonParser(text).document();
