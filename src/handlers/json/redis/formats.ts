// The shapes in which RedisJSON gives values.
import type { Bytes } from "../../../base/bytes.js";
import { formatDouble } from "../../../base/numbers.js";
import type { Allowance } from "../../../json/limits.js";
import { RedisJsonError } from "../../../json/redis/errors.js";
import { type Layout, Printer } from "../../../json/stringify.js";
import { isContainer, isString, type JsonNumber, type JsonValue } from "../../../json/value.js";
import { double, map, type Reply, status } from "../../../protocol/reply.js";
import { asReply, type Nesting, RESP } from "../values.js";

/** JSON text; or replies of RESP3 for only the scalars other than strings, or for everything. */
export type Format = "text" | "EXPAND1" | "EXPAND";

export const needsResp3 = (): RedisJsonError => new RedisJsonError("ERR FORMAT argument is not supported on RESP2");

/** JSON.GET calls its text STRING, and JSON.ARRPOP STRINGS. */
export function formatNamed(name: Bytes, ofText: "STRING" | "STRINGS"): Format {
  if (name !== ofText && name !== "EXPAND" && name !== "EXPAND1") throw new RedisJsonError("ERR wrong reply format");
  return name === ofText ? "text" : (name as Format);
}

export const numberReply = (number: JsonNumber): Reply => number.int64 ?? double(formatDouble(number.value));

export const AS_RESP: Nesting = { ...RESP, number: numberReply, object: (members) => [status("{"), ...members.flat()] };

const EXPANDED: Nesting = {
  number: numberReply,
  boolean: (value) => value,
  array: (items) => items,
  object: (members) => map(members.flat()),
};

export function inFormat(value: JsonValue, format: Format, layout: Layout, allowance: Allowance): Reply {
  const isText = format === "text" || (format === "EXPAND1" && (isContainer(value) || isString(value)));
  return isText ? new Printer(layout, allowance).print(value) : asReply(value, EXPANDED, allowance);
}
