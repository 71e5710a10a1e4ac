// The commands that change values of one type where they are.
import { type Bytes, upToNul } from "../../../base/bytes.js";
import { distinct } from "../../../json/place.js";
import { spellInFull } from "../../../json/spelling.js";
import { COMPACT, Printer } from "../../../json/stringify.js";
import { JsonError, tolerating } from "../../../json/valkey/errors.js";
import { parseValkeyPath } from "../../../json/valkey/path.js";
import { placesToRead, selectToChange } from "../../../json/valkey/selection.js";
import { sizeOfValue } from "../../../json/valkey/size.js";
import { isArray, isNumber, isObject, isString, JsonNumber, type JsonValue } from "../../../json/value.js";
import type { Reply } from "../../../protocol/reply.js";
import { ARRAY, BOOLEAN, insertCopies, NUMBER, popItem, STRING, trim } from "../values.js";
import { Matches, matchesToChange } from "./matches.js";
import { existing, type ValkeyHandlers, type ValkeyRequest } from "./request.js";

const ifInt64 = (value: bigint): JsonNumber | undefined =>
  BigInt.asIntN(64, value) === value ? JsonNumber.integer(value) : undefined;

function inFull(value: number, overflow: "sum overflows" | "product overflows"): JsonNumber {
  if (!Number.isFinite(value)) throw new JsonError(overflow);
  return new JsonNumber(spellInFull(value), false);
}

type Calculation = (a: JsonNumber, b: JsonNumber) => { stored: JsonNumber; answer: number };

/** A sum is an integer if its operands are. The reply passes through a double even then. */
const add: Calculation = (a, b) => {
  const [x, y] = [a.int64, b.int64];
  const stored = (x !== undefined && y !== undefined && ifInt64(x + y)) || inFull(a.value + b.value, "sum overflows");
  return { stored, answer: stored.value };
};

/** A product is always computed in doubles, and is an integer if it is whole. */
const multiply: Calculation = (a, b) => {
  const answer = a.value * b.value;
  return {
    stored: (Number.isInteger(answer) && ifInt64(BigInt(answer))) || inFull(answer, "product overflows"),
    answer,
  };
};

function calculate(request: ValkeyRequest, calculation: Calculation): Reply {
  const { key, path } = request.keyAndPath(1);
  const operand = tolerating(["malformed JSON", "document too deep"], null, () => request.parse(request.args.next()));
  if (!isNumber(operand)) throw new JsonError("argument not a number");
  const numbers = matchesToChange(existing(request.find(key)), path, NUMBER);
  const reply = request.allOrNothing(numbers.suitable.length, (touch) =>
    numbers.reply((place) => {
      const { stored, answer } = calculation(place.value, operand);
      touch(place);
      place.put(stored);
      return spellInFull(answer);
    }, "last"),
  );
  return path.legacy ? reply : `[${(reply as (Bytes | null)[]).map(String).join()}]`;
}

function strappend(request: ValkeyRequest): Reply {
  const { args } = request;
  request.allowAtMost(3);
  const document = existing(request.find(args.next()));
  const path = parseValkeyPath(args.remaining > 1 ? args.next() : ".");
  const json = args.next();
  request.checkSize(document, () => json.length);
  const strings = matchesToChange(document, path, STRING);
  const suffix = request.parse(json);
  if (!isString(suffix)) throw new JsonError("argument not a string");
  for (const { value } of strings.suitable) request.allowance.spend(value.length + suffix.length);
  return strings.reply((place) => {
    const joined = upToNul(place.value) + upToNul(suffix);
    place.put(joined);
    return joined.length;
  }, "last");
}

function toggle(request: ValkeyRequest): Reply {
  const { key, path } = request.keyAndPath();
  // Alone among the writes, it passes over a dead end as a read does.
  return new Matches(distinct(placesToRead(existing(request.find(key)).top, path)), path, BOOLEAN).reply((place) => {
    place.put(!place.value);
    return path.legacy ? String(!place.value) : Number(!place.value);
  });
}

/** Without an index it appends. */
function insert(request: ValkeyRequest, hasIndex: boolean): Reply {
  const { key, path } = request.keyAndPath(Infinity);
  const index = hasIndex ? request.integer() : undefined;
  const document = existing(request.find(key));
  const arrays = matchesToChange(document, path, ARRAY);
  const items = request.args.rest().map((json) => request.parse(json, arrays.deepest));
  request.checkSize(document, () => items.reduce<number>((sum, item) => sum + sizeOfValue(item), 0));
  request.payForCopies(items, arrays.suitable.length, arrays.deepest + 1);
  return request.allOrNothing(arrays.suitable.length, (touch) =>
    arrays.reply((place) => {
      const { length } = place.value;
      const at = index === undefined ? length : index >= 0 ? index : length && length + index;
      if (at < 0 || at > length) throw new JsonError("index out of bounds");
      touch(place);
      return insertCopies(place.value, at, items);
    }),
  );
}

function arrpop(request: ValkeyRequest): Reply {
  const { key, path } = request.keyAndPath(1);
  const index = request.integer(-1);
  const arrays = matchesToChange(existing(request.find(key)), path, ARRAY);
  const printer = new Printer(COMPACT, request.allowance);
  return request.allOrNothing(arrays.suitable.length, (touch) =>
    arrays.reply((place) => {
      touch(place);
      return popItem(place.value, index, (item) => printer.print(item));
    }),
  );
}

function arrtrim(request: ValkeyRequest): Reply {
  const { key, path } = request.keyAndPath(2);
  // Negative bounds do not count from the end.
  const [start, end] = [Math.max(request.integer(), 0), Math.max(request.integer() + 1, 0)];
  return matchesToChange(existing(request.find(key)), path, ARRAY).reply(({ value }) => trim(value, start, end));
}

/** Undefined if it is clear already. */
function cleared(value: JsonValue): JsonValue | undefined {
  if (isArray(value)) return value.length > 0 ? [] : undefined;
  if (isObject(value)) return value.size > 0 ? new Map() : undefined;
  if (isNumber(value))
    return value.value === 0 ? undefined : new JsonNumber(value.isInteger ? "0" : "0.0", value.isInteger);
  return value ? (isString(value) ? "" : false) : undefined;
}

function clear(request: ValkeyRequest): Reply {
  const { key, path } = request.keyAndPath();
  let count = 0;
  for (const place of distinct(selectToChange(existing(request.find(key)).top, path).places)) {
    const value = cleared(place.value);
    if (value === undefined) continue;
    place.put(value);
    count++;
  }
  return count;
}

const handlers: ValkeyHandlers = {
  "JSON.NUMINCRBY": (request) => calculate(request, add),
  "JSON.NUMMULTBY": (request) => calculate(request, multiply),
  "JSON.STRAPPEND": strappend,
  "JSON.TOGGLE": toggle,
  "JSON.ARRAPPEND": (request) => insert(request, false),
  "JSON.ARRINSERT": (request) => insert(request, true),
  "JSON.ARRPOP": arrpop,
  "JSON.ARRTRIM": arrtrim,
  "JSON.CLEAR": clear,
};

/** Each that succeeds counts as a change, with or without a match. */
export const changeHandlers: ValkeyHandlers = Object.fromEntries(
  Object.entries(handlers).map(([name, change]) => [
    name,
    (request) => {
      const reply = change(request);
      request.changed(request.args.argv[1]);
      return reply;
    },
  ]),
);
