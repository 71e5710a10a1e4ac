import { type Bytes, trimAscii, upperAscii } from "../../base/bytes.js";
import type { ArgReader } from "../../protocol/args.js";
import { parseDigits, parseLooseDouble } from "../../base/numbers.js";
import { invalid, prefixed } from "./errors.js";

export function readText(args: ArgReader): Bytes {
  if (args.done) throw invalid("Missing argument");
  return args.next();
}

const notNumeric = (text: Bytes): Error => invalid(`\`${text}\` is not a valid numeric value`);

function toInteger(text: Bytes, min: number, max: number): number {
  const digits = parseDigits(text);
  if (digits < 0 && !/^\s*[+-]?\d+\s*$/.test(text)) throw notNumeric(text);
  const value = digits < 0 ? Number(text) : digits;
  if (value < min || value > max) throw invalid(`\`${text}\` is outside acceptable bounds`);
  return value;
}

export const toUint32 = (text: Bytes): number => toInteger(text, 0, 2 ** 32 - 1);
export const readUint32 = (args: ArgReader): number => toUint32(readText(args));
export const readUint64 = (args: ArgReader): number => toInteger(readText(args), 0, 2 ** 64);
export const readInt32 = (args: ArgReader): number => toInteger(readText(args), -(2 ** 31), 2 ** 31 - 1);

export function readDouble(args: ArgReader): number {
  const text = readText(args);
  const value = parseLooseDouble(trimAscii(text));
  if (value === undefined) throw notNumeric(text);
  return value;
}

export function readChoice<const Choice extends string>(args: ArgReader, choices: readonly Choice[]): Choice {
  const text = readText(args);
  const choice = choices.find((candidate) => candidate === upperAscii(text));
  if (choice === undefined) throw invalid(`Unknown argument \`${text}\``);
  return choice;
}

/** By upper-case keyword: how to read what follows it into the thing being built. */
export type OptionReaders<Target> = Readonly<Record<string, (target: Target, args: ArgReader) => unknown>>;

/** Reads options in any order, and stops before the first word that is none. */
export function readOptions<Target>(args: ArgReader, readers: OptionReaders<Target>, target: Target): Target {
  for (let word = args.peek(); word !== undefined; word = args.peek()) {
    const keyword = upperAscii(word);
    if (!Object.hasOwn(readers, keyword)) break;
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
