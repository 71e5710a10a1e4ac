import { type Bytes, upToNul } from "../../base/bytes.js";
import { type Allowance, UNLIMITED } from "../limits.js";
import { isInteger64, JsonReader, type Problem } from "../reader.js";
import { JsonNumber, type JsonValue } from "../value.js";
import { JsonError } from "./errors.js";

const BYTE_ORDER_MARK = /\xef?\xbb?\xbf?/y;

/** Even zero may not have one. */
function hasHugeExponent(text: Bytes): boolean {
  if (!text.includes("e") && !text.includes("E")) return false;
  const [, fraction = "", exponent = ""] = /^-?\d+(?:\.(\d+))?e\+?(\d{3,})$/i.exec(text) ?? [];
  return Number(exponent) - fraction.length > 308;
}

class ValkeyReader extends JsonReader {
  protected refusal(problem: Problem): JsonError {
    return new JsonError(problem === "recursion limit exceeded" ? "document too deep" : "malformed JSON");
  }

  protected numberOf(text: Bytes): JsonNumber | undefined {
    if (isInteger64(text, 63n)) return new JsonNumber(text === "-0" ? "0" : text, true);
    // The module takes 9e308 too, and aborts when it first needs the value.
    return Number.isFinite(Number(text)) && !hasHugeExponent(text) ? new JsonNumber(text, false) : undefined;
  }
}

/** Keeps the spelling of numbers, and bytes that are not UTF-8. `depth` is how far down the value is to go. */
export function parseJson(text: Bytes, maxNesting = Infinity, allowance: Allowance = UNLIMITED, depth = 0): JsonValue {
  const reader = new ValkeyReader(upToNul(text), maxNesting, allowance);
  reader.take(BYTE_ORDER_MARK);
  const value = reader.value();
  reader.expectEnd();
  if (depth + reader.deepest > maxNesting) throw new JsonError("document too deep");
  return value;
}
