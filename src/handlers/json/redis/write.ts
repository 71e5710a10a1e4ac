// The commands that set, merge and delete values of any type.
import { type Bytes, upperAscii } from "../../../base/bytes.js";
import type { Place, Trail } from "../../../json/place.js";
import { RedisJsonError } from "../../../json/redis/errors.js";
import { merged } from "../../../json/redis/merge.js";
import { removeAlong } from "../../../json/redis/removal.js";
import { mayMislead, placesAlong, truePlacesAlong } from "../../../json/redis/selection.js";
import { type Step, textOf } from "../../../json/redis/steps.js";
import { trailsOf } from "../../../json/redis/trails.js";
import { childrenOf, copyOf, isContainer, isObject, type JsonValue } from "../../../json/value.js";
import { JsonDocument } from "../../../keyspace/json-document.js";
import { jsonMemberMissed } from "../../../profiles/redis/json-defects.js";
import { notEmulated } from "../../../protocol/errors.js";
import { OK, type Reply } from "../../../protocol/reply.js";
import type { PathArgument, RedisHandlers, RedisRequest } from "./request.js";

type Condition = "NX" | "XX" | undefined;

/** Where a value goes: in place of those at the trails, or with a name into the objects there. */
interface Targets {
  readonly trails: readonly Trail[];
  readonly newName?: Bytes;
}

const NOWHERE: Targets = { trails: [] };

const belowRoot = (): RedisJsonError => new RedisJsonError("ERR new objects must be created at the root");

const isSingle = (step: Step): boolean =>
  (step.kind === "members" ? step.names : step.kind === "indexes" ? step.indexes : []).length === 1;

/** Only a path of single names and indexes can add anything. */
function vacancy(request: RedisRequest, document: JsonDocument, path: PathArgument): Targets {
  const { steps } = path;
  const last = steps.at(-1);
  if (!steps.every(isSingle)) throw new RedisJsonError("Err wrong static path");
  if (last?.kind === "members") {
    const [name] = last.names;
    const trailsBy = (walk: typeof placesAlong): Trail[] =>
      walk(document.top, steps.slice(0, -1)).map(({ trail }) => trail);
    const taken = { trails: trailsBy(placesAlong), newName: name.raw };
    if (!mayMislead(steps)) return taken;
    const meant = { trails: trailsBy(truePlacesAlong), newName: textOf(name) };
    return request.copied(jsonMemberMissed, { meant, taken }) ? taken : meant;
  }
  if (path.placesIn(document).length === 0) throw new RedisJsonError("ERR array index out of range");
  return NOWHERE;
}

function targetsOf(request: RedisRequest, document: JsonDocument, path: PathArgument, condition?: Condition): Targets {
  const trails = condition === "NX" ? [] : request.outermostTrails(document, path);
  return trails.length > 0 ? { trails } : condition === "XX" ? NOWHERE : vacancy(request, document, path);
}

function payFor(request: RedisRequest, value: JsonValue, { trails }: Targets): void {
  request.payForCopies(
    [value],
    trails.length,
    trails.reduce((most, { length }) => Math.max(most, length + 1), 0),
  );
}

/** Gives, for each target, whether it was still there to write to. */
function write(
  document: JsonDocument,
  { trails, newName }: Targets,
  value: JsonValue,
  combine?: typeof merged,
): boolean[] {
  const copy = (): JsonValue => (trails.length > 1 ? copyOf(value) : value);
  const writeAt = (place: Place): boolean => {
    if (newName === undefined) place.put(combine ? combine(place.value, value) : copy());
    else if (isObject(place.value) && !place.value.has(newName)) place.value.set(newName, copy());
    else return false;
    return true;
  };
  return trails.map((trail) => {
    const place = document.top.follow(trail);
    return place !== undefined && writeAt(place);
  });
}

/** JSON.SET and JSON.MSET take the outcome of their last write for that of all. */
function assign(request: RedisRequest, key: Bytes, targets: Targets | undefined, value: JsonValue): boolean {
  const { db } = request.context;
  if (!targets) db.set(key, new JsonDocument(value));
  const outcomes = targets ? write(request.find(key) as JsonDocument, targets, value) : [true];
  if (outcomes.at(-1)) request.changed(key);
  else if (outcomes.includes(true)) db.changed(key, "silent", "json.set");
  return outcomes.at(-1) ?? false;
}

/** The options after `key path json`. */
function readCondition(request: RedisRequest, takesCondition: boolean): Condition {
  let condition: Condition;
  while (!request.args.done) {
    const word = upperAscii(request.text());
    if (takesCondition && !condition && (word === "NX" || word === "XX")) condition = word as Condition;
    else if (word !== "FORMAT") throw new RedisJsonError("ERR syntax error");
    else {
      const format = request.text();
      if (format === "BSON") throw notEmulated("FORMAT BSON");
      if (format !== "JSON" && format !== "STRING") throw new RedisJsonError("ERR wrong format");
    }
  }
  return condition;
}

function set(request: RedisRequest): Reply {
  const [key, path, json] = [request.bytes(), request.path(), request.text()];
  const condition = readCondition(request, true);
  const document = request.find(key);
  const value = request.value(json);
  if (document ? path.isRoot && condition === "NX" : condition === "XX") return null;
  if (!document && !path.isRoot) throw belowRoot();
  const targets = document && !path.isRoot ? targetsOf(request, document, path, condition) : undefined;
  if (targets) payFor(request, value, targets);
  return assign(request, key, targets, value) ? OK : null;
}

/** All paths are followed before anything is written. */
function mset(request: RedisRequest): Reply {
  const assignments: { key: Bytes; targets: Targets | undefined; value: JsonValue }[] = [];
  if (request.args.remaining < 3) throw request.wrongArity();
  while (!request.args.done) {
    const key = request.bytes();
    const document = request.find(key);
    const path = request.path();
    if (!document && !path.isRoot) throw belowRoot();
    const targets = document && !path.isRoot ? targetsOf(request, document, path) : undefined;
    const value = request.value(request.text());
    if (targets) payFor(request, value, targets);
    assignments.push({ key, targets, value });
  }
  for (const { key, targets, value } of assignments) assign(request, key, targets, value);
  return OK;
}

function merge(request: RedisRequest): Reply {
  const [key, path, json] = [request.bytes(), request.path(), request.text()];
  readCondition(request, false);
  const document = request.find(key);
  const patch = request.value(json);
  if (document) {
    const trails = trailsOf(request.placesToChange(document, path), request.allowance);
    const targets = trails.length > 0 ? { trails } : vacancy(request, document, path);
    payFor(request, patch, targets);
    if (!write(document, targets, patch, merged).includes(true)) return null;
  } else if (path.isRoot) request.context.db.set(key, new JsonDocument(patch));
  else throw belowRoot();
  request.changed(key);
  return OK;
}

/** A document that is left as an empty object or array goes too. */
function del(request: RedisRequest): Reply {
  const [key, path] = [request.bytes(), request.pathOrRoot()];
  const document = request.find(key);
  if (!document) return 0;
  const count = path.isRoot ? 1 : removeAlong(document.top, request.outermostTrails(document, path));
  if (count === 0) return 0;
  if (path.isRoot || (isContainer(document.root) && childrenOf(document.root).length === 0))
    request.context.db.delete(key);
  request.changed(key, "json.del");
  return count;
}

export const writeHandlers: RedisHandlers = {
  "JSON.SET": set,
  "JSON.MSET": mset,
  "JSON.MERGE": merge,
  "JSON.DEL": del,
  "JSON.FORGET": del,
};
