import { type Bytes, trimAscii, upperAscii } from "../../base/bytes.js";
import type { ArgReader } from "../../protocol/args.js";
import { parseDigits, parseLooseDouble } from "../../base/numbers.js";
import { invalid, prefixed } from "./errors.js";

export function readText(args: ArgReader): Bytes {
  if (args.done) throw invalid("Missing argument");
  return args.next();
}

const UNSIGNED = /^\d+/;
const SIGNED = /^-?\d+/;

/** The module reads an integer as far as its digits go: "1e2" is 1, and "+2" is no number. */
function toInteger(text: Bytes, min: bigint, max: bigint): number {
  const plain = parseDigits(text);
  if (plain >= 0) return plain;
  const [digits] = (min < 0n ? SIGNED : UNSIGNED).exec(text) ?? [];
  if (digits && BigInt(digits) >= min && BigInt(digits) <= max) return Number(BigInt(digits));
  throw invalid(`\`${text}\` is ${/^[\d-]*$/.test(text) ? "outside acceptable bounds" : "not a valid numeric value"}`);
}

const [MAX_INT32, MAX_UINT32, MAX_UINT64] = [31n, 32n, 64n].map((bits) => 2n ** bits - 1n);

export const toUint32 = (text: Bytes): number => toInteger(text, 0n, MAX_UINT32);
export const readUint32 = (args: ArgReader): number => toUint32(readText(args));
export const readUint64 = (args: ArgReader): number => toInteger(readText(args), 0n, MAX_UINT64);
export const readInt32 = (args: ArgReader): number => toInteger(readText(args), -MAX_INT32 - 1n, MAX_INT32);

/** Read without a sign, and then checked as if it had one. */
export function readSize(args: ArgReader): number {
  const text = readText(args);
  const size = toInteger(text, 0n, MAX_UINT64);
  return Number.isSafeInteger(size) ? size : Number(BigInt.asIntN(64, BigInt(text.replace(/\D.*/s, ""))));
}

function readReal(args: ArgReader, type: "double" | "float"): number {
  const text = readText(args);
  const value = parseLooseDouble(trimAscii(text));
  if (value === undefined) throw invalid(`${text} is not a valid ${type}`);
  return value;
}

export const readDouble = (args: ArgReader): number => readReal(args, "double");
export const readFloat = (args: ArgReader): number => Math.fround(readReal(args, "float"));

export function readChoice<const Choice extends string>(args: ArgReader, choices: readonly Choice[]): Choice {
  const text = readText(args);
  const choice = choices.find((candidate) => candidate === upperAscii(text));
  if (choice === undefined) throw invalid(text === "" ? "Argument value is empty" : `Unknown argument \`${text}\``);
  return choice;
}

/** By upper-case keyword: how to read what follows it into the thing being built. */
export type OptionReaders<Target> = Readonly<Record<string, (target: Target, args: ArgReader) => unknown>>;

/** Reads options in any order, and stops before the first word that is none. */
export function readOptions<Target>(
  args: ArgReader,
  readers: OptionReaders<Target>,
  target: Target,
  missing: readonly string[] = [],
): Target {
  for (let word = args.peek(); word !== undefined; word = args.peek()) {
    const keyword = upperAscii(word);
    if (!Object.hasOwn(readers, keyword) || missing.includes(keyword)) break;
    args.next();
    try {
      readers[keyword](target, args);
    } catch (error) {
      throw prefixed(`Error parsing value for the parameter \`${word}\` - `, error);
    }
  }
  return target;
}

export function expectEnd(args: ArgReader): void {
  if (!args.done) throw invalid(`Unexpected argument \`${args.next()}\``);
}
