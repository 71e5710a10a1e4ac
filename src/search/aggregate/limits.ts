import type { Bytes } from "../../base/bytes.js";
import { LimitExceeded } from "../limit-exceeded.js";

/** The emulator's own bounds, which keep one command from taking all of the stack, the memory or the time. */
const LIMITS = {
  "bytes in an expression": 64 * 1024,
  "levels in an expression": 1024,
  "bytes in a computed string": 8 * 1024 * 1024,
  "bytes in all results of an APPLY": 256 * 1024 * 1024,
  "groups made from one row": 4096,
  "named values in a row": 10_000,
} as const;

export function checkLimit(amount: number, unit: keyof typeof LIMITS): void {
  if (amount > LIMITS[unit]) throw new LimitExceeded(LIMITS[unit], unit);
}

/** Stages can feed a string to itself, and so multiply its length without end. */
export function joinWithinLimit(parts: readonly Bytes[]): Bytes {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  checkLimit(length, "bytes in a computed string");
  return parts.join("");
}
