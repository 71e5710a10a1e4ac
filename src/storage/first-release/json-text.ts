import type { Bytes } from "../../base/bytes.js";
import { StructuredError } from "../../base/errors.js";
import { UNLIMITED } from "../../json/limits.js";
import { isInteger64, JsonReader, type Problem } from "../../json/reader.js";
import { doubleOf } from "../../json/redis/numbers.js";
import { JsonNumber, type JsonValue } from "../../json/value.js";
import type { Flavor } from "../../profiles/identity.js";

class ExactReader extends JsonReader {
  keepsSpelling = true;

  protected refusal(problem: Problem): Error {
    return new StructuredError("malformed JSON", { problem });
  }

  protected numberOf(text: Bytes): JsonNumber {
    if (isInteger64(text)) return new JsonNumber(text === "-0" ? "0" : text, true);
    return this.keepsSpelling ? new JsonNumber(text, false) : doubleOf(Number(text));
  }
}

/** Takes each number for the nearest double, which RedisJSON does not. */
export function readExactly(text: Bytes, flavor: Flavor = "valkey"): JsonValue {
  const reader = new ExactReader(text, Infinity, UNLIMITED);
  reader.keepsSpelling = flavor === "valkey";
  reader.accept("\xef\xbb\xbf");
  return reader.value();
}
