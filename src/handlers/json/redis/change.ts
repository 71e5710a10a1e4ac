// The commands that change values of one type where they are.
import { type Bytes, upperAscii } from "../../../base/bytes.js";
import type { Place } from "../../../json/place.js";
import { noSuchPath, RedisJsonError, wrongValueType } from "../../../json/redis/errors.js";
import { calculate, type Operation } from "../../../json/redis/numbers.js";
import { REDIS_COMPACT, stringify } from "../../../json/stringify.js";
import {
  childrenOf,
  isArray,
  isNumber,
  isObject,
  isString,
  JsonNumber,
  type JsonValue,
  typeName,
} from "../../../json/value.js";
import type { JsonDocument } from "../../../keyspace/json-document.js";
import { parseInteger } from "../../../protocol/args.js";
import type { Reply } from "../../../protocol/reply.js";
import { ARRAY, BOOLEAN, insertCopies, type Kind, NUMBER, popItem, STRING, trim } from "../values.js";
import { type Format, formatNamed, inFormat, needsResp3, numberReply } from "./formats.js";
import { existing, type PathArgument, type RedisHandlers, type RedisRequest } from "./request.js";

/** The matches of a path, of which a command changes those that suit it. */
class Change {
  readonly places: readonly Place[];
  private readonly document: JsonDocument;

  constructor(
    private readonly request: RedisRequest,
    private readonly key: Bytes,
    private readonly path: PathArgument,
  ) {
    this.document = existing(request.find(key));
    this.places = request.placesToChange(this.document, path);
  }

  /** Each place is looked up anew, and an earlier change may have moved it or taken it away. Null where unsuitable. */
  each<R>(suits: (value: JsonValue) => boolean, change: (place: Place) => R): (R | null)[] {
    return this.request.allOrNothing(this.places.length, (touch) =>
      this.places.map(({ value, trail }) => {
        if (!suits(value)) return null;
        const place = this.document.top.follow(trail);
        if (!place) throw new RedisJsonError("ERR Path does not exist");
        touch(place);
        return change(place);
      }),
    );
  }

  eachOf<T extends JsonValue, R>(kind: Kind<T>, change: (place: Place<T>) => R): (R | null)[] {
    return this.each(kind.is, (place) => {
      if (!kind.is(place.value)) throw wrongValueType(kind.name, typeName(place.value));
      return change(place as Place<T>);
    });
  }

  /** Changes the values of a kind and reports it. A legacy path needs one, and answers for the last. */
  reply<T extends JsonValue>(
    kind: Kind<T>,
    change: (place: Place<T>) => Reply,
    quoted = this.path.rooted,
    hasEffect: (value: T) => boolean = () => true,
  ): Reply {
    const last = this.places.findLastIndex(({ value }) => kind.is(value));
    if (this.path.isLegacy && last < 0) throw noSuchPath(quoted, `not ${kind.name}`);
    const isChange = this.path.isLegacy || this.places.some(({ value }) => kind.is(value) && hasEffect(value));
    const replies = this.eachOf(kind, change);
    if (isChange) this.report();
    return this.path.isLegacy ? replies[last] : replies;
  }

  report(): void {
    this.request.changed(this.key);
  }
}

function compute(request: RedisRequest, operation: Operation): Reply {
  const [key, path, json] = [request.bytes(), request.path(), request.text()];
  const change = new Change(request, key, path);
  const hasNumber = change.places.some(({ value }) => isNumber(value));
  if (!hasNumber && path.isLegacy && !request.isResp3) throw noSuchPath(path.rooted, "does not contains a number");
  const operand = hasNumber ? request.operand(json) : JsonNumber.integer(0);
  if (!isNumber(operand)) throw new RedisJsonError("bad input number");
  const results = change.eachOf(NUMBER, (place) => {
    const result = calculate(operation, place.value, operand);
    place.put(result);
    return result;
  });
  if (hasNumber) change.report();
  if (request.isResp3) return results.map((result) => result && numberReply(result));
  return stringify(path.isLegacy ? (results.findLast((result) => result !== null) ?? null) : results);
}

