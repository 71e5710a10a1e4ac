import type { Bytes } from "../../../../base/bytes.js";
import { type ArgReader, parseInteger } from "../../../../protocol/args.js";
import { CommandError } from "../../../../protocol/errors.js";

export const badAggregation = (wireText: Bytes): CommandError =>
  new CommandError("bad aggregation", { reason: wireText }, wireText);

export const badArguments = (clause: Bytes, reason: string): CommandError =>
  badAggregation(`Bad arguments for ${clause}: ${reason}`);

export const MISSING = "Expected an argument, but none provided";
export const WRONG_TYPE = "Could not convert argument to expected type";
export const OUT_OF_BOUNDS = "Value is outside acceptable bounds";

export function readText(args: ArgReader, clause: Bytes): Bytes {
  if (args.done) throw badArguments(clause, MISSING);
  return args.next();
}

export function readCount(args: ArgReader, clause: Bytes, min = 0): number {
  const count = parseInteger(readText(args, clause));
  if (count === undefined) throw badArguments(clause, WRONG_TYPE);
  if (count < min) throw badArguments(clause, OUT_OF_BOUNDS);
  return count;
}

/** A count, and that many arguments. */
export function readList(args: ArgReader, clause: Bytes): Bytes[] {
  const count = readCount(args, clause);
  if (count > args.remaining) throw badArguments(clause, MISSING);
  return args.take(count);
}

export const withoutAt = (name: Bytes): Bytes => (name[0] === "@" ? name.slice(1) : name);
