import { type Bytes, upperAscii } from "../../base/bytes.js";
import type { JsonDocument } from "../../keyspace/json-document.js";
import { JsonError, tolerating } from "../../json/errors.js";
import type { JsonPath } from "../../json/path.js";
import { COMPACT, type Layout, stringify, stringifyMembers } from "../../json/stringify.js";
import { isArray, isBoolean, isNumber, isObject, type JsonValue, typeName } from "../../json/value.js";
import { type Reply, status } from "../../protocol/reply.js";
import type { Dialect } from "./dialect.js";
import { ARRAY, OBJECT, STRING } from "./kinds.js";
import { describeEach, type Kind, type Matches, matchesToRead } from "./matches.js";
import { type JsonHandlers, type JsonRequest, UNUSABLE_PATH } from "./request.js";

const LAYOUT_OPTIONS = new Map<Bytes, keyof Layout>([
  ["INDENT", "indent"],
  ["NEWLINE", "newline"],
  ["SPACE", "space"],
]);

const valueAt = (document: JsonDocument, path: JsonPath): JsonValue => describeEach(document, path, (value) => value);

function get(request: JsonRequest): Reply {
  const { args } = request;
  const key = args.next();
  const layout = { ...COMPACT };
  const texts: Bytes[] = [];
  while (!args.done) {
    const word = args.next();
    const option = LAYOUT_OPTIONS.get(upperAscii(word));
    if (option && args.done) throw new JsonError("malformed command");
    if (option) layout[option] = args.next();
    else if (upperAscii(word) !== "NOESCAPE") texts.push(word);
  }

  const document = request.find(key);
  if (!document) return null;
  if (texts.length <= 1) return stringify(valueAt(document, request.path(texts[0])), layout);
  // One JSONPath among them makes every path answer with a list.
  const legacy = !texts.some((text) => text.startsWith("$"));
  const members = texts.map((text) => [text, valueAt(document, { ...request.path(text), legacy })] as const);
  return stringifyMembers(members, layout);
}

function mget(request: JsonRequest): Reply {
  const keys = request.args.take(request.args.remaining - 1);
  const path = request.path();
  return keys.map((key) =>
    tolerating(request.dialect.nilInMget, null, () => {
      const document = request.find(key);
      return document ? stringify(valueAt(document, path)) : null;
    }),
  );
}

function type(request: JsonRequest): Reply {
  const { key, path } = request.keyAndPath();
  const document = request.find(key);
  const names = document ? tolerating(UNUSABLE_PATH, null, () => describeEach(document, path, typeName)) : null;
  return request.dialect.typesReply(names, request.context.protocol);
}

function asResp(value: JsonValue, dialect: Dialect): Reply {
  if (isBoolean(value)) return status(String(value));
  if (isNumber(value))
    return value.isInteger ? BigInt.asIntN(64, BigInt(value.text)) : dialect.doubleReply(value.value);
  if (isArray(value)) return [status("["), ...value.map((item) => asResp(item, dialect))];
  if (!isObject(value)) return value;
  return [status("{"), ...dialect.membersReply(Array.from(value, ([name, member]) => [name, asResp(member, dialect)]))];
}

function resp(request: JsonRequest): Reply {
  const { key, path } = request.keyAndPath();
  const document = request.find(key);
  return document ? describeEach(document, path, (value) => asResp(value, request.dialect)) : null;
}

/** Serves a command of the form `key [path]` that asks about values of one type. */
function measure<T extends JsonValue>(
  request: JsonRequest,
  kind: Kind<T>,
  answer: (matches: Matches<T>, path: JsonPath) => Reply,
): Reply {
  const { key, path } = request.keyAndPath();
  const document = request.dialect.measuringNeedsKey && !path.legacy ? request.require(key) : request.find(key);
  return document ? answer(matchesToRead(document, path, kind), path) : null;
}

const objlen = (request: JsonRequest): Reply =>
  tolerating(request.dialect.nilInObjlen, null, () =>
    measure(request, OBJECT, (objects) => objects.reply(({ value }) => value.size)),
  );

const objkeys = (request: JsonRequest): Reply =>
  tolerating(UNUSABLE_PATH, null, () =>
    measure(request, OBJECT, (objects, { legacy }) => {
      const lists = objects.map(({ value }) => [...value.keys()]);
      return legacy
        ? (lists.find((names) => names?.length) ?? [])
        : lists.map((names) => names ?? request.dialect.noNames);
    }),
  );

export const readHandlers: JsonHandlers = {
  "JSON.GET": get,
  "JSON.MGET": mget,
  "JSON.TYPE": type,
  "JSON.RESP": resp,
  "JSON.STRLEN": (request) => measure(request, STRING, (strings) => strings.reply(({ value }) => value.length)),
  "JSON.ARRLEN": (request) => measure(request, ARRAY, (arrays) => arrays.reply(({ value }) => value.length)),
  "JSON.OBJLEN": objlen,
  "JSON.OBJKEYS": objkeys,
};
