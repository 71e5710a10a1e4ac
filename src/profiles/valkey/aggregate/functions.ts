import { type Bytes, encodeUtf8, lowerAscii, upperAscii, UTF8_SEQUENCES } from "../../../base/bytes.js";
import { type Builtin, countOccurrences, mapTable, MATHEMATICS } from "../../../search/aggregate/builtins.js";
import { substring, unary, variadic } from "../../../search/aggregate/builtins.js";
import { joinWithinLimit } from "../../../search/aggregate/limits.js";
import { isNil, toNumber, type Value } from "../../../search/aggregate/value.js";
import { timeFunctions } from "./times.js";
import { itemwise, pairwise, toInt64, type ToText } from "./values.js";

const CHARACTER_OR_BYTE = new RegExp(`${UTF8_SEQUENCES.source}|[\\x80-\\xff]`, "g");

/** A byte that is part of no character is taken for the character of its number. */
const asUtf8 = (text: Bytes): Bytes =>
  text.replace(CHARACTER_OR_BYTE, (found) => (found.length > 1 ? found : encodeUtf8(found)));

function substr(text: Bytes | undefined, offset: number | undefined, length: number | undefined): Value {
  if (text === undefined || offset === undefined || length === undefined) return undefined;
  return substring(text, toInt64(offset), toInt64(length));
}

/**
 * An argument that cannot be converted makes the result nil; no function fails. Once `mended`, text that is no number
 * makes NaN instead, and a number has no case.
 */
export function functions(toText: ToText, mended: boolean): Record<string, Builtin> {
  const ofNumber = (apply: (value: number) => Value): Builtin =>
    unary(
      itemwise((value) => {
        const number = toNumber(value) ?? (mended && !isNil(value) ? NaN : undefined);
        return number === undefined ? undefined : apply(number);
      }),
    );
  const ofText = (apply: (text: Bytes) => Value, takesNumbers: boolean): Builtin =>
    unary(
      itemwise((value) => {
        const text = typeof value === "string" || takesNumbers ? toText(value) : undefined;
        return text === undefined ? undefined : apply(text);
      }),
    );
  const ofTwoTexts = (apply: (text: Bytes, part: Bytes) => Value): Builtin => {
    const each = pairwise((a, b) => {
      const [text, part] = [toText(a), toText(b)];
      return text === undefined || part === undefined ? undefined : apply(text, part);
    });
    return variadic(2, 2, ([a, b]) => each(a, b));
  };

  return {
    ...mapTable(MATHEMATICS, ofNumber),
    ...timeFunctions(toText, mended),
    exists: unary((value) => !isNil(value)),
    lower: ofText((text) => lowerAscii(asUtf8(text)), !mended),
    upper: ofText((text) => upperAscii(asUtf8(text)), !mended),
    strlen: ofText((text) => text.length, true),
    startswith: ofTwoTexts((text, prefix) => text.startsWith(prefix)),
    contains: ofTwoTexts((text, part) => countOccurrences(text, part, part.length)),
    concat: variadic(0, 50, (values) => {
      const texts = values.map(toText);
      return texts.every((text) => text !== undefined) ? joinWithinLimit(texts) : undefined;
    }),
    substr: variadic(3, 3, ([text, offset, length]) => substr(toText(text), toNumber(offset), toNumber(length))),
  };
}
