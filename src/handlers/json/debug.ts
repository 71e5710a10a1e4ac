import { drain } from "../../base/cursor.js";
import { JsonDocument } from "../../keyspace/json-document.js";
import { childrenOf, isContainer, isObject, isString, type JsonValue } from "../../json/value.js";
import { type Reply, status } from "../../protocol/reply.js";
import { describeEach } from "./matches.js";
import type { JsonHandlers, JsonRequest } from "./request.js";

type Measure = (value: JsonValue) => number;

const BYTES_PER_VALUE = 16;

const HELP = [
  "JSON.DEBUG MEMORY <key> [path] - estimate the size of a value in bytes.",
  "JSON.DEBUG DEPTH <key> - give the length of the longest path in a document.",
  "JSON.DEBUG FIELDS <key> [path] - count the values within a value.",
  "JSON.DEBUG MAX-DEPTH-KEY - find the deepest document.",
  "JSON.DEBUG MAX-SIZE-KEY - find the largest document.",
  "JSON.DEBUG HELP - show this list.",
];

const sumOverChildren = (value: JsonValue, measure: Measure): number =>
  childrenOf(value).reduce<number>((sum, child) => sum + measure(child), 0);

/** An estimate: the real figure depends on the server's allocator. */
function sizeOf(value: JsonValue): number {
  const text = isString(value) ? value : isObject(value) ? [...value.keys()].join("") : "";
  return BYTES_PER_VALUE + text.length + sumOverChildren(value, sizeOf);
}

const countValues: Measure = (value) => 1 + sumOverChildren(value, countValues);

const fieldsOf: Measure = (value) => countValues(value) - Number(isContainer(value));

const depthOf: Measure = (value) =>
  childrenOf(value).reduce<number>((most, child) => Math.max(most, 1 + depthOf(child)), 0);

function measureAtPath(request: JsonRequest, measure: Measure): Reply {
  const { key, path } = request.keyAndPath();
  const document = request.find(key);
  return document ? describeEach(document, path, measure) : null;
}

function findGreatest({ context: { db } }: JsonRequest, measure: Measure): Reply {
  let greatest = { key: "", amount: 0 };
  for (const key of drain(db.scanKeys(undefined, {})).items) {
    const value = db.get(key);
    const amount = value instanceof JsonDocument ? measure(value.root) : 0;
    if (amount > greatest.amount) greatest = { key, amount };
  }
  return [greatest.amount, status(greatest.key.replace(/[\r\n]/g, " "))];
}

export const debugHandlers: JsonHandlers = {
  "JSON.DEBUG MEMORY": (request) => measureAtPath(request, sizeOf),
  "JSON.DEBUG FIELDS": (request) => measureAtPath(request, fieldsOf),
  "JSON.DEBUG DEPTH": (request) => measureAtPath(request, depthOf),
  "JSON.DEBUG MAX-DEPTH-KEY": (request) => findGreatest(request, depthOf),
  "JSON.DEBUG MAX-SIZE-KEY": (request) => findGreatest(request, sizeOf),
  "JSON.DEBUG HELP": () => HELP.map(status),
};