function strappend(request: RedisRequest): Reply {
  const [key, first] = [request.bytes(), request.text()];
  const [path, json] = request.args.done ? [".", first] : [first, request.text()];
  const change = new Change(request, key, request.path(path));
  const suffix = change.places.some(({ value }) => isString(value)) ? request.operand(json) : "";
  if (!isString(suffix)) throw wrongValueType("string", json);
  return change.reply(STRING, (place) => {
    const length = place.value.length + suffix.length;
    request.allowance.spend(length);
    place.put(place.value + suffix);
    return length;
  });
}

function toggle(request: RedisRequest): Reply {
  const [key, path] = [request.bytes(), request.path()];
  return new Change(request, key, path).reply(BOOLEAN, (place) => {
    place.put(!place.value);
    return path.isLegacy ? String(!place.value) : Number(!place.value);
  });
}

/** Without an index it appends. */
function insert(request: RedisRequest, hasIndex: boolean): Reply {
  const [key, path] = [request.bytes(), request.path()];
  const index = hasIndex ? request.integer() : undefined;
  const items: JsonValue[] = [];
  do items.push(request.value(request.text()));
  while (!request.args.done);
  const change = new Change(request, key, path);
  const arrays = change.places.filter(({ value }) => isArray(value));
  request.payForCopies(
    items,
    arrays.length,
    arrays.reduce((most, { depth }) => Math.max(most, depth + 1), 0),
  );
  const insertInto = ({ value: array }: Place<JsonValue[]>): number => {
    const at = index === undefined ? array.length : index < 0 ? index + array.length : index;
    if (at < 0 || at > array.length) throw new RedisJsonError("ERR index out of bounds");
    return insertCopies(array, at, items);
  };
  return change.reply(ARRAY, insertInto, hasIndex ? path.rooted : path.written);
}

/** A FORMAT without a name after it is a path. */
function readPopArguments(request: RedisRequest): { format: Format; path: PathArgument } {
  const path = request.pathOrRoot();
  const name = upperAscii(path.written) === "FORMAT" ? request.textIfAny() : undefined;
  if (name === undefined) return { format: "text", path };
  const format = formatNamed(name, "STRINGS");
  if (!request.isResp3) throw needsResp3();
  return { format, path: request.pathOrRoot() };
}

function arrpop(request: RedisRequest): Reply {
  const key = request.bytes();
  const { format, path } = readPopArguments(request);
  const index = parseInteger(request.args.peek() ?? "") ?? -1;
  if (path.isLegacy && format !== "text")
    throw new RedisJsonError("Legacy paths are supported only with FORMAT STRINGS");
  const answer = (item: JsonValue): Reply => inFormat(item, format, REDIS_COMPACT, request.allowance);
  return new Change(request, key, path).reply(
    ARRAY,
    ({ value }) => popItem(value, index, answer),
    path.rooted,
    ({ length }) => length > 0,
  );
}

function arrtrim(request: RedisRequest): Reply {
  const [key, path, start, stop] = [request.bytes(), request.path(), request.integer(), request.integer()];
  return new Change(request, key, path).reply(ARRAY, ({ value: array }) => {
    const fromEnd = (index: number): number => (index < 0 ? Math.max(index + array.length, 0) : index);
    return trim(array, fromEnd(start), fromEnd(stop) + 1);
  });
}

function clear(request: RedisRequest): Reply {
  const [key, path] = [request.bytes(), request.pathOrRoot()];
  while (!request.args.done) request.text();
  const change = new Change(request, key, path);
  const cleared = change.each(
    (value) => (isNumber(value) ? value.value !== 0 : childrenOf(value).length > 0),
    (place) => place.put(isArray(place.value) ? [] : isObject(place.value) ? new Map() : JsonNumber.integer(0)),
  );
  const count = cleared.filter((outcome) => outcome !== null).length;
  if (count > 0) change.report();
  return count;
}

export const changeHandlers: RedisHandlers = {
  "JSON.NUMINCRBY": (request) => compute(request, "add"),
  "JSON.NUMMULTBY": (request) => compute(request, "multiply"),
  "JSON.NUMPOWBY": (request) => compute(request, "power"),
  "JSON.STRAPPEND": strappend,
  "JSON.TOGGLE": toggle,
  "JSON.ARRAPPEND": (request) => insert(request, false),
  "JSON.ARRINSERT": (request) => insert(request, true),
  "JSON.ARRPOP": arrpop,
  "JSON.ARRTRIM": arrtrim,
  "JSON.CLEAR": clear,
};
