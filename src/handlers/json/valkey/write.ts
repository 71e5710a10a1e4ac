// The commands that set and delete values of any type.
import { type Bytes, upperAscii, upToNul } from "../../../base/bytes.js";
import { distinct, type Place, removeAll, type Trail } from "../../../json/place.js";
import { JsonError, tolerating } from "../../../json/valkey/errors.js";
import { makePlace, payForPointer, withEscapesRead } from "../../../json/valkey/pointer.js";
import { type Selection, selectToChange } from "../../../json/valkey/selection.js";
import { sizeOfValue } from "../../../json/valkey/size.js";
import type { ValkeyPath } from "../../../json/valkey/steps.js";
import { copyOf } from "../../../json/value.js";
import { JsonDocument } from "../../../keyspace/json-document.js";
import { jsonNameUnescaped, jsonOldValueAdded } from "../../../profiles/valkey/defects/json-writes.js";
import { OK, type Reply } from "../../../protocol/reply.js";
import { existing, UNUSABLE_PATH, type ValkeyHandlers, type ValkeyRequest } from "./request.js";

/** The arguments `key path json`. */
interface Assignment {
  readonly key: Bytes;
  readonly path: ValkeyPath;
  readonly json: Bytes;
}

const isRoot = ({ text }: ValkeyPath): boolean => text === "$" || text === ".";

const readAssignment = (request: ValkeyRequest): Assignment => ({
  key: request.args.next(),
  path: request.path(),
  json: request.args.next(),
});

function wholeDocument(request: ValkeyRequest, json: Bytes): JsonDocument {
  const root = request.parse(json);
  request.checkSize(undefined, () => sizeOfValue(root));
  return new JsonDocument(root);
}

function pointerFor(request: ValkeyRequest, place: Place, isNew = false): Trail | undefined {
  const { trail } = place;
  const meant = withEscapesRead(trail);
  if (meant !== trail)
    request.policy.warn(
      "json-tilde-escapes",
      "In a write, valkey-json reads `~0` in a name as `~`, and `~1` as `/`; replace the parent as a whole.",
    );
  const { pointer } = request.copied(jsonNameUnescaped, { trail, isNew }) ?? { pointer: meant };
  if (pointer) payForPointer(pointer, trail, request.allowance);
  return pointer;
}

/** The first pointer that is malformed ends the writing. */
function pointersFor(request: ValkeyRequest, places: readonly Place[], areNew: boolean): Trail[] {
  const pointers: Trail[] = [];
  for (const place of places) {
    const pointer = pointerFor(request, place, areNew);
    if (!pointer) break;
    pointers.push(pointer);
  }
  return pointers;
}

/** Checks that a value can go to the selected places, and gives the function that writes it there. */
function prepare(request: ValkeyRequest, document: JsonDocument, selection: Selection, json: Bytes): () => void {
  const value = request.parse(json, selection.deepest);
  request.checkSize(document, () => sizeOfValue(value));
  const places = distinct(selection.places);
  const replaced = pointersFor(request, places, false);
  const added = replaced.length < places.length ? [] : pointersFor(request, distinct(selection.vacancies), true);
  const { value: addition } = request.copied(jsonOldValueAdded, { found: places, additions: added.length }) ?? {
    value,
  };
  const depth = [...replaced, ...added].reduce((most, { length }) => Math.max(most, length), 0);
  request.payForCopies([value], replaced.length, depth);
  request.payForCopies([addition], added.length, depth);
  return () => {
    if (places.length === 1) for (const pointer of replaced) makePlace(document.top, pointer).put(value);
    // One match may have gone with another that lay around it.
    else for (const pointer of replaced) document.top.follow(pointer)?.put(copyOf(value));
    for (const pointer of added) makePlace(document.top, pointer).put(copyOf(addition));
  };
}

function set(request: ValkeyRequest): Reply {
  const { args } = request;
  request.allowAtMost(4);
  const { key, path, json } = readAssignment(request);
  const condition = args.done ? undefined : upperAscii(upToNul(args.next()));
  if (condition !== undefined && condition !== "NX" && condition !== "XX") throw new JsonError("malformed command");

  const document = request.find(key);
  if (isRoot(path)) {
    if (condition === (document ? "NX" : "XX")) return null;
    request.context.db.replace(key, wholeDocument(request, json));
  } else if (document) {
    const selection = selectToChange(document.top, path, "set");
    if (condition && (condition === "NX" ? selection.places : selection.vacancies).length > 0) return null;
    prepare(request, document, selection, json)();
  } else throw new JsonError("new key below the root");
  request.changed(key);
  return OK;
}

/**
 * Each assignment must suit its key as it is now. Where a key occurs again, one can also take away what a later one
 * needs. That ends the real server; we try such keys out on copies, and refuse.
 */
function planMset(request: ValkeyRequest, assignments: readonly Assignment[]): (() => void)[] {
  const { db } = request.context;
  const prepareOn = (document: JsonDocument, { path, json }: Assignment): (() => void) =>
    prepare(request, document, selectToChange(document.top, path, "set"), json);
  const plans = assignments.map((assignment) => {
    const { key, path, json } = assignment;
    const document = request.find(key);
    if (document && !isRoot(path)) return prepareOn(document, assignment);
    if (!isRoot(path)) throw new JsonError("malformed command");
    const whole = wholeDocument(request, json);
    return () => db.replace(key, whole);
  });

  const lastUse = new Map(assignments.map(({ key }, at) => [key, at]));
  const drafts = new Map<Bytes, JsonDocument>();
  for (const [at, assignment] of assignments.entries()) {
    const { key, path, json } = assignment;
    if (lastUse.get(key) === at && !drafts.has(key)) continue;
    const draft = isRoot(path)
      ? wholeDocument(request, json)
      : (drafts.get(key) ?? existing(request.find(key)).clone());
    if (!isRoot(path)) prepareOn(draft, assignment)();
    drafts.set(key, draft);
    plans[at] = () => (isRoot(path) ? db.replace(key, draft) : db.set(key, draft));
  }
  return plans;
}

function mset(request: ValkeyRequest): Reply {
  const { args } = request;
  if (args.remaining % 3 !== 0) throw request.wrongArity();
  const assignments = Array.from({ length: args.remaining / 3 }, () => readAssignment(request));
  for (const [at, carryOut] of planMset(request, assignments).entries()) {
    carryOut();
    request.changed(assignments[at].key);
  }
  return OK;
}

/** Undefined where the module does not count the command as a change. */
function removeAt(request: ValkeyRequest, { top }: JsonDocument, path: ValkeyPath): number | undefined {
  const places = tolerating(UNUSABLE_PATH, undefined, () => selectToChange(top, path, "delete").places);
  if (!places || (path.legacy && places.length === 0)) return undefined;
  const reached = (place: Place): Place[] => {
    const pointer = pointerFor(request, place);
    const target = pointer?.length ? top.follow(pointer) : undefined;
    return target ? [target] : [];
  };
  return removeAll(places.flatMap(reached));
}

function del(request: ValkeyRequest): Reply {
  const { key, path } = request.keyAndPath();
  const document = request.find(key);
  const count = document && (isRoot(path) ? Number(request.context.db.delete(key)) : removeAt(request, document, path));
  if (count !== undefined) request.changed(key, "json.del");
  return count ?? 0;
}

export const writeHandlers: ValkeyHandlers = {
  "JSON.SET": set,
  "JSON.MSET": mset,
  "JSON.DEL": del,
  "JSON.FORGET": del,
};
