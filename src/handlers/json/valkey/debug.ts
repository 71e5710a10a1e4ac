import { drain } from "../../../base/cursor.js";
import { parsePathLazily } from "../../../json/path.js";
import { sizeOfDocument, sizeOfValue } from "../../../json/valkey/size.js";
import { childrenOf, isContainer, type JsonValue, sumOverChildren } from "../../../json/value.js";
import { JsonDocument } from "../../../keyspace/json-document.js";
import { errorReply, type Reply, status } from "../../../protocol/reply.js";
import { describe } from "./read.js";
import type { ValkeyHandlers, ValkeyRequest } from "./request.js";

type Measure = (value: JsonValue) => number;

const HELP = [
  "JSON.DEBUG MEMORY <key> [path] - estimate the size of a value in bytes.",
  "JSON.DEBUG DEPTH <key> - give the length of the longest path in a document.",
  "JSON.DEBUG FIELDS <key> [path] - count the values within a value.",
  "JSON.DEBUG MAX-DEPTH-KEY - find the deepest document.",
  "JSON.DEBUG MAX-SIZE-KEY - find the largest document.",
  "JSON.DEBUG TEST-SHARED-API <key> <path> - give the text that an index sees at a path.",
  "JSON.DEBUG HELP - show this list.",
];

const countValues: Measure = (value) => 1 + sumOverChildren(value, countValues);

const fieldsOf: Measure = (value) => countValues(value) - Number(isContainer(value));

const depthOf: Measure = (value) =>
  childrenOf(value).reduce<number>((most, child) => Math.max(most, 1 + depthOf(child)), 0);

function findGreatest({ context: { db } }: ValkeyRequest, measure: Measure): Reply {
  let greatest = { key: "", amount: 0 };
  for (const key of drain(db.scanKeys(undefined, {})).items) {
    const value = db.find(key);
    const amount = value instanceof JsonDocument ? measure(value.root) : 0;
    if (amount > greatest.amount) greatest = { key, amount };
  }
  return [greatest.amount, status(greatest.key.replace(/[\r\n]/g, " "))];
}

/** What the search module is given for a path. */
function textForSearch(request: ValkeyRequest): Reply {
  const { args, context } = request;
  if (args.remaining !== 2) throw request.wrongArity();
  const value = context.db.read(args.next());
  if (value === undefined) return errorReply("Unknown key");
  return (value instanceof JsonDocument && value.textAt(parsePathLazily(args.next()))) || errorReply("Invalid Path");
}

export const debugHandlers: ValkeyHandlers = {
  "JSON.DEBUG MEMORY": (request) =>
    describe(request, /^[$.]$/.test(request.args.argv[3] ?? ".") ? sizeOfDocument : sizeOfValue),
  "JSON.DEBUG FIELDS": (request) => describe(request, fieldsOf),
  "JSON.DEBUG DEPTH": (request) => describe(request, depthOf),
  "JSON.DEBUG MAX-DEPTH-KEY": (request) => findGreatest(request, depthOf),
  "JSON.DEBUG MAX-SIZE-KEY": (request) => findGreatest(request, sizeOfDocument),
  "JSON.DEBUG TEST-SHARED-API": textForSearch,
  "JSON.DEBUG HELP": () => HELP.map(status),
};
