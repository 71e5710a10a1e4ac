import { CommandError } from "../../protocol/errors.js";

const WIRE_TEXTS = {
  "malformed JSON": "SYNTAXERR Failed to parse JSON string due to syntax error",
  "malformed command": "SYNTAXERR Command syntax error",
  "new key below the root": "SYNTAXERR A new Valkey key's path must be root",
  "malformed path": "SYNTAXERR Invalid JSON path",
  "malformed member name": "SYNTAXERR Invalid object member name",
  "malformed number": "SYNTAXERR Invalid number",
  "malformed identifier": "SYNTAXERR Invalid identifier",
  "malformed index": "SYNTAXERR Array index is not a number",
  "too many dots": "SYNTAXERR Invalid dot sequence",
  "empty brackets": "SYNTAXERR Expression token cannot be empty",
  "zero step": "SYNTAXERR Step in the slice cannot be zero",
  "misplaced root": "SYNTAXERR Dollar sign cannot apply to non-root element",
  "wildcard on a scalar": "ERR Invalid use of wildcard",
  "member of a non-object": "ERROR Cannot insert a member into a non-object value",
  "index out of bounds": "OUTOFBOUNDARIES Array index is out of bounds",
  "no such path": "NONEXISTENT JSON path does not exist",
  "no such key": "NONEXISTENT Document key does not exist",
  "not a document": "WRONGTYPE Not a JSON document key",
  "not a number": "WRONGTYPE JSON element is not a number",
  "not a bool": "WRONGTYPE JSON element is not a bool",
  "not a string": "WRONGTYPE JSON element is not a string",
  "not an object": "WRONGTYPE JSON element is not an object",
  "not an array": "WRONGTYPE JSON element is not an array",
  "argument not a number": "WRONGTYPE Value is not a number",
  "argument not a string": "WRONGTYPE Value is not a string",
  "argument not an integer": "WRONGTYPE Value is not an integer",
  "sum overflows": "OVERFLOW Addition would overflow",
  "product overflows": "OVERFLOW Multiplication would overflow",
  "document too deep": "LIMIT Document path nesting limit is exceeded",
  "document too large": "LIMIT Document size limit is exceeded",
  "path too deep": "LIMIT Parser recursion depth is exceeded",
  "path too long": "LIMIT Query string size limit is exceeded",
  "too many descents": "LIMIT Total number of recursive descent tokens in the query string exceeds the limit",
} as const;

export type JsonFault = keyof typeof WIRE_TEXTS;

/** A refusal in valkey-json's words. */
export class JsonError extends CommandError {
  constructor(readonly fault: JsonFault) {
    super(fault, {}, WIRE_TEXTS[fault]);
  }
}

/** Gives `fallback` where `attempt` fails with one of the faults. */
export function tolerating<T>(faults: readonly JsonFault[], fallback: T, attempt: () => T): T {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof JsonError && faults.includes(error.fault)) return fallback;
    throw error;
  }
}
