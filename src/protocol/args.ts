import { type Bytes, upperAscii } from "../base/bytes.js";
import { type CommandError, notAnInteger, refusal, syntaxError } from "./errors.js";
import { parseDigits } from "../base/numbers.js";

const INTEGER = /^(0|-?[1-9]\d{0,18})$/;

/** A signed 64-bit integer, spelled as strictly as the server demands: no sign, space or zero in front. */
export function parseInt64(text: Bytes): bigint | undefined {
  const digits = parseDigits(text);
  if (digits > 0 && text[0] !== "0") return BigInt(digits);
  if (!INTEGER.test(text)) return undefined;
  const value = BigInt(text);
  return BigInt.asIntN(64, value) === value ? value : undefined;
}

/** The same integers as a number, rounded beyond 2^53: good for counts, offsets and times. */
export function parseInteger(text: Bytes): number | undefined {
  const digits = parseDigits(text);
  if (digits >= 0) return text.length > 1 && text[0] === "0" ? undefined : digits;
  return (text.length < 19 ? INTEGER.test(text) : parseInt64(text) !== undefined) ? Number(text) : undefined;
}

/** An unsigned one, as leniently as C reads it: space, a sign and zeros may come first, and "-01" wraps around. */
export function parseUint64(text: Bytes): bigint | undefined {
  const [, sign, digits] = /^[ \t-\r]*([+-]?)0*(\d{1,20})$/.exec(text) ?? [];
  if (!digits) return undefined;
  const value = BigInt(digits);
  if (value >= 2n ** 64n || (/^-[1-9]/.test(text) && value <= 2n ** 63n)) return undefined;
  return sign === "-" ? BigInt.asUintN(64, -value) : value;
}

/** Walks the arguments of one command. Reading past the end is a syntax error. */
export class ArgReader {
  constructor(
    /** The whole command, its name included. */
    readonly argv: readonly Bytes[],
    public position = 1,
  ) {}

  get remaining(): number {
    return this.argv.length - this.position;
  }

  get done(): boolean {
    return this.position >= this.argv.length;
  }

  peek(): Bytes | undefined {
    return this.argv[this.position];
  }

  next(): Bytes {
    if (this.done) throw syntaxError();
    return this.argv[this.position++];
  }

  skip(): this {
    this.position++;
    return this;
  }

  /** The next argument in upper case. */
  keyword(): Bytes {
    return upperAscii(this.next());
  }

  /** Consumes the next argument if it is this upper-case keyword, in any case. */
  accept(keyword: string): boolean {
    const next = this.peek();
    if (next?.length !== keyword.length || upperAscii(next) !== keyword) return false;
    this.position++;
    return true;
  }

  /** The next argument, which must be one of these upper-case keywords. */
  oneOf<const Keyword extends string>(keywords: readonly Keyword[]): Keyword {
    const found = keywords.find((keyword) => this.accept(keyword));
    if (found === undefined) throw syntaxError();
    return found;
  }

  integer(invalid: () => CommandError = notAnInteger): number {
    const value = parseInteger(this.next());
    if (value === undefined) throw invalid();
    return value;
  }

  int64(invalid: () => CommandError = notAnInteger): bigint {
    const value = parseInt64(this.next());
    if (value === undefined) throw invalid();
    return value;
  }

  /** An integer of at least `min`. Anything else is refused with this message. */
  atLeast(min: number, message: string): number {
    const value = parseInteger(this.next());
    if (value === undefined || value < min) throw refusal(message);
    return value;
  }

  take(count: number): Bytes[] {
    if (count > this.remaining) throw syntaxError();
    return this.argv.slice(this.position, (this.position += count));
  }

  rest(): Bytes[] {
    return this.take(this.remaining);
  }

  expectEnd(): void {
    if (!this.done) throw syntaxError();
  }
}
