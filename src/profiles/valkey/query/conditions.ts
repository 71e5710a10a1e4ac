import { type Bytes, lowerAscii, trimAscii } from "../../../base/bytes.js";
import { parseLooseDouble } from "../../../base/numbers.js";
import type { Filter, TagPattern } from "../../../search/query/query.js";
import type { NumericField, TagField } from "../../../search/schema.js";
import { invalid } from "../errors.js";
import type { Release } from "../releases.js";
import type { Scanner } from "./scanner.js";

const BOUND = /[+-]?inf|-?[\d.]*(?:[eE][+-]?[\d.]*)?/y;
const OLD_BOUND = /[+-]?inf|-?[\d.]*/y;

function readBound(scanner: Scanner, { hasText }: Release): [value: number, excluded: boolean] {
  const excluded = scanner.accept("(");
  scanner.skipSpaces();
  const text = scanner.take(hasText ? BOUND : OLD_BOUND);
  const value = parseLooseDouble(text);
  if (value === undefined) throw invalid(`Invalid number: ${hasText ? text : text.replace("-", "")}`);
  return [value, excluded];
}

/** What follows `@field:[`. */
export function readRange(scanner: Scanner, field: NumericField, release: Release): Filter {
  const [min, excludesMin] = readBound(scanner, release);
  if (scanner.next !== " " && !scanner.accept(",")) {
    const sign = release.hasText ? "," : "|";
    throw invalid(
      `Expected space or \`${sign}\` between start and end values of a numeric field. Position: ${scanner.at}`,
    );
  }
  const [max, excludesMax] = readBound(scanner, release);
  if (!scanner.accept("]")) throw invalid(`Expected ']' got '${scanner.next}'. Position: ${scanner.at}`);
  if (min > max || (min === max && (excludesMin || excludesMax)))
    throw invalid(`Start and end values of a numeric field indicate an empty range. Position: ${scanner.at}`);
  return { kind: "range", field, range: { min, max, excludesMin, excludesMax } };
}

/** The tags up to the closing brace, still escaped. To the old parser, no backslash hides that brace. */
function readAlternatives(scanner: Scanner, { hasText }: Release): Bytes[] {
  const { text } = scanner;
  const alternatives: Bytes[] = [];
  for (let at = scanner.at; at < text.length; at++) {
    if (text[at] === "\\" && (hasText || text[at + 1] !== "}")) at++;
    else if (text[at] === "|" || text[at] === "}") {
      alternatives.push(trimAscii(text.slice(scanner.at, at)));
      scanner.at = at + 1;
      if (text[at] === "}") return alternatives;
    }
  }
  throw invalid("Missing closing TAG bracket, '}'");
}

function toPattern(written: Bytes, field: TagField, shortestPrefix: number): TagPattern {
  const isPrefix = written.endsWith("*");
  if (written.endsWith("**")) throw invalid(`Tag string \`${written}\` ends with multiple *.`);
  if (isPrefix && written.length <= shortestPrefix)
    throw invalid(`Tag string \`${written}\` is too short for prefix wildcard.`);
  const tag = written.replace(/\\(.)/gs, "$1").slice(0, isPrefix ? -1 : undefined);
  return { text: field.caseSensitive ? tag : lowerAscii(tag), isPrefix };
}

/** What follows `@field:{`. */
export function readTags(scanner: Scanner, field: TagField, shortestPrefix: number, release: Release): Filter {
  // The old parser passes over a prefix that is too short.
  const counts = (tag: Bytes): boolean => tag !== "" && (release.hasText || !/^[^*]?\*$/s.test(tag));
  const written = readAlternatives(scanner, release).filter(counts);
  return { kind: "tag", field, patterns: written.map((tag) => toPattern(tag, field, shortestPrefix)) };
}
