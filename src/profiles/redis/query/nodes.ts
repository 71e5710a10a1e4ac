import type { Bytes } from "../../../base/bytes.js";
import type { Point } from "../../../search/geo/point.js";
import type { Range } from "../../../search/numeric/ordered-values.js";
import type { FieldOf, RedisField, RedisTagField, RedisTextField, RedisVectorField } from "../schema.js";

/** What a field prefix and the attributes after `=>` say about a node. */
export interface Attributes {
  /** The TEXT fields that it is confined to, if it is. */
  scope?: readonly RedisTextField[];
  weight?: number;
  slop?: number;
  inOrder?: boolean;
}

/** What KNN and VECTOR_RANGE share. */
export interface VectorSearch {
  readonly field: RedisVectorField;
  readonly blob: Bytes;
  /** The name of the parameter that holds the blob. */
  readonly parameter: Bytes;
  /** EF_RUNTIME and the like, as written. */
  readonly settings: [name: Bytes, value: Bytes][];
  /** The name under which replies and aggregations show the distance. */
  alias?: Bytes;
}

export type Knn = VectorSearch & { readonly k: number };

/** Stands for words of the index, or for tags. `expanded` marks a term that the query did not spell. */
export type Pattern =
  | { readonly kind: "term"; readonly word: Bytes; readonly verbatim?: boolean; readonly expanded?: boolean }
  | { readonly kind: "prefix" | "suffix" | "infix" | "wildcard"; readonly word: Bytes }
  | { readonly kind: "fuzzy"; readonly word: Bytes; readonly distance: number };

/** A query as plain data, with words and tags spelled as the index stores them. */
export type Node = Attributes &
  (
    | Pattern
    | { readonly kind: "and" | "phrase" | "or" | "not" | "optional"; readonly children: Node[] }
    | { readonly kind: "tag"; readonly field: RedisTagField; readonly patterns: readonly Pattern[] }
    | { readonly kind: "range"; readonly field: FieldOf<"NUMERIC">; readonly range: Range }
    | ({ readonly kind: "circle"; readonly field: FieldOf<"GEO"> } & Circle)
    | ({ readonly kind: "near"; readonly radius: number } & VectorSearch)
    | { readonly kind: "missing"; readonly field: RedisField }
    | { readonly kind: "keys"; readonly keys: readonly Bytes[] }
    | { readonly kind: "all" | "nothing" }
  );

export interface Circle {
  readonly center: Point;
  readonly radius: number;
  readonly unit: string;
  readonly meters: number;
}

export type NodeOf<Kind extends Node["kind"]> = Node & { readonly kind: Kind };

/** The node and all within it, in the order in which they were written. */
export const flatten = (node: Node): Node[] =>
  "children" in node ? [node, ...node.children.flatMap(flatten)] : [node];

/** Confines a node to those of these fields that it was not already kept out of. */
export function confine(root: Node, fields: readonly RedisTextField[]): void {
  for (const node of flatten(root)) node.scope = node.scope?.filter((field) => fields.includes(field)) ?? fields;
}

/** Joins two clauses, either of which may have vanished as a stop word does. */
export function join(kind: "and" | "or", left: Node | undefined, right: Node | undefined): Node | undefined {
  if (!left || !right) return left ?? right;
  if (left.kind !== kind || left.scope) return { kind, children: [left, right] };
  left.children.push(right);
  return left;
}
