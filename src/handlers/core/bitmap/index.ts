import type { Bytes } from "../../../base/bytes.js";
import type { CommandContext, Handlers } from "../../../execution/handler.js";
import { bufferOf, EditableString, type StringValue, zeros } from "../../../keyspace/string.js";
import { ArgReader } from "../../../protocol/args.js";
import { refusal, syntaxError } from "../../../protocol/errors.js";
import type { Reply } from "../../../protocol/reply.js";
import { fieldOf, makeRoom, parseOffset } from "./access.js";
import { bitfield } from "./bitfield.js";
import { bitAt, countOnes, findBit, writeBits } from "./bits.js";

function setbit(context: CommandContext, args: ArgReader): Reply {
  const [key, offsetText, bit] = args.rest();
  const offset = parseOffset(context, offsetText);
  if (bit !== "0" && bit !== "1") throw refusal("bit is not an integer or out of range");
  const { bytes, hasGrown } = makeRoom(context, key, offset + 1);
  const old = bitAt(bytes, offset);
  writeBits(bytes, offset, 1, BigInt(bit));
  if (hasGrown || old !== Number(bit)) context.db.changed(key, "string", "setbit");
  return old;
}

function getbit(context: CommandContext, args: ArgReader): Reply {
  const [key, offset] = [args.next(), parseOffset(context, args.next())];
  return fieldOf(context.db.readString(key) ?? "", offset, 1);
}

/** Both ends are included, and a negative one counts from the end. */
interface Range {
  readonly start: number;
  readonly end: number | undefined;
  readonly bitsPerUnit: number;
}

function parseRange(args: ArgReader, order: "end first" | "unit first"): Range {
  if (args.remaining > 3) throw syntaxError();
  const start = args.done ? 0 : args.integer();
  const endText = new ArgReader(args.done ? [] : [args.next()], 0);
  const parseUnit = (): number => (!args.done && args.oneOf(["BIT", "BYTE"]) === "BIT" ? 1 : 8);
  const earlyUnit = order === "unit first" && parseUnit();
  return { start, end: endText.done ? undefined : endText.integer(), bitsPerUnit: earlyUnit || parseUnit() };
}

/** The bytes that a range touches, and its bits among them. `skipped` bits come before those bytes. */
function locate(string: StringValue, range: Range): { bytes: Buffer; from: number; to: number; skipped: number } {
  const { start, end = -1, bitsPerUnit } = range;
  const units = (8 * string.length) / bitsPerUnit;
  const [first, last] = [start, end].map((index) => (index < 0 ? Math.max(0, units + index) : index));
  const to = Math.min(last + 1, units) * bitsPerUnit;
  const from = Math.min(first * bitsPerUnit, to);
  const skipped = from - (from % 8);
  return { bytes: bufferOf(string, skipped / 8, Math.ceil(to / 8)), from: from - skipped, to: to - skipped, skipped };
}

function bitcount({ db, flavor }: CommandContext, args: ArgReader): Reply {
  const key = args.next();
  if (flavor === "redis" && args.remaining === 1) throw syntaxError();
  const range = parseRange(args, flavor === "redis" ? "end first" : "unit first");
  const { bytes, from, to } = locate(db.readString(key) ?? "", range);
  return range.start < 0 && range.start > (range.end ?? -1) ? 0 : countOnes(bytes, from, to);
}

function bitpos({ db }: CommandContext, args: ArgReader): Reply {
  const [key, bit] = [args.next(), args.integer()];
  if (bit !== 0 && bit !== 1) throw refusal("The bit argument must be 1 or 0.");
  const range = parseRange(args, "unit first");
  const string = db.readString(key);
  if (string === undefined) return bit ? -1 : 0;
  const { bytes, from, to, skipped } = locate(string, range);
  // Without an end, the zeros that follow the string count too.
  const beyond = bit === 0 && range.end === undefined && from < to ? to : undefined;
  const position = findBit(bytes, bit, from, to) ?? beyond;
  return position === undefined ? -1 : skipped + position;
}

type Operator = "AND" | "OR" | "XOR" | "NOT";

function combine(operator: Operator, result: Buffer, source: Buffer): void {
  const { length } = source;
  if (operator === "OR") for (let at = 0; at < length; at++) result[at] |= source[at];
  else if (operator === "XOR") for (let at = 0; at < length; at++) result[at] ^= source[at];
  else if (operator === "NOT") for (let at = 0; at < length; at++) result[at] = ~source[at];
  else for (let at = 0; at < length; at++) result[at] &= source[at];
}

/** A key that is named again changes nothing, or under XOR undoes itself. */
function effective(operator: Operator, keys: readonly Bytes[]): Set<Bytes> {
  const kept = new Set<Bytes>();
  for (const key of keys) if (operator !== "XOR" || !kept.delete(key)) kept.add(key);
  return kept;
}

function bitop({ db }: CommandContext, args: ArgReader): Reply {
  const operator = args.oneOf(["AND", "OR", "XOR", "NOT"]);
  const [destination, keys] = [args.next(), args.rest()];
  if (operator === "NOT" && keys.length > 1) throw refusal("BITOP NOT must be called with a single source key.");
  const lengths = keys.map((key) => db.readString(key)?.length ?? 0);
  const result = zeros(lengths.reduce((a, b) => Math.max(a, b)));
  // What AND leaves is no longer than its shortest source.
  const part =
    operator === "AND"
      ? result
          .subarray(
            0,
            lengths.reduce((a, b) => Math.min(a, b)),
          )
          .fill(0xff)
      : result;
  for (const key of effective(operator, keys))
    combine(operator, part, bufferOf(db.getString(key) ?? "", 0, part.length));
  if (result.length === 0) {
    db.remove(destination);
  } else {
    db.replace(destination, new EditableString(result));
    db.changed(destination, "string", "set");
  }
  return result.length;
}

export const bitmapHandlers: Handlers = {
  SETBIT: setbit,
  GETBIT: getbit,
  BITCOUNT: bitcount,
  BITPOS: bitpos,
  BITOP: bitop,
  BITFIELD: bitfield({ mayWrite: true }),
  BITFIELD_RO: bitfield({ mayWrite: false }),
};
