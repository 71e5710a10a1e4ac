import { type Bytes, upperAscii, upToNul } from "../../base/bytes.js";
import { parseDouble } from "../../base/numbers.js";
import { ArgReader, parseInteger } from "../../protocol/args.js";
import { CommandError } from "../../protocol/errors.js";
import { parseArgument, parseWhole } from "./numbers.js";

/** The module's refusals carry no error code. */
export const invalid = (wireText: Bytes): CommandError =>
  new CommandError("invalid argument", { reason: wireText }, wireText);

export const badArguments = (clause: Bytes, reason: string): CommandError =>
  invalid(`Bad arguments for ${clause}: ${reason}`);

export const MISSING = "Expected an argument, but none provided";
export const WRONG_TYPE = "Could not convert argument to expected type";
export const OUT_OF_BOUNDS = "Value is outside acceptable bounds";

/** The arguments of FT.CREATE and of queries. Each ends at its first zero byte, and C's library reads their numbers. */
export class CStrings extends ArgReader {
  constructor(
    private readonly whole: readonly Bytes[],
    position = 0,
  ) {
    super(whole.map(upToNul), position);
  }

  /** An argument that has just been read, counted back from the last, with all its bytes. */
  wholeOf(back = 1): Bytes {
    return this.whole[this.position - back];
  }
}

/** How a reader's complaint is worded: by the name of the clause, or in full. */
export type Blame = Bytes | ((reason: string) => CommandError);

const blamed = (blame: Blame, reason: string): CommandError =>
  typeof blame === "string" ? badArguments(blame, reason) : blame(reason);

/** For a clause whose complaint does not tell the reason. */
export const saying =
  (message: Bytes): Blame =>
  () =>
    invalid(message);

export function readText(args: ArgReader, blame: Blame): Bytes {
  if (args.done) throw blamed(blame, MISSING);
  return args.next();
}

export function readNumber(args: ArgReader, blame: Blame, min = -Infinity): number {
  const number = (args instanceof CStrings ? parseArgument : parseDouble)(readText(args, blame));
  if (number === undefined) throw blamed(blame, WRONG_TYPE);
  if (number < min) throw blamed(blame, OUT_OF_BOUNDS);
  return number;
}

/** Any number without a fraction will do: `1e2`, `+2`, `0x10`. */
export function readWhole(args: ArgReader, blame: Blame, min = 0, max = Infinity): number {
  const text = args.peek() ?? "";
  const isCString = args instanceof CStrings;
  const isPlain = !isCString && parseInteger(text) !== undefined;
  const number = readNumber(args, blame);
  if (!isPlain && !(Number.isInteger(number) && number < 2 ** 63 && number >= -(2 ** 63)))
    throw blamed(blame, WRONG_TYPE);
  // What is not spelled as an integer is read a second time, and then any fault is one of type.
  const isSpelledWhole = isPlain || (isCString && parseWhole(text) !== undefined && number > -(2 ** 63));
  if (number < min && (min === 0 || min === 1) && !isSpelledWhole) throw blamed(blame, WRONG_TYPE);
  if (number < min || number > max) throw blamed(blame, OUT_OF_BOUNDS);
  return number || 0;
}

/** Here a fraction is dropped. */
export function readTruncated(args: ArgReader, blame: Blame, min: number, max: number): number {
  const isSpelledWhole = (args instanceof CStrings ? parseWhole : parseInteger)(args.peek() ?? "") !== undefined;
  const number = Math.trunc(readNumber(args, blame));
  if (number < min && min === 1 && !isSpelledWhole) throw blamed(blame, WRONG_TYPE);
  if (!(number >= min && number <= max)) throw blamed(blame, OUT_OF_BOUNDS);
  return number || 0;
}

export const MAX_COUNT = 2 ** 32 - 1;

export const readCount = (args: ArgReader, blame: Blame, min = 0): number => readWhole(args, blame, min, MAX_COUNT);

/** A count, and that many arguments. */
export function readList(args: ArgReader, blame: Blame): Bytes[] {
  const count = readCount(args, blame);
  if (count > args.remaining) throw blamed(blame, MISSING);
  return args.take(count);
}

export const withoutAt = (name: Bytes): Bytes => (name[0] === "@" ? name.slice(1) : name);

/** By upper-case keyword: how to read what follows it into the thing being built. */
export type Clauses<Target, Reader = ArgReader> = Readonly<
  Partial<Record<string, (target: Target, args: Reader) => unknown>>
>;

/** Reads clauses in any order, and stops before the first word that begins none. */
export function readClauses<Target, Reader extends ArgReader = ArgReader>(
  args: Reader,
  clauses: Clauses<Target, Reader>,
  target: Target,
): Target {
  for (let clause; !args.done && (clause = clauses[upperAscii(args.argv[args.position])]); clause(target, args))
    args.next();
  return target;
}

/** For the next argument. Its position is counted from `start`. */
export const unknownArgument = (args: ArgReader, start: number, clause: Bytes): CommandError =>
  invalid(`Unknown argument \`${args.peek()}\` at position ${args.position - start} for ${clause}`);

/** For what only a later release has. Redis 8.0 refuses it too, without saying why. */
export const laterFeature = (feature: Bytes, release: string): CommandError =>
  new CommandError(
    "feature of a later Redis",
    { feature, release },
    `ERR ${feature} needs Redis ${release}, and valkey-search-emulator answers as Redis 8.0`,
  );
