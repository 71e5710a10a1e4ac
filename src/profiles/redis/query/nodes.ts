import type { Bytes } from "../../../base/bytes.js";
import type { Point } from "../../../search/geo/point.js";
import type { Range } from "../../../search/numeric/ordered-values.js";
import type { Relation } from "../../../search/shape/relations.js";
import type { FieldOf, RedisField, RedisTagField, RedisTextField, RedisVectorField } from "../schema.js";

/** What a field prefix and the attributes after `=>` say about a node. */
export interface Attributes {
  /** The TEXT fields that it is confined to, if it is. */
  scope?: readonly RedisTextField[];
  weight?: number;
  slop?: number;
  inOrder?: boolean;
  phonetic?: boolean;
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
  /** The same, where an attribute gives it. */
  yieldsAs?: Bytes;
}

export type Knn = VectorSearch & Attributes & { readonly k: number };

/**
 * Stands for words of the index, or for tags. `expanded` marks a term that the query did not spell, and
 * `parts` are the words of a tag that has several.
 */
export type Pattern =
  | {
      readonly kind: "term";
      readonly word: Bytes;
      readonly verbatim?: boolean;
      readonly expanded?: boolean;
      readonly parts?: readonly Bytes[];
    }
  | { readonly kind: "prefix" | "suffix" | "infix" | "wildcard"; readonly word: Bytes; readonly written?: Bytes }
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
    | { readonly kind: "shape"; readonly field: FieldOf<"GEOSHAPE">; readonly relation: Relation; readonly text: Bytes }
    | { readonly kind: "missing"; readonly field: RedisField }
    | { readonly kind: "keys"; readonly keys: readonly Bytes[] }
    | { readonly kind: "all" }
    /** `instead` is a condition on a field of another type, which dialect 1 accepts. */
    | { readonly kind: "nothing"; readonly instead?: Node }
  );

export interface Circle {
  readonly center: Point;
  readonly radius: number;
  readonly unit: string;
  /** NaN if there is no such unit. */
  readonly metersPerUnit: number;
  readonly meters: number;
}

/** A FILTER or GEOFILTER, on the field of that name. */
export type Condition = { readonly name: Bytes } & ({ readonly range: Range } | { readonly circle: Circle });

export type NodeOf<Kind extends Node["kind"]> = Node & { readonly kind: Kind };

/** The node and all within it, in the order in which they were written. */
export function flatten(node: Node, all: Node[] = []): Node[] {
  all.push(node);
  if ("children" in node) for (const child of node.children) flatten(child, all);
  return all;
}

/** Confines a node to those of these fields that it was not already kept out of. */
export function confine(root: Node, fields: readonly RedisTextField[]): void {
  for (const node of flatten(root)) node.scope = node.scope?.filter((field) => fields.includes(field)) ?? fields;
}

/**
 * Joins two clauses, either of which may have vanished as a stop word does. One that is of this kind already takes in
 * the other; on the right, only if `eitherSide`.
 */
export function join(
  kind: "and" | "or",
  left: Node | undefined,
  right: Node | undefined,
  eitherSide: boolean,
): Node | undefined {
  if (!left || !right) return left ?? right;
  const isOpen = (node: Node): node is Node & { children: Node[] } => node.kind === kind && !node.scope;
  const [host, guest] = eitherSide && !isOpen(left) ? [right, left] : [left, right];
  if (!isOpen(host)) return { kind, children: [left, right] };
  host.children.push(guest);
  return host;
}
