import { coincide, dot, Edge, minus, type Surface, turn, type Vertex } from "./surface.js";

export type Place = "inside" | "boundary" | "outside";

/** A closed line. On a sphere it encloses the smaller side. */
export class Ring {
  readonly edges: readonly Edge[];
  /** Positive if it runs counterclockwise, and zero if it encloses nothing. */
  readonly orientation: number;

  /** The last vertex need not repeat the first. */
  constructor(
    private readonly surface: Surface,
    vertices: readonly Vertex[],
  ) {
    const ends = vertices.map((from, at) => [from, vertices[(at + 1) % vertices.length]]);
    this.edges = ends.filter(([from, to]) => !coincide(from, to)).map(([from, to]) => new Edge(surface, from, to));
    const [first] = vertices;
    const sum = vertices.reduce<Vertex>((sum, [x, y, z]) => [sum[0] + x, sum[1] + y, sum[2] + z], [0, 0, 0]);
    const areas = this.edges.map(({ from, to }) => turn(surface.upAt(sum), minus(from, first), minus(to, first)));
    this.orientation = Math.sign(areas.reduce((total, area) => total + area, 0));
  }

  /** Adds up the angles under which the edges are seen from the vertex: a full turn if it is inside. */
  placeOf(vertex: Vertex): Place {
    const up = this.surface.upAt(vertex);
    let angle = 0;
    for (const edge of this.edges) {
      if (vertex[0] >= edge.left && vertex[0] <= edge.right && edge.holds(vertex)) return "boundary";
      const [a, b] = [minus(edge.from, vertex), minus(edge.to, vertex)];
      angle += Math.atan2(turn(up, a, b), dot(a, b) - dot(a, up) * dot(b, up));
    }
    // From the far side of a sphere the turn goes the other way.
    return angle * this.orientation > Math.PI ? "inside" : "outside";
  }
}
