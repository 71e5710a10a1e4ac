// A path as valkey-json understands it.
import type { Bytes } from "../../base/bytes.js";
import type { Operator } from "../comparison.js";
import type { JsonValue } from "../value.js";
import type { JsonFault } from "./errors.js";

export interface ValkeyPath {
  readonly text: Bytes;
  /** It does not start with `$`. */
  readonly legacy: boolean;
  readonly steps: readonly Step[];
}

/** What a filter compares with: a literal, or the one scalar that a path from the root finds. */
export type Constant = { readonly literal: JsonValue } | ValkeyPath;

/** `@`, `@.name`, `@.name[index]`, or any item of `@.name` as in `@.tags[?(@ == "a")]`. Nothing deeper is known. */
export interface Subject {
  readonly name?: Bytes;
  readonly item?: number | "any";
}

export type Condition =
  | { readonly kind: "or" | "and"; readonly parts: readonly Condition[] }
  | { readonly kind: "compare"; readonly subject: Subject; readonly operator: Operator; readonly constant: Constant }
  | { readonly kind: "exists"; readonly name: Bytes };

/**
 * The module follows a path while it reads it, and so finds out some things in the middle of a step:
 * that the value at hand is of the wrong type, or that a path within a filter leads nowhere.
 */
export type Need = "array" | "array for a wildcard filter" | "container" | ValkeyPath;

export interface Slice {
  readonly kind: "slice";
  readonly start: number;
  readonly end: number;
  readonly stride: number;
}

export interface Members {
  readonly kind: "members";
  readonly names: readonly Bytes[];
  /** What JSON.SET does if the member is missing: add it, fail, or find nothing. */
  readonly ifMissing: "add" | "fail" | "pass";
}

export type Step = { readonly needs?: readonly Need[] } & (
  | Members
  | { readonly kind: "indexes"; readonly indexes: readonly number[] }
  | Slice
  | { readonly kind: "wildcard" }
  /** `..`: the containers at and below a value. */
  | { readonly kind: "descent" }
  | { readonly kind: "filter"; readonly condition: Condition }
  /** After a step that branches, the rest is read as a path of its own, which may begin with `$` or be a lone dot. */
  | { readonly kind: "restart"; readonly mark: "$" | "." }
  /** Stands for the rest of a text that could not be read. */
  | { readonly kind: "malformed"; readonly fault: JsonFault }
);
