// Whether a reply agrees with a recorded one. A recording is first turned into a predicate, part by part.
import type { Step } from "../support/recordings.js";

type Check = (got) => boolean;

const TYPE_NAMES = {
  "+": "status",
  "-": "error",
  "%": "map",
  "~": "set",
  ",": "double",
  "=": "verbatim",
  "#": "boolean",
  ":": "integer",
  base64: "string",
};

function typeName(reply) {
  if (reply === null || Array.isArray(reply)) return reply ? "array" : "null";
  return { number: "integer", string: "string" }[typeof reply] ?? TYPE_NAMES[Object.keys(reply)[0]];
}

const groups = (items, size) => items.flatMap((_, at) => (at % size === 0 ? [items.slice(at, at + size)] : []));

const listOf = (checks: Check[]) => (got) =>
  Array.isArray(got) && got.length === checks.length && checks.every((check, at) => check(got[at]));

const bagOf = (checks: Check[]) => (got) => {
  if (!Array.isArray(got) || got.length !== checks.length) return false;
  const claimed = new Set();
  return checks.every((check) => got.some((item, at) => !claimed.has(at) && check(item) && claimed.add(at)));
};

const grouped = (size, check: Check) => (got) => Array.isArray(got) && check(groups(got, size));

export function agrees({ want, match = "exact", stride = 2, approx }: Step, got) {
  const isRows = match.endsWith("rows");
  const isOrdered = match === "ranked" || match === "ordered-rows";

  const text = (wanted: string) => (other) =>
    other === wanted ||
    (approx === true &&
      typeof other === "string" &&
      other !== "" &&
      wanted !== "" &&
      Math.abs(Number(wanted) - Number(other)) <= 1e-5 * Math.max(1, Math.abs(Number(wanted))));

  function exactly(wanted): Check {
    if (Array.isArray(wanted)) return listOf(wanted.map(exactly));
    if (typeof wanted === "string") return text(wanted);
    if (wanted === null || typeof wanted === "number") return (other) => other === wanted;
    const [[type, content]] = Object.entries(wanted);
    if (type === "?") return (other) => content === "any" || content === typeName(other);
    const inner = { "%": fields, "~": (items) => bagOf(items.map(exactly)), ",": text }[type]?.(content);
    return (other) => other?.[type] !== undefined && (inner ? inner(other[type]) : other[type] === content);
  }

  /** Names and values in any order. RESP3's `results` are ordered as the step says; a row's lists never are. */
  function fields(wanted): Check {
    const field = ([name, value]) => {
      const unordered = (name["+"] ?? name) === "results" ? match === "hits" || match === "rows" : isRows;
      return listOf([exactly(name), unordered && Array.isArray(value) ? bagOf(value.map(exactly)) : exactly(value)]);
    };
    return grouped(2, bagOf(groups(wanted, 2).map(field)));
  }

  if (match === "exact" || !Array.isArray(want)) return exactly(want)(got);
  if (match === "bag") return bagOf(want.map(exactly))(got);
  if (match === "pairs") return fields(want)(got);

  const size = isRows ? 1 : stride;
  const hit = (parts) => listOf(parts.map((part) => (Array.isArray(part) ? fields(part) : exactly(part))));
  const hits = grouped(size, (isOrdered ? listOf : bagOf)(groups(want.slice(1), size).map(hit)));
  return Array.isArray(got) && exactly(want[0])(got[0]) && hits(got.slice(1));
}
