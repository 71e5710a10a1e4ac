import { type Bytes, lowerAscii, upperAscii } from "../../../base/bytes.js";
import { type Builtin, countOccurrences, mapTable, MATHEMATICS } from "../../../search/aggregate/builtins.js";
import { substring, unary, variadic } from "../../../search/aggregate/builtins.js";
import { joinWithinLimit } from "../../../search/aggregate/limits.js";
import { isNil, toNumber, type Value } from "../../../search/aggregate/value.js";
import { timeFunctions } from "./times.js";
import { itemwise, pairwise, toInt64, type ToText } from "./values.js";

function substr(text: Bytes | undefined, offset: number | undefined, length: number | undefined): Value {
  if (text === undefined || offset === undefined || length === undefined) return undefined;
  const start = toInt64(offset) + (toInt64(offset) < 0 ? text.length : 0);
  return start < 0 ? "" : substring(text, start, toInt64(length));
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
    exists: unary((value) => Number(!isNil(value))),
    lower: ofText(lowerAscii, !mended),
    upper: ofText(upperAscii, !mended),
    strlen: ofText((text) => text.length, true),
    // Within a list, a truth value is sent as an integer.
    startswith: ofTwoTexts((text, prefix) => text.startsWith(prefix)),
    contains: ofTwoTexts((text, part) => countOccurrences(text, part, part.length)),
    concat: variadic(0, 50, (values) => {
      const texts = values.map(toText);
      return texts.every((text) => text !== undefined) ? joinWithinLimit(texts) : undefined;
    }),
    substr: variadic(3, 3, ([text, offset, length]) => substr(toText(text), toNumber(offset), toNumber(length))),
  };
}
