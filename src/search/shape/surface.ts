// Points and edges on a plane or a sphere. Both are sets of points in space, so the same formulas serve for either:
// an edge is what lies in the plane through the origin and its two ends.
export type Vertex = readonly [x: number, y: number, z: number];

export interface Surface {
  readonly name: "FLAT" | "SPHERICAL";
  vertexAt(x: number, y: number): Vertex;
  /** The unit vector that points away from the surface there. */
  upAt(vertex: Vertex): Vertex;
  /** The point of the surface above or below this one. */
  project(vertex: Vertex): Vertex;
  /** The most by which an edge strays from the straight line between its ends. */
  bulge(length: number): number;
}

export const minus = (a: Vertex, b: Vertex): Vertex => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const dot = (a: Vertex, b: Vertex): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const lengthOf = (a: Vertex): number => Math.sqrt(dot(a, a));

/** Twice the area between `a` and `b` as seen from `up`; negative if `b` lies clockwise of `a`. */
export const turn = (up: Vertex, a: Vertex, b: Vertex): number =>
  up[0] * (a[1] * b[2] - a[2] * b[1]) + up[1] * (a[2] * b[0] - a[0] * b[2]) + up[2] * (a[0] * b[1] - a[1] * b[0]);

export const FLAT: Surface = {
  name: "FLAT",
  vertexAt: (x, y) => [x, y, 0],
  upAt: () => [0, 0, 1],
  project: (vertex) => vertex,
  bulge: () => 0,
};

const RADIAN = Math.PI / 180;

export const SPHERICAL: Surface = {
  name: "SPHERICAL",
  vertexAt(longitude, latitude) {
    const radius = Math.cos(latitude * RADIAN);
    return [radius * Math.cos(longitude * RADIAN), radius * Math.sin(longitude * RADIAN), Math.sin(latitude * RADIAN)];
  },
  upAt: (vertex) => vertex,
  project(vertex) {
    const length = lengthOf(vertex);
    return [vertex[0] / length, vertex[1] / length, vertex[2] / length];
  },
  bulge: (length) => length ** 2 / 4,
};

/** Relative to the coordinates. It lets (0.3, 0.1) lie on the line from (0, 0) to (3, 1), as it does on paper. */
const TOLERANCE = 1e-14;

export const coincide = (a: Vertex, b: Vertex): boolean => lengthOf(minus(a, b)) <= TOLERANCE * lengthOf(a);

export class Edge {
  /** No point of it has an x outside these. */
  readonly left: number;
  readonly right: number;
  private readonly direction: Vertex;
  private readonly slack: number;

  constructor(
    private readonly surface: Surface,
    readonly from: Vertex,
    readonly to: Vertex,
  ) {
    this.direction = minus(to, from);
    const [length, error] = [lengthOf(this.direction), TOLERANCE * Math.max(lengthOf(from), lengthOf(to))];
    this.slack = error * length;
    this.left = Math.min(from[0], to[0]) - surface.bulge(length) - error;
    this.right = Math.max(from[0], to[0]) + surface.bulge(length) + error;
  }

  /** Positive if the vertex lies to its left, and zero if in line with it. */
  sideOf(vertex: Vertex): number {
    const side = turn(this.surface.upAt(this.from), this.direction, minus(vertex, this.from));
    return Math.abs(side) <= this.slack ? 0 : side;
  }

  holds(vertex: Vertex): boolean {
    return this.sideOf(vertex) === 0 && this.spans(vertex);
  }

  /** Where the two pass through each other, away from their ends. */
  crossing(other: Edge): Vertex | undefined {
    const [start, end] = [other.sideOf(this.from), other.sideOf(this.to)];
    if (start * end >= 0 || this.sideOf(other.from) * this.sideOf(other.to) >= 0) return undefined;
    const vertex = this.between(this.from, this.to, start / (start - end));
    // Two great circles meet twice.
    return other.spans(vertex) ? vertex : undefined;
  }

  /** The ends of either that lie on the other, each once. Two mean that the edges overlap. */
  contacts(other: Edge): Vertex[] {
    const ends = [other.from, other.to].filter((end) => this.holds(end));
    for (const end of [this.from, this.to])
      if (other.holds(end) && !ends.some((one) => coincide(one, end))) ends.push(end);
    return ends;
  }

  /** A point within each of the pieces that these cuts make. */
  middles(cuts: readonly Vertex[]): Vertex[] {
    const distance = (vertex: Vertex): number => lengthOf(minus(vertex, this.from));
    const stops = [this.from, ...cuts, this.to].sort((a, b) => distance(a) - distance(b));
    return stops
      .slice(1)
      .flatMap((stop, at) => (coincide(stops[at], stop) ? [] : [this.between(stops[at], stop, 0.5)]));
  }

  private spans(vertex: Vertex): boolean {
    return dot(minus(this.from, vertex), minus(this.to, vertex)) <= this.slack;
  }

  private between(a: Vertex, b: Vertex, share: number): Vertex {
    const [x, y, z] = minus(b, a);
    return this.surface.project([a[0] + share * x, a[1] + share * y, a[2] + share * z]);
  }
}

/** The pairs of edges that may meet, by a sweep from left to right. */
export function* nearbyPairs(edges: readonly Edge[]): Generator<[Edge, Edge]> {
  const sorted = edges.toSorted((a, b) => a.left - b.left);
  for (const [at, edge] of sorted.entries())
    for (let next = at + 1; next < sorted.length && sorted[next].left <= edge.right; next++) yield [edge, sorted[next]];
}
