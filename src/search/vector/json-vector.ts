import type { Bytes } from "../../base/bytes.js";
import { parseLooseDouble } from "../../base/numbers.js";
import type { VectorSpec } from "./index.js";

/** The items of a list in JSON text, with or without its brackets; undefined for one that is no number. */
export const numbersOfJson = (text: Bytes): (number | undefined)[] =>
  text
    .replace(/^\[(.*?)\]?$/s, "$1")
    .split(",")
    .filter((part) => part.trim() !== "")
    .map((part) => parseLooseDouble(part.trim()));

export function blobOfJson(text: Bytes, { type }: VectorSpec): Bytes | undefined {
  const items = numbersOfJson(text);
  if (!items.every((item) => item !== undefined)) return undefined;
  const numbers = type === "FLOAT64" ? new Float64Array(items) : new Float32Array(items);
  return Buffer.from(numbers.buffer).toString("latin1");
}
