import { type Bytes, lowerAscii } from "./bytes.js";

const NO_MATCH = -1;

/** Tests a character against the class whose content starts at `at`. An unclosed class ends with the pattern. */
function matchClass(pattern: Bytes, at: number, char: string): number {
  const negated = pattern[at] === "^";
  let found = false;
  for (at += Number(negated); at < pattern.length && pattern[at] !== "]"; at++) {
    let from = pattern[at];
    let to = from;
    if (from === "\\" && at + 1 < pattern.length) from = to = pattern[++at];
    else if (pattern[at + 1] === "-" && at + 2 < pattern.length) to = pattern[(at += 2)];
    found ||= (from <= char && char <= to) || (to <= char && char <= from);
  }
  return found === negated ? NO_MATCH : Math.min(at + 1, pattern.length);
}

/** The position after the pattern's element at `at`, if that element accepts the character. */
function matchOne(pattern: Bytes, at: number, char: string): number {
  if (pattern[at] === "?") return at + 1;
  if (pattern[at] === "[") return matchClass(pattern, at + 1, char);
  if (pattern[at] === "\\" && at + 1 < pattern.length) at++;
  return pattern[at] === char ? at + 1 : NO_MATCH;
}

/**
 * The patterns of KEYS: `*`, `?`, `[a-c]`, `[^a]` and backslash escapes. Only the latest star is ever retried,
 * so the cost is at most the product of the two lengths.
 */
export function matchesGlob(pattern: Bytes, text: Bytes, ignoreCase = false): boolean {
  if (ignoreCase) return matchesGlob(lowerAscii(pattern), lowerAscii(text));
  let at = 0;
  let afterStar = NO_MATCH;
  let retryFrom = 0;
  for (let read = 0; read < text.length;) {
    if (pattern[at] === "*") {
      afterStar = ++at;
      if (at === pattern.length) return true;
      retryFrom = read;
    } else if ((at = matchOne(pattern, at, text[read++])) === NO_MATCH) {
      if (afterStar === NO_MATCH) return false;
      at = afterStar;
      read = ++retryFrom;
    }
  }
  while (pattern[at] === "*") at++;
  return at === pattern.length;
}
