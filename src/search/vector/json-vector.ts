import type { Bytes } from "../../base/bytes.js";
import { parseLooseDouble } from "../../protocol/numbers.js";
import type { VectorSpec } from "./index.js";

/** The blob for a list of numbers in JSON text, with or without its brackets. */
export function blobOfJson(text: Bytes, { type }: VectorSpec): Bytes | undefined {
  const parts = text.replace(/^\[|\]$/g, "").split(",");
  const numbers = type === "FLOAT64" ? new Float64Array(parts.length) : new Float32Array(parts.length);
  for (const [at, part] of parts.entries()) {
    const number = parseLooseDouble(part.trim());
    if (number === undefined) return undefined;
    numbers[at] = number;
  }
  return Buffer.from(numbers.buffer).toString("latin1");
}
