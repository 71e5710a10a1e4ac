import type { Ring } from "./ring.js";
import { coincide, type Edge, nearbyPairs, type Vertex } from "./surface.js";

export type Flaw =
  | "too-few-points"
  | "bad-coordinate"
  | "too-few-distinct-points"
  | "spike"
  | "no-area"
  | "self-intersection"
  | "hole-outside"
  | "nested-holes"
  | "disconnected";

function flawOfRing({ edges, orientation }: Ring): Flaw | undefined {
  if (edges.length < 3) return "too-few-distinct-points";
  if (edges.some((edge, at) => edge.contacts(edges[(at + 1) % edges.length]).length > 1)) return "spike";
  return orientation === 0 ? "no-area" : undefined;
}

interface Touch {
  readonly vertex: Vertex;
  readonly rings: Set<Ring>;
}

/** Where rings touch one another, which they may do at single points. Undefined if any meet in another way. */
function touchesOf(rings: readonly Ring[]): Touch[] | undefined {
  const places = new Map<Edge, { ring: Ring; at: number }>();
  for (const ring of rings) for (const [at, edge] of ring.edges.entries()) places.set(edge, { ring, at });
  const touches: Touch[] = [];
  for (const [a, b] of nearbyPairs([...places.keys()])) {
    const [first, second] = [a, b].flatMap((edge) => places.get(edge) ?? []);
    const apart = Math.abs(first.at - second.at);
    if (first.ring === second.ring && (apart === 1 || apart === first.ring.edges.length - 1)) continue;
    const [vertex, ...further] = a.contacts(b);
    if (a.crossing(b) || further.length > 0 || (vertex && first.ring === second.ring)) return undefined;
    if (!vertex) continue;
    const known = touches.find((touch) => coincide(touch.vertex, vertex));
    if (known) known.rings.add(first.ring).add(second.ring);
    else touches.push({ vertex, rings: new Set([first.ring, second.ring]) });
  }
  return touches;
}

/** Whether the touching rings form a loop, which cuts a piece off the interior. */
function cutsInterior(touches: readonly Touch[]): boolean {
  const parents = new Map<Ring, Ring>();
  const rootOf = (ring: Ring): Ring => (parents.has(ring) ? rootOf(parents.get(ring) as Ring) : ring);
  return touches.some(({ rings }) => {
    const [first, ...others] = new Set(Array.from(rings, rootOf));
    for (const other of others) parents.set(other, first);
    return others.length + 1 < rings.size;
  });
}

/** Why an outline and its holes make no polygon, if they do not. */
export function flawOf(rings: readonly Ring[]): Flaw | undefined {
  const flaw = rings.map(flawOfRing).find(Boolean);
  if (flaw) return flaw;
  const touches = touchesOf(rings);
  if (!touches) return "self-intersection";
  const [outline, ...holes] = rings;
  const reaches = ({ edges }: Ring, other: Ring, place: string): boolean =>
    edges.some(({ from }) => other.placeOf(from) === place);
  const stray = holes.find((hole) => reaches(hole, outline, "outside"));
  if (stray) return reaches(stray, outline, "inside") ? "self-intersection" : "hole-outside";
  if (holes.some((hole) => holes.some((other) => other !== hole && reaches(hole, other, "inside"))))
    return "nested-holes";
  return cutsInterior(touches) ? "disconnected" : undefined;
}
