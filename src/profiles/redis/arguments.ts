import { type Bytes, upperAscii } from "../../base/bytes.js";
import { type ArgReader, parseInteger } from "../../protocol/args.js";
import { CommandError } from "../../protocol/errors.js";
import { parseDouble } from "../../base/numbers.js";

/** The module's refusals carry no error code. */
export const invalid = (wireText: Bytes): CommandError =>
  new CommandError("invalid argument", { reason: wireText }, wireText);

export const badArguments = (clause: Bytes, reason: string): CommandError =>
  invalid(`Bad arguments for ${clause}: ${reason}`);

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

export function readNumber(args: ArgReader, clause: Bytes): number {
  const number = parseDouble(readText(args, clause));
  if (number === undefined) throw badArguments(clause, WRONG_TYPE);
  return number;
}

/** A count, and that many arguments. */
export function readList(args: ArgReader, clause: Bytes): Bytes[] {
  const count = readCount(args, clause);
  if (count > args.remaining) throw badArguments(clause, MISSING);
  return args.take(count);
}

export const withoutAt = (name: Bytes): Bytes => (name[0] === "@" ? name.slice(1) : name);

/** By upper-case keyword: how to read what follows it into the thing being built. */
export type Clauses<Target> = Readonly<Partial<Record<string, (target: Target, args: ArgReader) => unknown>>>;

/** Reads clauses in any order, and stops before the first word that begins none. */
export function readClauses<Target>(args: ArgReader, clauses: Clauses<Target>, target: Target): Target {
  for (let clause; (clause = clauses[upperAscii(args.peek() ?? "")]); clause(target, args)) args.next();
  return target;
}

export const unknownArgument = (word: Bytes, position: number): CommandError =>
  invalid(`Unknown argument \`${word}\` at position ${position} for <main>`);
