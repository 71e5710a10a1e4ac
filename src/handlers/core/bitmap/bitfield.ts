import type { Bytes } from "../../../base/bytes.js";
import type { CommandContext, Handler } from "../../../execution/handler.js";
import { type ArgReader, parseInteger } from "../../../protocol/args.js";
import { refusal, syntaxError } from "../../../protocol/errors.js";
import { fieldOf, makeRoom, parseOffset } from "./access.js";
import { readBits, writeBits } from "./bits.js";

const OVERFLOWS = ["WRAP", "SAT", "FAIL"] as const;
type Overflow = (typeof OVERFLOWS)[number];

interface IntegerType {
  readonly isSigned: boolean;
  readonly width: number;
}

interface Operation extends IntegerType {
  readonly action: "GET" | "SET" | "INCRBY";
  readonly offset: number;
  readonly operand: bigint;
  readonly overflow: Overflow;
}

function parseType(text: Bytes): IntegerType {
  const isSigned = text[0] === "i";
  const width = (isSigned || text[0] === "u") && parseInteger(text.slice(1));
  if (width && width > 0 && width <= (isSigned ? 64 : 63)) return { isSigned, width };
  throw refusal("Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but i64 is.");
}

function parseOverflow(args: ArgReader): Overflow {
  const word = args.keyword();
  const overflow = OVERFLOWS.find((candidate) => candidate === word);
  if (!overflow) throw refusal("Invalid OVERFLOW type specified");
  return overflow;
}

function parseOperations(context: CommandContext, args: ArgReader): Operation[] {
  const operations: Operation[] = [];
  let overflow: Overflow = "WRAP";
  while (!args.done) {
    const action = args.oneOf(["GET", "SET", "INCRBY", "OVERFLOW"]);
    if (action === "OVERFLOW") {
      overflow = parseOverflow(args);
      continue;
    }
    if (args.remaining < (action === "GET" ? 2 : 3)) throw syntaxError();
    const type = parseType(args.next());
    const offset = parseOffset(context, args.next(), type.width);
    operations.push({ ...type, action, offset, operand: action === "GET" ? 0n : args.int64(), overflow });
  }
  return operations;
}

const wrapped = ({ isSigned, width }: IntegerType, value: bigint): bigint =>
  isSigned ? BigInt.asIntN(width, value) : BigInt.asUintN(width, value);

/** What the field is to hold, unless the write fails. */
function resultOf(operation: Operation, old: bigint): bigint | undefined {
  const { action, isSigned, width, operand, overflow } = operation;
  // An unsigned SET takes a negative value for a very large one.
  const wanted = action === "INCRBY" ? old + operand : isSigned ? operand : BigInt.asUintN(64, operand);
  const result = wrapped(operation, wanted);
  if (result === wanted || overflow === "WRAP") return result;
  if (overflow === "FAIL") return undefined;
  const most = 2n ** BigInt(isSigned ? width - 1 : width) - 1n;
  // So does a signed one, if the distance to the field's maximum is beyond 64 bits.
  const isAbove = wanted > most || (action === "SET" && most - wanted >= 2n ** 63n);
  return isAbove ? most : isSigned ? -most - 1n : 0n;
}

function readAndWrite(context: CommandContext, key: Bytes, operations: readonly Operation[]): (bigint | null)[] {
  const end = operations.reduce(
    (most, one) => (one.action === "GET" ? most : Math.max(most, one.offset + one.width)),
    0,
  );
  const { bytes, hasGrown } = makeRoom(context, key, end);
  let hasWritten = false;
  const replies = operations.map((operation) => {
    const { action, offset, width } = operation;
    const old = wrapped(operation, readBits(bytes, offset, width));
    if (action === "GET") return old;
    const result = resultOf(operation, old);
    if (result === undefined) return null;
    writeBits(bytes, offset, width, result);
    hasWritten ||= hasGrown || result !== old;
    return action === "SET" ? old : result;
  });
  if (hasWritten || hasGrown) context.db.changed(key, hasWritten ? "string" : "silent", "setbit");
  return replies;
}

export const bitfield =
  ({ mayWrite }: { readonly mayWrite: boolean }): Handler =>
  (context, args) => {
    const key = args.next();
    const operations = parseOperations(context, args);
    if (operations.every(({ action }) => action === "GET")) {
      const string = context.db.readString(key) ?? "";
      return operations.map((operation) => wrapped(operation, fieldOf(string, operation.offset, operation.width)));
    }
    if (!mayWrite) throw refusal("BITFIELD_RO only supports the GET subcommand");
    return readAndWrite(context, key, operations);
  };
