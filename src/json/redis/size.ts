// The bytes that RedisJSON counts for a value, if its containers have only ever grown by one at a time.
import { isArray, isNumber, isObject, isString, type JsonValue, lengthOfNames, sumOverChildren } from "../value.js";

const WORD = 8;

const capacityFor = (count: number): number => Math.max(4, 2 ** Math.ceil(Math.log2(count)));

function sizeBeyond(value: JsonValue): number {
  if (isString(value)) return value.length;
  if (isNumber(value)) {
    const isWithin = (low: number, high: number): boolean =>
      value.isInteger && value.value >= low && value.value < high;
    return isWithin(-128, 384) ? 0 : isWithin(-(2 ** 23), 2 ** 23) ? 4 : 16;
  }
  const [count, wordsEach, names] = isObject(value)
    ? [value.size, 3, lengthOfNames(value)]
    : [isArray(value) ? value.length : 0, 1, 0];
  return count && (2 + capacityFor(count) * wordsEach) * WORD + names + sumOverChildren(value, sizeBeyond);
}

export const sizeOf = (value: JsonValue): number => WORD + sizeBeyond(value);
