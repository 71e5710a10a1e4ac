import type { Span } from "./matcher.js";
import type { Proximity } from "./query.js";

/** For each part of a conjunction, the places at which it matches, by ascending start. */
type Parts = readonly (readonly Span[])[];

/**
 * Up to `wanted` stretches of a field in which every part has a place of its own, by ascending start.
 * Gaps are measured from the start of one part to the start of the next.
 */
export function arrange(parts: Parts, proximity: Proximity, wanted: number): Span[] {
  const openings = proximity.inOrder ? parts[0] : windowOpenings(parts, proximity);
  const found: Span[] = [];
  for (const opening of openings) {
    const stretch = proximity.inOrder ? inOrder(parts, opening, proximity) : inAnyOrder(parts, opening, proximity);
    if (stretch && found.push(stretch) === wanted) break;
  }
  return proximity.inOrder ? found : found.sort((a, b) => a.start - b.start);
}

/** One for each position from which there are as many different places within reach as there are parts. */
function windowOpenings(parts: Parts, { slop }: Proximity): Span[] {
  const byStart = new Map<number, Span>();
  for (const spans of parts) for (const span of spans) byStart.set(span.start, span);
  const places = [...byStart.values()].sort((a, b) => a.start - b.start);
  const others = parts.length - 1;
  return places.filter(
    ({ start }, at) => at + others < places.length && places[at + others].start - start <= others + slop,
  );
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
  const holderByStart = new Map<number, number>();
  const holderOf = (span: Span): number =>
    holderByStart.get(span.start) ??
    places.findIndex((place) => place !== undefined && place.start <= span.end && span.start <= place.end);

  function move(part: number, span: Span | undefined): true {
    const former = places[part];
    if (former) holderByStart.delete(former.start);
    if (span) holderByStart.set(span.start, part);
    places[part] = span;
    return true;
  }

  function seat(part: number, asked: Set<number>): boolean {
    const former = places[part];
    const spans = parts[part];
    const within: Span[] = [];
    asked.add(part);
    for (let at = firstFrom(spans, opening.start); at < spans.length && spans[at].start <= lastStart; at++) {
      if (holderOf(spans[at]) < 0) return move(part, spans[at]);
      within.push(spans[at]);
    }
    for (const span of within) {
      const holder = holderOf(span);
      if (holder >= 0 && (asked.has(holder) || !seat(holder, asked))) continue;
      move(part, undefined);
      if (holderOf(span) < 0) return move(part, span);
      move(part, former);
    }
    return false;
  }

  const isInWindow = (spans: readonly Span[]): boolean =>
    firstFrom(spans, opening.start) < firstFrom(spans, lastStart + 1);
  if (!parts.every(isInWindow) || !parts.every((_, part) => seat(part, new Set()))) return undefined;
  return (places as Span[]).reduce((a, b) => ({ start: Math.min(a.start, b.start), end: Math.max(a.end, b.end) }));
}
