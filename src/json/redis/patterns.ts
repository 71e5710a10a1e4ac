// The `=~` of filters. Like the module's own engine, RE2 takes time in proportion to the pattern times the text.
import type * as Re2 from "re2js";
import { type Bytes, decodeUtf8 } from "../../base/bytes.js";
import { lazyPackage } from "../../base/lazy.js";
import { type Effort, tooLarge } from "../limits.js";

const re2 = lazyPackage<typeof Re2>("re2js");

/** Each few bytes can repeat something a thousand times, and compiling cannot be interrupted. */
const MAX_PATTERN_BYTES = 1024;
const STEPS_PER_INSTRUCTION = 20;
const OPERATIONS_PER_STEP = 4;

const WORD = String.raw`\pL\pM\p{Nd}\p{Pc}`;
/** RE2's own classes stop at ASCII. */
const CLASSES: Readonly<Record<string, string>> = { d: String.raw`\p{Nd}`, w: WORD, s: String.raw`\t-\r\x{85}\pZ` };

/** Escapes, classes, braces, and runs of repetition marks. */
const PIECES = /\\[pPx]\{[^}]*\}|\\.|\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]|\{\d+(?:,\d*)?\}|\{|[*+?]{2,}/gs;

/** RE2 refuses a repetition of a repetition. A `?` that only makes one lazy changes nothing here. */
function asOneRepetition(marks: string): string {
  const kinds = new Set(marks.replace(/(.)\?/g, "$1"));
  return kinds.size === 1 ? marks[0] : "*";
}

function inRe2Syntax(pattern: string): string {
  return pattern.replace(PIECES, (piece) => {
    // The module refuses a brace that begins no repetition, so RE2 is given something that it refuses too.
    if (piece === "{") return "(?!";
    if ("*+?".includes(piece[0])) return asOneRepetition(piece);
    if (piece.startsWith("[")) return piece.replace(/\\(.)/gs, (escape, letter: string) => CLASSES[letter] ?? escape);
    const members = /^\\[dws]$/i.test(piece) && CLASSES[piece[1].toLowerCase()];
    return members ? `[${piece[1] < "a" ? "^" : ""}${members}]` : piece;
  });
}

/** The patterns of one walk along a path. */
export class Patterns {
  private readonly compiled = new Map<Bytes, Re2.RE2JS | undefined>();

  constructor(private readonly effort: Effort) {}

  /** A malformed pattern matches nothing. */
  occursIn(text: Bytes, pattern: Bytes): boolean {
    if (!this.compiled.has(pattern)) this.compiled.set(pattern, this.compile(pattern));
    const program = this.compiled.get(pattern);
    if (!program) return false;
    this.effort.take((program.programSize() * text.length) / OPERATIONS_PER_STEP);
    return program.test(decodeUtf8(text));
  }

  private compile(pattern: Bytes): Re2.RE2JS | undefined {
    if (pattern.length > MAX_PATTERN_BYTES) throw tooLarge("a regular expression", MAX_PATTERN_BYTES, "bytes");
    const { RE2JS, RE2JSException } = re2();
    this.effort.take(pattern.length * STEPS_PER_INSTRUCTION);
    try {
      const program = RE2JS.compile(inRe2Syntax(decodeUtf8(pattern)));
      this.effort.take(program.programSize() * STEPS_PER_INSTRUCTION);
      return program;
    } catch (error) {
      if (error instanceof RE2JSException) return undefined;
      throw error;
    }
  }
}
