import type { Bytes } from "../../base/bytes.js";
import { JsonError } from "../../json/errors.js";
import type { JsonPath } from "../../json/path.js";
import { stringify } from "../../json/stringify.js";
import { areEqual, copyOf, type JsonArray } from "../../json/value.js";
import type { Reply } from "../../protocol/reply.js";
import { ARRAY } from "./kinds.js";
import { checkNesting, type Matches, matchesToChange, matchesToRead } from "./matches.js";
import type { JsonHandlers, JsonRequest } from "./request.js";

interface Target {
  readonly key: Bytes;
  readonly path: JsonPath;
}

const readTarget = (request: JsonRequest): Target => ({ key: request.args.next(), path: request.path() });

const arraysAt = (request: JsonRequest, { key, path }: Target): Matches<JsonArray> =>
  matchesToChange(request.require(key), path, ARRAY);

/** Inserts the remaining arguments into every array, or into none. */
function insert(request: JsonRequest, target: Target, event: string, position: (length: number) => number): Reply {
  const { args, dialect } = request;
  const arrays = arraysAt(request, target);
  const items = args.rest().map((json) => dialect.parseValue(json));
  checkNesting(items, arrays.suitable);
  if (arrays.suitable.some(({ value: { length } }) => position(length) < 0 || position(length) > length))
    throw new JsonError("index out of bounds");

  const reply = arrays.reply(({ value: array }) => {
    const tail = array.splice(position(array.length));
    for (const item of items) array.push(copyOf(item));
    for (const item of tail) array.push(item);
    return array.length;
  }, dialect.legacyAnswer);
  request.changed(target.key, event);
  return reply;
}

function arrinsert(request: JsonRequest): Reply {
  const target = readTarget(request);
  const index = request.integer();
  return insert(request, target, "json.arrinsert", (length) => (index >= 0 ? index : length && length + index));
}

function arrpop(request: JsonRequest): Reply {
  request.allowAtMost(3);
  const target = readTarget(request);
  const index = request.integer(-1);
  const reply = arraysAt(request, target).reply(({ value: array }) => {
    // An index beyond either end means the item at that end.
    const [item] = array.splice(Math.min(index, array.length - 1), 1) as Partial<JsonArray>;
    return item === undefined ? null : stringify(item);
  }, request.dialect.legacyAnswer);
  request.changed(target.key, "json.arrpop");
  return reply;
}

function arrtrim(request: JsonRequest): Reply {
  const target = readTarget(request);
  const [first, last] = [request.integer(), request.integer()];
  const reply = arraysAt(request, target).reply(({ value: array }) => {
    const [start, end] = request.dialect.trimRange(first, last, array.length);
    array.splice(end);
    array.splice(0, start);
    return array.length;
  }, request.dialect.legacyAnswer);
  request.changed(target.key, "json.arrtrim");
  return reply;
}

function arrindex(request: JsonRequest): Reply {
  request.allowAtMost(5);
  const { key, path } = readTarget(request);
  const json = request.args.next();
  const [from, to] = [request.integer(0), request.integer(0)];
  const arrays = matchesToRead(request.require(key), path, ARRAY);
  const wanted = request.dialect.parseValue(json);
  return arrays.reply(({ value: array }) => {
    const [start, end] = request.dialect.searchRange(from, to, array.length);
    return array.findIndex((item, at) => at >= start && at < end && areEqual(item, wanted));
  });
}

export const arrayHandlers: JsonHandlers = {
  "JSON.ARRAPPEND": (request) => insert(request, readTarget(request), "json.arrappend", (length) => length),
  "JSON.ARRINSERT": arrinsert,
  "JSON.ARRPOP": arrpop,
  "JSON.ARRTRIM": arrtrim,
  "JSON.ARRINDEX": arrindex,
};
