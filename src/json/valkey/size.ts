// The bytes that valkey-json counts for a value. Its allocator rounds them up, and arrays that have grown keep room.
import { isArray, isNumber, isObject, isString, type JsonValue, sumOverChildren } from "../value.js";

const VALUE = 16;
const MEMBER = 24;
const DOCUMENT = 8;
/** A text this short lies within its value. */
const LONGEST_INLINE = 13;

function sizeBeyond(value: JsonValue): number {
  if (isArray(value)) return value.length * VALUE + sumOverChildren(value, sizeBeyond);
  if (isObject(value)) return value.size * MEMBER + sumOverChildren(value, sizeBeyond);
  const { length } = isString(value) ? value : isNumber(value) && !value.isInteger ? value.text : "";
  return length > LONGEST_INLINE ? Math.ceil((length + 1) / 8) * 8 : 0;
}

export const sizeOfValue = (value: JsonValue): number => VALUE + sizeBeyond(value);

export const sizeOfDocument = (root: JsonValue): number => DOCUMENT + sizeOfValue(root);
