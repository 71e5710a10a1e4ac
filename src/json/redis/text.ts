import type { Bytes } from "../../base/bytes.js";
import { type Allowance, UNLIMITED } from "../limits.js";
import { JsonReader, type Problem } from "../reader.js";
import type { JsonNumber, JsonValue } from "../value.js";
import { RedisJsonError } from "./errors.js";
import { readNumber } from "./numbers.js";

class RedisReader extends JsonReader {
  /** What goes before the words of a refusal. */
  prefix = "";

  protected refusal(problem: Problem, end: number): RedisJsonError {
    const before = this.text.slice(0, end);
    let line = 1;
    for (let at = -1; (at = before.indexOf("\n", at + 1)) >= 0;) line++;
    const column = end - before.lastIndexOf("\n") - 1;
    return new RedisJsonError(`${this.prefix}${problem} at line ${line} column ${column}`, problem, { line, column });
  }

  protected numberOf(text: Bytes): JsonNumber | undefined {
    return readNumber(text);
  }
}

/** A value to be stored. Whatever follows it in the text is ignored. */
export const parseValue = (text: Bytes, maxNesting = Infinity, allowance: Allowance = UNLIMITED): JsonValue =>
  new RedisReader(text, maxNesting, allowance).value();

/** A value to compute or compare with, which has to be the whole text. */
export function parseOperand(text: Bytes, maxNesting: number, allowance: Allowance): JsonValue {
  const reader = new RedisReader(text, maxNesting, allowance);
  reader.prefix = "ERR ";
  const value = reader.value();
  reader.expectEnd();
  return value;
}
