import { JsonError, tolerating } from "../../json/errors.js";
import { distinct } from "../../json/place.js";
import { isNumber, isString } from "../../json/value.js";
import type { Reply } from "../../protocol/reply.js";
import type { Operation } from "./dialect.js";
import { BOOLEAN, NUMBER, STRING } from "./kinds.js";
import { matchesToChange, Matches, placesToRead } from "./matches.js";
import type { JsonHandlers, JsonRequest } from "./request.js";

function calculate(request: JsonRequest, operation: Operation, event: string): Reply {
  const { args, dialect } = request;
  const key = args.next();
  const path = request.path();
  const operand = tolerating(["malformed JSON", "document too deep"], null, () => dialect.parseValue(args.next()));
  if (!isNumber(operand)) throw new JsonError("argument not a number");

  const numbers = matchesToChange(request.require(key), path, NUMBER);
  // Any one result may overflow, so none is stored until all are known.
  const updates = numbers.map((place) => ({ place, result: dialect.calculate(operation, place.value, operand) }));
  for (const update of updates) update?.place.put(update.result);
  request.changed(key, event);
  const results = updates.map((update) => update?.result ?? null);
  return dialect.numbersReply(results, path.legacy, request.context.protocol);
}

function strappend(request: JsonRequest): Reply {
  const { args } = request;
  request.allowAtMost(3);
  const key = args.next();
  const path = request.path(args.remaining > 1 ? args.next() : ".");
  const strings = matchesToChange(request.require(key), path, STRING);
  const suffix = request.dialect.parseValue(args.next());
  if (!isString(suffix)) throw new JsonError("argument not a string");

  const reply = strings.reply((place) => {
    place.put(place.value + suffix);
    return place.value.length + suffix.length;
  }, "last");
  request.changed(key, "json.strappend");
  return reply;
}

function toggle(request: JsonRequest): Reply {
  const { key, path } = request.keyAndPath();
  // Alone among the writes, it passes over a dead end as a read does.
  const booleans = new Matches(distinct(placesToRead(request.require(key), path)), path, BOOLEAN);
  const reply = booleans.reply((place) => {
    place.put(!place.value);
    return path.legacy ? String(!place.value) : Number(!place.value);
  }, request.dialect.legacyAnswer);
  request.changed(key, "json.toggle");
  return reply;
}

export const scalarHandlers: JsonHandlers = {
  "JSON.NUMINCRBY": (request) => calculate(request, "add", "json.numincrby"),
  "JSON.NUMMULTBY": (request) => calculate(request, "multiply", "json.nummultby"),
  "JSON.NUMPOWBY": (request) => calculate(request, "power", "json.numpowby"),
  "JSON.STRAPPEND": strappend,
  "JSON.TOGGLE": toggle,
};
