import { type Bytes, upperAscii, upToNul } from "../../../base/bytes.js";
import { spellShortest } from "../../../json/spelling.js";
import { COMPACT, Printer } from "../../../json/stringify.js";
import { JsonError, tolerating } from "../../../json/valkey/errors.js";
import { parseValkeyPath } from "../../../json/valkey/path.js";
import type { ValkeyPath } from "../../../json/valkey/steps.js";
import { isArray, type JsonValue, typeName } from "../../../json/value.js";
import type { JsonDocument } from "../../../keyspace/json-document.js";
import { type Reply, status } from "../../../protocol/reply.js";
import {
  ARRAY,
  asReply,
  indexIn,
  type Kind,
  LAYOUT_OPTIONS,
  namesOf,
  type Nesting,
  OBJECT,
  RESP,
  STRING,
} from "../values.js";
import { describeEach, matchesToRead } from "./matches.js";
import { existing, UNUSABLE_PATH, type ValkeyHandlers, type ValkeyRequest } from "./request.js";

const NESTING: Nesting = {
  ...RESP,
  number: ({ isInteger, text, value }) => (isInteger ? BigInt(text) : spellShortest(value, -6, 20)),
  object: (members) => [status("{"), ...members],
};

const valueAt = (document: JsonDocument, path: ValkeyPath): JsonValue => describeEach(document, path, (value) => value);

/** One JSONPath among them makes every path answer with a list, and here even an empty list is laid out. */
function printSeveral(document: JsonDocument, paths: readonly ValkeyPath[], printer: Printer): Bytes {
  const legacy = paths.every((path) => path.legacy);
  const members = paths.map((path) => {
    const value = valueAt(document, { ...path, legacy });
    const isEmptyList = !legacy && isArray(value) && value.length === 0;
    return printer.member(path.text, isEmptyList ? `[${printer.lineBreak(1)}]` : printer.print(value, 1));
  });
  return printer.enclose("{}", members);
}

function get(request: ValkeyRequest): Reply {
  const { args } = request;
  const key = args.next();
  const layout = { ...COMPACT };
  const paths: ValkeyPath[] = [];
  while (!args.done) {
    const word = upToNul(args.next());
    const keyword = word[0] === "$" ? "" : upperAscii(word);
    const option = LAYOUT_OPTIONS.get(keyword);
    if (option && args.done) throw new JsonError("malformed command");
    if (option) layout[option] = upToNul(args.next());
    else if (keyword !== "NOESCAPE") paths.push(parseValkeyPath(word));
  }
  const document = request.read(key);
  if (!document) return null;
  const printer = new Printer(layout, request.allowance);
  return paths.length > 1
    ? printSeveral(document, paths, printer)
    : printer.print(valueAt(document, paths[0] ?? request.path()));
}

function mget(request: ValkeyRequest): Reply {
  const keys = request.args.take(request.args.remaining - 1);
  const path = request.path();
  const printer = new Printer(COMPACT, request.allowance);
  return keys.map((key) => {
    const document = request.read(key);
    return document ? tolerating(UNUSABLE_PATH, null, () => printer.print(valueAt(document, path))) : null;
  });
}

/** Serves a command of the form `key [path]`. */
export function describe(request: ValkeyRequest, answer: (value: JsonValue) => Reply): Reply {
  const { key, path } = request.keyAndPath();
  const document = request.read(key);
  return document ? describeEach(document, path, answer) : null;
}

function measure<T extends JsonValue>(request: ValkeyRequest, kind: Kind<T>, length: (value: T) => number): Reply {
  const { key, path } = request.keyAndPath();
  const document = request.read(key);
  return document ? matchesToRead(document, path, kind).reply(({ value }) => length(value)) : null;
}

function objkeys(request: ValkeyRequest): Reply {
  const { key, path } = request.keyAndPath();
  const document = request.read(key);
  if (!document) return null;
  const lists = matchesToRead(document, path, OBJECT).map(({ value }) => namesOf(value, request.allowance));
  return path.legacy ? (lists.find((names) => names?.length) ?? []) : lists.map((names) => names ?? []);
}

function arrindex(request: ValkeyRequest): Reply {
  const { key, path } = request.keyAndPath(3);
  const json = request.args.next();
  const [start, stop] = [request.integer(0), request.integer(0)];
  const arrays = matchesToRead(existing(request.read(key)), path, ARRAY);
  const wanted = request.parse(json);
  // Negative bounds do not count from the end, but for a search that stops at -1.
  return arrays.reply(({ value }) =>
    indexIn(value, wanted, [Math.max(start, 0), stop === 0 || stop === -1 ? Infinity : stop]),
  );
}

export const readHandlers: ValkeyHandlers = {
  "JSON.GET": get,
  "JSON.MGET": mget,
  "JSON.TYPE": (request) =>
    tolerating(UNUSABLE_PATH, null, () => describe(request, (value) => status(typeName(value)))),
  "JSON.RESP": (request) => describe(request, (value) => asReply(value, NESTING, request.allowance)),
  "JSON.STRLEN": (request) => measure(request, STRING, ({ length }) => length),
  "JSON.ARRLEN": (request) => measure(request, ARRAY, ({ length }) => length),
  "JSON.OBJLEN": (request) => measure(request, OBJECT, ({ size }) => size),
  "JSON.OBJKEYS": (request) => tolerating(UNUSABLE_PATH, null, () => objkeys(request)),
  "JSON.ARRINDEX": arrindex,
};
