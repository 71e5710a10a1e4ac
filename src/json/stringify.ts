import type { Bytes } from "../base/bytes.js";
import { type Allowance, UNLIMITED } from "./limits.js";
import { HEAP_BYTES, isArray, isNumber, isObject, isString, type JsonValue } from "./value.js";

/** The whitespace that JSON.GET can be asked for, and the one habit in which the modules' texts differ. */
export interface Layout {
  readonly indent: Bytes;
  readonly newline: Bytes;
  /** Goes after a member's colon. */
  readonly space: Bytes;
  /** RedisJSON writes `\u001f`, and valkey-json `\u001F`. */
  readonly lowerCaseEscapes?: boolean;
}

export const COMPACT: Layout = { indent: "", newline: "", space: "" };
export const REDIS_COMPACT: Layout = { ...COMPACT, lowerCaseEscapes: true };

const NEEDS_ESCAPE = /[^ !#-[\]-\xff]/g;
const ANY_TO_ESCAPE = new RegExp(NEEDS_ESCAPE.source);

const escape = (character: string): Bytes => JSON.stringify(character).slice(1, -1);

const escapeInUpperCase = (character: string): Bytes =>
  escape(character).replace(/(?<=u).+/, (hex) => hex.toUpperCase());

export class Printer {
  constructor(
    private readonly layout: Layout,
    private readonly allowance: Allowance,
  ) {}

  print(value: JsonValue, level = 0): Bytes {
    if (isString(value)) return this.quote(value);
    if (isObject(value)) {
      const members: Bytes[] = [];
      for (const [name, member] of value) members.push(this.member(name, this.print(member, level + 1)));
      return this.enclose("{}", members, level);
    }
    if (isArray(value))
      return this.enclose(
        "[]",
        value.map((item) => this.print(item, level + 1)),
        level,
      );
    return this.counted(isNumber(value) ? value.text : String(value));
  }

  member(name: Bytes, printed: Bytes): Bytes {
    this.allowance.spend(this.layout.space.length);
    return `${this.quote(name)}:${this.layout.space}${printed}`;
  }

  enclose(brackets: "[]" | "{}", parts: readonly Bytes[], level = 0): Bytes {
    if (parts.length === 0) return this.counted(brackets);
    const inner = this.lineBreak(level + 1, parts.length);
    return brackets[0] + inner + parts.join(`,${inner}`) + this.lineBreak(level) + brackets[1];
  }

  lineBreak(level: number, uses = 1): Bytes {
    const { indent, newline } = this.layout;
    this.allowance.spend(uses * (newline.length + indent.length * level));
    return indent === "" ? newline : newline + indent.repeat(level);
  }

  private quote(bytes: Bytes): Bytes {
    if (!ANY_TO_ESCAPE.test(bytes)) return this.counted(`"${bytes}"`);
    return this.counted(`"${bytes.replace(NEEDS_ESCAPE, this.layout.lowerCaseEscapes ? escape : escapeInUpperCase)}"`);
  }

  private counted(text: Bytes): Bytes {
    this.allowance.spend(text.length + HEAP_BYTES.slot);
    return text;
  }
}

export const stringify = (value: JsonValue, layout: Layout = COMPACT): Bytes =>
  new Printer(layout, UNLIMITED).print(value);
