import type { Bytes } from "../../base/bytes.js";
import { type Allowance, UNLIMITED } from "../limits.js";
import { isInteger64, JsonReader, type Problem } from "../reader.js";
import { JsonNumber, type JsonValue } from "../value.js";
import { JsonError } from "./errors.js";

const BYTE_ORDER_MARK = /\xef?\xbb?\xbf?/y;

/** The module takes paths, and much else, as C strings. */
export const upToNul = (text: Bytes): Bytes => (text.includes("\0") ? text.slice(0, text.indexOf("\0")) : text);

class ValkeyReader extends JsonReader {
  protected refusal(problem: Problem): JsonError {
    return new JsonError(problem === "recursion limit exceeded" ? "document too deep" : "malformed JSON");
  }

  protected numberOf(text: Bytes): JsonNumber | undefined {
    return Number.isFinite(Number(text)) ? new JsonNumber(text === "-0" ? "0" : text, isInteger64(text)) : undefined;
  }
}

/** Keeps the spelling of numbers, and bytes that are not UTF-8. */
export function parseJson(text: Bytes, maxNesting = Infinity, allowance: Allowance = UNLIMITED): JsonValue {
  const reader = new ValkeyReader(upToNul(text), maxNesting, allowance);
  reader.take(BYTE_ORDER_MARK);
  const value = reader.value();
  reader.expectEnd();
  return value;
}
