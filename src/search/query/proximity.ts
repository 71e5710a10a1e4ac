import type { Span } from "./matcher.js";
import type { Proximity } from "./query.js";

/** For each part of a conjunction, the places at which it matches, by ascending start. */
type Parts = readonly (readonly Span[])[];

/**
 * Up to `wanted` stretches of a field in which every part has a place of its own, by ascending start.
 * Gaps are measured from the start of one part to the start of the next.
 */
export function arrange(parts: Parts, proximity: Proximity, wanted: number): Span[] {
  const openings = proximity.inOrder ? parts[0] : parts.flat().sort((a, b) => a.start - b.start);
  const found: Span[] = [];
  for (const opening of openings) {
    const stretch = proximity.inOrder ? inOrder(parts, opening, proximity) : inAnyOrder(parts, opening, proximity);
    if (stretch && found.push(stretch) === wanted) break;
  }
  return proximity.inOrder ? found : found.sort((a, b) => a.start - b.start);
}

function firstFrom(spans: readonly Span[], position: number): number {
  let low = 0;
  for (let high = spans.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (spans[middle].start < position) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Each part takes its earliest place: no later one can leave more room for the rest. */
function inOrder(parts: Parts, opening: Span, { slop, mayOverlap }: Proximity): Span | undefined {
  let previous = opening;
  let gaps = 0;
  for (let part = 1; part < parts.length; part++) {
    const next = parts[part].at(firstFrom(parts[part], mayOverlap ? previous.start : previous.end + 1));
    if (!next || (gaps += Math.max(0, next.start - previous.start - 1)) > slop) return undefined;
    previous = next;
  }
  return { start: opening.start, end: previous.end };
}

/**
 * Parts can compete for a word, so this is a bipartite matching: a part takes a free place in the window, or one
 * whose holder can move to another.
 */
function inAnyOrder(parts: Parts, opening: Span, { slop }: Proximity): Span | undefined {
  const lastStart = opening.start + parts.length - 1 + slop;
  const places: (Span | undefined)[] = [];
  const holderOf = (span: Span): number =>
    places.findIndex((place) => place !== undefined && place.start <= span.end && span.start <= place.end);

  function seat(part: number, asked: Set<number>): boolean {
    const former = places[part];
    const spans = parts[part];
    const within: Span[] = [];
    asked.add(part);
    for (let at = firstFrom(spans, opening.start); at < spans.length && spans[at].start <= lastStart; at++) {
      if (holderOf(spans[at]) < 0) return ((places[part] = spans[at]), true);
      within.push(spans[at]);
    }
    for (const span of within) {
      const holder = holderOf(span);
      if (holder >= 0 && (asked.has(holder) || !seat(holder, asked))) continue;
      places[part] = undefined;
      if (holderOf(span) < 0) return ((places[part] = span), true);
      places[part] = former;
    }
    return false;
  }

  if (!parts.every((_, part) => seat(part, new Set()))) return undefined;
  return (places as Span[]).reduce((a, b) => ({ start: Math.min(a.start, b.start), end: Math.max(a.end, b.end) }));
}
