import { type Bytes, upperAscii } from "../../../base/bytes.js";
import { noSuchPath, orElse, RedisJsonError, wrongValueType } from "../../../json/redis/errors.js";
import { areIdentical } from "../../../json/redis/numbers.js";
import { sizeOf } from "../../../json/redis/size.js";
import { Printer, REDIS_COMPACT } from "../../../json/stringify.js";
import { type JsonArray, type JsonValue, typeName } from "../../../json/value.js";
import type { JsonDocument } from "../../../keyspace/json-document.js";
import { notEmulated } from "../../../protocol/errors.js";
import type { Reply } from "../../../protocol/reply.js";
import { ARRAY, asReply, indexIn, type Kind, LAYOUT_OPTIONS, namesOf, OBJECT, STRING } from "../values.js";
import { AS_RESP, type Format, formatNamed, inFormat, needsResp3 } from "./formats.js";
import { existing, type PathArgument, type RedisHandlers, type RedisRequest } from "./request.js";

const DEBUG_HELP = ["MEMORY <key> [path] - reports memory usage", "HELP                - this message"];

/** `describe` for each value at a path, or for the first one at a legacy path. */
const describeEach = <R>(document: JsonDocument, path: PathArgument, describe: (value: JsonValue) => R): R | R[] =>
  path.isLegacy ? describe(path.firstIn(document)) : path.valuesIn(document).map((value) => describe(value));

const valueAt = (document: JsonDocument, path: PathArgument): JsonValue =>
  describeEach(document, path, (value) => value);

/** A malformed path is left out. One JSONPath among them makes every path answer with a list. */
function valuesByPath(document: JsonDocument, paths: readonly PathArgument[], printer: Printer): Bytes {
  const isLegacy = paths.every((path) => path.isLegacy);
  const members = new Map<Bytes, Bytes>();
  for (const path of paths) {
    const values = orElse(undefined, () => path.valuesIn(document));
    if (isLegacy && values?.length === 0) throw noSuchPath(path.written);
    if (values)
      members.set(path.written, printer.member(path.written, printer.print(isLegacy ? values[0] : values, 1)));
  }
  return printer.enclose("{}", [...members.values()]);
}

function get(request: RedisRequest): Reply {
  const key = request.bytes();
  const layout = { ...REDIS_COMPACT };
  const paths: PathArgument[] = [];
  let format: Format = "text";
  for (let word; (word = request.textIfAny()) !== undefined;) {
    const keyword = word[0] === "$" ? "" : upperAscii(word);
    const option = LAYOUT_OPTIONS.get(keyword);
    if (keyword === "FORMAT" && !request.isResp3 && paths.length === 0) throw needsResp3();
    if (keyword === "FORMAT") format = formatNamed(request.text(), "STRING");
    else if (option) layout[option] = request.text();
    else if (keyword !== "NOESCAPE") paths.push(request.path(word));
  }
  if (paths.length === 0) paths.push(request.path("."));

  const document = request.read(key);
  if (!document) return null;
  if (format !== "text" && request.isResp3)
    return paths.map((path) =>
      orElse([], () => path.valuesIn(document)).map((value) => inFormat(value, format, layout, request.allowance)),
    );
  const printer = new Printer(layout, request.allowance);
  return paths.length > 1 ? valuesByPath(document, paths, printer) : printer.print(valueAt(document, paths[0]));
}

function mget(request: RedisRequest): Reply {
  const keys = [request.bytes(), ...request.args.take(Math.max(request.args.remaining - 1, 0))];
  const path = request.path();
  const printer = new Printer(REDIS_COMPACT, request.allowance);
  return keys.map((key) => orElse(null, () => printer.print(valueAt(existing(request.read(key)), path))));
}

/** The arguments `key [path]`, where a path that is not UTF-8 counts as none. */
function target(request: RedisRequest): { document: JsonDocument | undefined; path: PathArgument } {
  const key = request.bytes();
  return { path: request.path(request.textIfAny() ?? "."), document: request.read(key) };
}

function type(request: RedisRequest): Reply {
  const { document, path } = target(request);
  const names = (): Reply => (document ? describeEach(document, path, typeName) : null);
  const reply = path.isLegacy ? orElse(null, names) : names();
  return request.isResp3 ? [reply] : reply;
}

