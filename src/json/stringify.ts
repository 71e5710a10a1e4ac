import type { Bytes } from "../base/bytes.js";
import { remembering } from "../base/remembering.js";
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

const NEEDS_ESCAPE = /[^ !#-[\]-\xff]/;

const withUpperCaseEscapes = (quoted: Bytes): Bytes =>
  quoted.includes("\\u")
    ? quoted.replace(/\\(?:u(....)|.)/g, (all, hex?: string) => (hex ? `\\u${hex.toUpperCase()}` : all))
    : quoted;

/** A name with its quotes and colon, or nothing if it needs an escape. Documents share their few names. */
const labelOf = remembering((name) => (NEEDS_ESCAPE.test(name) ? "" : ['"', name, '":'].join("")));

/** To link parts is quicker than to join them, but takes several times the room. So only a short text is made that way. */
const MOST_LINKED_PARTS = 256;

export class Printer {
  private partsSoFar = 0;

  constructor(
    private readonly layout: Layout,
    private readonly allowance: Allowance,
  ) {}

  print(value: JsonValue, level = 0): Bytes {
    if (isString(value)) return this.quote(value);
    if (isNumber(value)) return this.counted(value.text);
    const parts: Bytes[] = [];
    if (isArray(value)) for (const item of value) parts.push(this.print(item, level + 1));
    else if (isObject(value))
      for (const [name, member] of value) parts.push(this.member(name, this.print(member, level + 1)));
    else return this.counted(String(value));
    return this.enclose(isArray(value) ? "[]" : "{}", parts, level);
  }

  member(name: Bytes, printed: Bytes): Bytes {
    const { space } = this.layout;
    this.allowance.spend(space.length);
    const label = labelOf(name);
    return (label ? this.counted(label) : `${this.quote(name)}:`) + space + printed;
  }

  enclose(brackets: "[]" | "{}", parts: readonly Bytes[], level = 0): Bytes {
    if (parts.length === 0) return this.counted(brackets);
    const inner = this.lineBreak(level + 1, parts.length);
    const separator = `,${inner}`;
    let text = parts[0];
    if ((this.partsSoFar += parts.length) > MOST_LINKED_PARTS) text = parts.join(separator);
    else for (let at = 1; at < parts.length; at++) text = text + separator + parts[at];
    return brackets[0] + inner + text + this.lineBreak(level) + brackets[1];
  }

  lineBreak(level: number, uses = 1): Bytes {
    const { indent, newline } = this.layout;
    this.allowance.spend(uses * (newline.length + indent.length * level));
    return indent === "" ? newline : newline + indent.repeat(level);
  }

  private quote(bytes: Bytes): Bytes {
    if (!NEEDS_ESCAPE.test(bytes)) return this.counted(`"${bytes}"`);
    const quoted = JSON.stringify(bytes);
    return this.counted(this.layout.lowerCaseEscapes ? quoted : withUpperCaseEscapes(quoted));
  }

  private counted(text: Bytes): Bytes {
    this.allowance.spend(text.length + HEAP_BYTES.slot);
    return text;
  }
}

export const stringify = (value: JsonValue, layout: Layout = COMPACT): Bytes =>
  new Printer(layout, UNLIMITED).print(value);
