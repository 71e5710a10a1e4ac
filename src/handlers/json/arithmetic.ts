import { JsonError } from "../../json/errors.js";
import { JsonNumber } from "../../json/value.js";
import { parseInt64 } from "../../protocol/args.js";
import type { Operation } from "./dialect.js";

export const asInt64 = (number: JsonNumber): bigint | undefined =>
  number.isInteger ? parseInt64(number.text) : undefined;

export const ifInt64 = (value: bigint): JsonNumber | undefined =>
  BigInt.asIntN(64, value) === value ? JsonNumber.integer(value) : undefined;

/** Undefined unless both operands and the result are 64-bit integers. */
export function exactResult(operation: Operation, a: JsonNumber, b: JsonNumber): JsonNumber | undefined {
  const [x, y] = [asInt64(a), asInt64(b)];
  if (x === undefined || y === undefined) return undefined;
  if (operation === "power") return y >= 0n && y < 64n ? ifInt64(x ** y) : undefined;
  return ifInt64(operation === "add" ? x + y : x * y);
}

export function doubleResult(operation: Operation, { value: x }: JsonNumber, { value: y }: JsonNumber): number {
  const result = operation === "add" ? x + y : operation === "multiply" ? x * y : x ** y;
  if (!Number.isFinite(result)) throw new JsonError(operation === "add" ? "sum overflows" : "product overflows");
  return result;
}
