// A path as RedisJSON understands it.
import type { Bytes } from "../../base/bytes.js";
import type { Operator } from "../comparison.js";
import type { JsonValue } from "../value.js";

/** A name or a string as it is written, without its quotes. */
export interface Quoted {
  readonly raw: Bytes;
  /** The kind of its quotes, if it holds a quote or a backslash. */
  readonly escapes?: "'" | '"';
}

/** Has a value only if it is a literal, or its path finds exactly one. */
export type Term =
  | { readonly from: "@" | "$"; readonly steps: readonly Step[] }
  | { readonly from: "literal"; readonly value: JsonValue; readonly isEscaped?: boolean };

export type Condition =
  | { readonly kind: "or" | "and"; readonly parts: readonly Condition[] }
  | { readonly kind: "compare"; readonly left: Term; readonly operator: Operator | "=~"; readonly right: Term }
  | { readonly kind: "exists"; readonly term: Term };

export type Step =
  | { readonly kind: "members"; readonly names: readonly Quoted[] }
  | { readonly kind: "indexes"; readonly indexes: readonly number[] }
  | { readonly kind: "slice"; readonly start: number; readonly end: number; readonly stride: number }
  | { readonly kind: "wildcard" }
  /** `..`: a value and all below it. */
  | { readonly kind: "descent" }
  | { readonly kind: "filter"; readonly condition: Condition };

const unescaped = (raw: Bytes, quote: string): Bytes => raw.replaceAll("\\\\", "\\").replaceAll(`\\${quote}`, quote);

export const textOf = ({ raw, escapes }: Quoted): Bytes => (escapes ? unescaped(raw, escapes) : raw);

/** In filters and in writes, the module takes the backslashes from the other kind of quote. */
export const misreadTextOf = ({ raw, escapes }: Quoted): Bytes =>
  escapes ? unescaped(raw, escapes === "'" ? '"' : "'") : raw;
