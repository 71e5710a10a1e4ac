import type { Bytes } from "../../../base/bytes.js";
import type { InvalidShape } from "../../../search/shape/shape.js";

const LONGEST_QUOTED = 100;

const SYNTAX: Partial<Record<InvalidShape["fault"], string>> = {
  "no-opening": "Expected '('",
  "no-closing": "Expected ')'",
  "trailing-text": "Too many tokens",
  "not-a-number": "bad lexical cast: source type value could not be interpreted as target",
};

const GEOMETRY: Partial<Record<InvalidShape["fault"], string>> = {
  "too-few-points": "has too few points",
  "bad-coordinate": "has point(s) with invalid coordinate(s)",
  "too-few-distinct-points": "has wrong topological dimension",
  spike: "has spikes",
  "no-area": "has wrong orientation",
  "self-intersection": "has invalid self-intersections",
  "hole-outside": "has interior rings defined outside the outer boundary",
  "nested-holes": "has nested interior rings",
  disconnected: "has disconnected interior",
};

/** In Redis's words, but for where a spike or an intersection is, which Redis goes on to tell. */
export function describeInvalidShape({ fault, token }: InvalidShape, text: Bytes): Bytes {
  const quoted = text.slice(0, LONGEST_QUOTED);
  if (fault === "unknown-type") return "unknown geometry type";
  if (fault === "wrong-name")
    return `Should start with '${text.startsWith("POI") ? "POINT" : "POLYGON"}'' in (${quoted})`;
  if (fault in GEOMETRY) return `invalid geometry: Geometry ${GEOMETRY[fault]}`;
  return `${SYNTAX[fault]}${token === undefined ? "" : ` at '${token}'`} in '${quoted}'`;
}
