import type { Bytes } from "../base/bytes.js";
import { isArray, isNumber, isObject, isString, type JsonValue } from "./value.js";

/** The whitespace that JSON.GET can be asked for. */
export interface Layout {
  readonly indent: Bytes;
  readonly newline: Bytes;
  /** Goes after a member's colon. */
  readonly space: Bytes;
}

export const COMPACT: Layout = { indent: "", newline: "", space: "" };

const NEEDS_ESCAPE = /[^ !#-[\]-\xff]/g;

/** JavaScript's escapes, but with hexadecimal digits in upper case. */
function escape(character: string): Bytes {
  const escaped = JSON.stringify(character).slice(1, -1);
  return escaped.slice(0, 2) + escaped.slice(2).toUpperCase();
}

const quote = (bytes: Bytes): Bytes => `"${bytes.replace(NEEDS_ESCAPE, escape)}"`;

function enclose(brackets: string, parts: readonly Bytes[], { indent, newline }: Layout, level: number): Bytes {
  if (parts.length === 0) return brackets;
  const outer = newline + indent.repeat(level);
  const inner = outer + indent;
  return brackets[0] + inner + parts.join(`,${inner}`) + outer + brackets[1];
}

export function stringify(value: JsonValue, layout: Layout = COMPACT, level = 0): Bytes {
  if (isString(value)) return quote(value);
  if (isNumber(value)) return value.text;
  if (isObject(value)) return stringifyMembers(value, layout, level);
  if (!isArray(value)) return String(value);
  const items = value.map((item) => stringify(item, layout, level + 1));
  return enclose("[]", items, layout, level);
}

/** An object, in which a name may occur twice. */
export function stringifyMembers(members: Iterable<readonly [Bytes, JsonValue]>, layout: Layout, level = 0): Bytes {
  const parts: Bytes[] = [];
  for (const [name, value] of members)
    parts.push(`${quote(name)}:${layout.space}${stringify(value, layout, level + 1)}`);
  return enclose("{}", parts, layout, level);
}