function resp(request: RedisRequest): Reply {
  const [key, path] = [request.bytes(), request.pathOrRoot()];
  const document = request.read(key);
  return document ? describeEach(document, path, (value) => asReply(value, AS_RESP, request.allowance)) : null;
}

/** How JSONPath answers a question about values of one type. */
const measureEach = <T extends JsonValue>(
  document: JsonDocument,
  path: PathArgument,
  kind: Kind<T>,
  answer: (value: T) => Reply,
): Reply[] => path.placesIn(document).map(({ value }) => (kind.is(value) ? answer(value) : null));

function asKind<T extends JsonValue>(value: JsonValue, kind: Kind<T>): T {
  if (!kind.is(value)) throw wrongValueType(kind.name, typeName(value));
  return value;
}

function strlen(request: RedisRequest): Reply {
  const { document, path } = target(request);
  if (!path.isLegacy) return measureEach(existing(document), path, STRING, ({ length }) => length);
  return document ? asKind(path.firstIn(document), STRING).length : null;
}

function arrlen(request: RedisRequest): Reply {
  const { document, path } = target(request);
  if (!document && path.isLegacy) return null;
  const lengths = measureEach(existing(document), path, ARRAY, ({ length }) => length);
  if (!path.isLegacy) return lengths;
  if (typeof lengths[0] !== "number") throw noSuchPath(path.written, lengths.length > 0 ? "not an array" : undefined);
  return lengths[0];
}

function objlen(request: RedisRequest): Reply {
  const { document, path } = target(request);
  if (!document && !path.isLegacy) throw noSuchPath(path.rooted, "not an object");
  if (!path.isLegacy) return measureEach(existing(document), path, OBJECT, ({ size }) => size);
  const first = orElse(undefined, () => path.firstIn(existing(document)));
  return first === undefined ? null : asKind(first, OBJECT).size;
}

function objkeys(request: RedisRequest): Reply {
  const { document, path } = target(request);
  if (!path.isLegacy)
    return measureEach(existing(document), path, OBJECT, (object) => namesOf(object, request.allowance));
  const first = orElse(undefined, () => path.firstIn(existing(document)));
  if (first === undefined) return null;
  if (!OBJECT.is(first)) throw noSuchPath(path.rooted, "not an object");
  return namesOf(first, request.allowance);
}

function arrindex(request: RedisRequest): Reply {
  const { args } = request;
  const [key, path, json] = [request.bytes(), request.path(), request.text()];
  const [start, stop] = [0, 0].map((fallback) => (args.done ? fallback : request.integer()));
  if (!args.done) throw request.wrongArity();
  const stored = request.context.db.read(key);
  const wanted = request.operand(json);
  const document = request.asDocument(stored);
  if (!document) throw noSuchPath(path.written);
  const search = (array: JsonArray): number => {
    const from = Math.max(start < 0 ? start + array.length : Math.min(start, array.length - 1), 0);
    return indexIn(array, wanted, [from, stop > 0 ? stop : stop + array.length], areIdentical);
  };
  return describeEach(document, path, (value) =>
    path.isLegacy || ARRAY.is(value) ? search(asKind(value, ARRAY)) : null,
  );
}

function debug(request: RedisRequest): Reply {
  const subcommand = upperAscii(request.text());
  if (subcommand === "HELP") return DEBUG_HELP;
  if (subcommand === "DEFRAG_INFO") throw notEmulated("JSON.DEBUG DEFRAG_INFO");
  if (subcommand !== "MEMORY") throw new RedisJsonError("ERR unknown subcommand - try `JSON.DEBUG HELP`");
  const { document, path } = target(request);
  return document ? describeEach(document, path, sizeOf) : path.isLegacy ? 0 : [];
}

export const readHandlers: RedisHandlers = {
  "JSON.GET": get,
  "JSON.MGET": mget,
  "JSON.TYPE": type,
  "JSON.RESP": resp,
  "JSON.STRLEN": strlen,
  "JSON.ARRLEN": arrlen,
  "JSON.OBJLEN": objlen,
  "JSON.OBJKEYS": objkeys,
  "JSON.ARRINDEX": arrindex,
  "JSON.DEBUG": debug,
};
