import type { Bytes } from "../../base/bytes.js";
import { JsonDocument } from "../../keyspace/json-document.js";
import { JsonError, tolerating } from "../../json/errors.js";
import { merged } from "../../json/merge.js";
import type { JsonPath } from "../../json/path.js";
import { distinct, type Place, removeAll } from "../../json/place.js";
import { copyOf, type JsonValue } from "../../json/value.js";
import { wrongArity } from "../../protocol/errors.js";
import { OK, type Reply } from "../../protocol/reply.js";
import { checkNesting, placesToChange } from "./matches.js";
import { type JsonHandlers, type JsonRequest, UNUSABLE_PATH } from "./request.js";

/** The arguments `key path json`. */
interface Assignment {
  readonly key: Bytes;
  readonly path: JsonPath;
  readonly json: Bytes;
}

/** The values that an assignment replaces, and the members that it adds. */
interface Targets {
  readonly existing: Place[];
  readonly vacant: Place[];
}

const isRoot = ({ text }: JsonPath): boolean => text === "$" || text === ".";

const readAssignment = (request: JsonRequest): Assignment => ({
  key: request.args.next(),
  path: request.path(),
  json: request.args.next(),
});

function targetsOf(document: JsonDocument, path: JsonPath): Targets {
  const { places, vacancies, deadEnd } = document.locate(path, "set");
  if (deadEnd) throw new JsonError(deadEnd);
  return { existing: distinct(places), vacant: vacancies };
}

/** Parses a value and checks that it fits at each of the targets. */
function valueFor({ dialect }: JsonRequest, json: Bytes, { existing, vacant }: Targets): JsonValue {
  const value = dialect.parseValue(json);
  checkNesting(value, [...existing, ...vacant]);
  return value;
}

/** Returns whether there was anywhere to write. */
function assign(request: JsonRequest, json: Bytes, targets: Targets): boolean {
  const value = valueFor(request, json, targets);
  const places = [...targets.existing, ...targets.vacant];
  for (const place of places) place.put(copyOf(value));
  return places.length > 0;
}

function store({ context: { db }, dialect }: JsonRequest, { key, json }: Assignment): void {
  db.set(key, new JsonDocument(dialect.parseValue(json)));
  if (!dialect.keepsExpiry) db.setExpiry(key, undefined);
}

function set(request: JsonRequest): Reply {
  const { args, dialect } = request;
  request.allowAtMost(4);
  const assignment = readAssignment(request);
  const { key, path, json } = assignment;
  const condition = args.done ? undefined : args.keyword();
  if (condition !== undefined && condition !== "NX" && condition !== "XX") throw new JsonError("malformed command");

  const document = request.find(key);
  if (isRoot(path)) {
    if (condition === (document ? "NX" : "XX")) return null;
    store(request, assignment);
  } else if (document) {
    const targets = targetsOf(document, path);
    if (condition && (condition === "NX" ? targets.existing : targets.vacant).length > 0) return null;
    if (!assign(request, json, targets)) return dialect.nothingSet;
  } else {
    if (condition === "XX" && dialect.checksConditionFirst) return null;
    throw new JsonError("new key below the root");
  }
  request.changed(key, "json.set");
  return OK;
}

/** Throws whatever carrying out the assignments would throw. Each must suit the key as it is now. */
function rehearse(request: JsonRequest, assignments: readonly Assignment[]): void {
  for (const { key, path, json } of assignments) {
    const document = request.find(key);
    if (isRoot(path)) request.dialect.parseValue(json);
    else if (document) valueFor(request, json, targetsOf(document, path));
    else throw new JsonError(request.dialect.newKeyInMset);
  }
  // Where a key occurs again, one assignment can also take away what a later one needs.
  const lastUse = new Map(assignments.map(({ key }, at) => [key, at]));
  const drafts = new Map<Bytes, JsonDocument>();
  for (const [at, { key, path, json }] of assignments.entries()) {
    if (lastUse.get(key) === at && !drafts.has(key)) continue;
    const draft = drafts.get(key) ?? request.find(key)?.clone() ?? new JsonDocument(null);
    drafts.set(key, draft);
    assign(request, json, targetsOf(draft, path));
  }
}

function mset(request: JsonRequest): Reply {
  const { args } = request;
  if (args.remaining % 3 !== 0) throw wrongArity(args.argv[0]);
  const assignments = Array.from({ length: args.remaining / 3 }, () => readAssignment(request));
  rehearse(request, assignments);
  for (const assignment of assignments) {
    const { key, path, json } = assignment;
    if (isRoot(path)) store(request, assignment);
    else assign(request, json, targetsOf(request.require(key), path));
    request.changed(key, "json.mset");
  }
  return OK;
}

function merge(request: JsonRequest): Reply {
  const assignment = readAssignment(request);
  const { key, path, json } = assignment;
  if (!request.args.done) throw new JsonError("malformed command");
  const document = request.find(key);
  if (document) {
    const targets = targetsOf(document, path);
    const patch = valueFor(request, json, targets);
    if (targets.existing.length + targets.vacant.length === 0) return null;
    for (const place of targets.existing) place.put(merged(place.value, copyOf(patch)));
    for (const place of targets.vacant) place.put(copyOf(patch));
  } else if (isRoot(path)) store(request, assignment);
  else throw new JsonError("new key below the root");
  request.changed(key, "json.merge");
  return OK;
}

function del(request: JsonRequest): Reply {
  const { key, path } = request.keyAndPath();
  const document = request.find(key);
  if (!document) return 0;
  const count = isRoot(path)
    ? Number(request.context.db.delete(key))
    : tolerating(UNUSABLE_PATH, 0, () =>
        removeAll(placesToChange(document, path, "delete").filter(({ depth }) => depth > 0)),
      );
  if (count > 0) request.changed(key, "json.del");
  return count;
}

function clear(request: JsonRequest): Reply {
  const { key, path } = request.keyAndPath();
  let count = 0;
  for (const place of placesToChange(request.require(key), path)) {
    const cleared = request.dialect.cleared(place.value);
    if (cleared === undefined) continue;
    place.put(cleared);
    count++;
  }
  request.changed(key, "json.clear");
  return count;
}

export const writeHandlers: JsonHandlers = {
  "JSON.SET": set,
  "JSON.MSET": mset,
  "JSON.MERGE": merge,
  "JSON.DEL": del,
  "JSON.FORGET": del,
  "JSON.CLEAR": clear,
};
