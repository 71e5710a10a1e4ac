import type { Place, Ring } from "./ring.js";
import type { Shape } from "./shape.js";
import { coincide, type Edge, nearbyPairs, type Vertex } from "./surface.js";

export const RELATIONS = ["CONTAINS", "WITHIN", "DISJOINT", "INTERSECTS"] as const;
export type Relation = (typeof RELATIONS)[number];

type Polygon = readonly Ring[];

function placeIn([outline, ...holes]: Polygon, vertex: Vertex): Place {
  const place = outline.placeOf(vertex);
  if (place !== "inside") return place;
  const inHoles = holes.map((hole) => hole.placeOf(vertex));
  return inHoles.includes("inside") ? "outside" : inHoles.includes("boundary") ? "boundary" : "inside";
}

const edgesOf = (polygon: Polygon): Edge[] => polygon.flatMap(({ edges }) => edges);

/** The pairs of an edge of one and an edge of the other that meet, with where they do. */
function* meetings(a: Polygon, b: Polygon): Generator<{ edges: Edge[]; cuts: Vertex[]; crosses: boolean }> {
  const ofFirst = new Set(edgesOf(a));
  for (const edges of nearbyPairs([...ofFirst, ...edgesOf(b)])) {
    if (ofFirst.has(edges[0]) === ofFirst.has(edges[1])) continue;
    const crossing = edges[0].crossing(edges[1]);
    const cuts = crossing ? [crossing] : edges[0].contacts(edges[1]);
    if (cuts.length > 0) yield { edges, cuts, crosses: crossing !== undefined };
  }
}

function isCovered(inner: Polygon, outer: Polygon): boolean {
  if (placeIn(outer, inner[0].edges[0].from) === "outside") return false;
  const cutsOf = new Map<Edge, Vertex[]>();
  for (const { edges, cuts, crosses } of meetings(inner, outer)) {
    if (crosses) return false;
    for (const edge of edges) cutsOf.set(edge, cuts.concat(cutsOf.get(edge) ?? []));
  }
  // A ring can change sides only where it touches the other polygon.
  const samplesOf = ({ edges }: Ring): Vertex[] =>
    edges.flatMap((edge, at) => (at === 0 || cutsOf.has(edge) ? edge.middles(cutsOf.get(edge) ?? []) : []));
  if (inner.flatMap(samplesOf).some((vertex) => placeIn(outer, vertex) === "outside")) return false;
  if (outer.flatMap(samplesOf).some((vertex) => placeIn(inner, vertex) === "inside")) return false;
  const fills = (hole: Ring): boolean => samplesOf(inner[0]).every((vertex) => hole.placeOf(vertex) === "boundary");
  return !outer.slice(1).some(fills);
}

/** A point on the boundary is not within a polygon, and nothing is within a point. */
function isWithin(inner: Shape, outer: Shape): boolean {
  if ("point" in outer) return false;
  return "point" in inner ? placeIn(outer.rings, inner.point) === "inside" : isCovered(inner.rings, outer.rings);
}

function intersects(a: Shape, b: Shape): boolean {
  if ("point" in a) return "point" in b ? coincide(a.point, b.point) : placeIn(b.rings, a.point) !== "outside";
  if ("point" in b) return intersects(b, a);
  const startsIn = ([outline]: Polygon, other: Polygon): boolean => placeIn(other, outline.edges[0].from) !== "outside";
  return startsIn(a.rings, b.rings) || startsIn(b.rings, a.rings) || !meetings(a.rings, b.rings).next().done;
}

/** As in "`shape` CONTAINS `other`". */
export function relates(shape: Shape, relation: Relation, other: Shape): boolean {
  if (relation === "WITHIN") return isWithin(shape, other);
  return relation === "CONTAINS" ? isWithin(other, shape) : intersects(shape, other) === (relation === "INTERSECTS");
}
