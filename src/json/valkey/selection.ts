import { Effort } from "../limits.js";
import { distinct, type Place } from "../place.js";
import { isArray, isContainer, isObject, type JsonArray, type JsonValue } from "../value.js";
import { JsonError, type JsonFault } from "./errors.js";
import { Filter } from "./filter.js";
import type { Constant, Members, Need, Slice, Step, ValkeyPath } from "./steps.js";

export type Purpose = "read" | "set" | "delete";

/** Why a way through the document ended early. A mistake in the path is thrown instead, and ends every way. */
type DeadEnd = JsonFault | undefined;

/** The real selector may be 200 calls deep: one to start with, one for a descent, two for any other branching. */
const MAX_CALLS = 200;
/** A `..` counts each time that the module reads up to it, so `$[*].a..b` fails on more than 20 items. */
const MAX_DESCENTS = 20;

/** Mistakes in a path that the module treats as a mere dead end. */
const FORGIVEN: readonly JsonFault[] = ["too many dots", "malformed JSON"];

function* indexesOf({ start, end, stride }: Slice, length: number): Generator<number> {
  if (stride === 0) throw new JsonError("zero step");
  const clamp = (index: number): number => (index < 0 ? Math.max(index + length, 0) : Math.min(index, length));
  for (let at = clamp(start), stop = clamp(end); stride > 0 ? at < stop : at > stop; at += stride) yield at;
}

const fromEnd = (index: number, { length }: JsonArray): number => (index < 0 ? index + length : index);

/** What a path finds in a document. */
export class Selection {
  /** In the order of the reply. A union may name a place twice. */
  readonly places: Place[] = [];
  /** When setting: the missing members that the last step names. */
  readonly vacancies: Place[] = [];
  /** Of a way that no branching had made one among many. Some commands report it, others just find nothing. */
  readonly deadEnd: DeadEnd;
  /** The greatest depth that was passed, with or without a match. The limit on nesting counts from there. */
  deepest = 0;

  private constants: Map<ValkeyPath, Selection> | undefined;
  private descents = 0;

  constructor(
    private readonly root: Place,
    private readonly path: ValkeyPath,
    private readonly purpose: Purpose = "read",
    private readonly effort = new Effort(),
  ) {
    this.readUpTo(0);
    this.deadEnd = this.walk(root, 0, 1);
    if (this.descents > 0) this.places = distinct(this.places);
  }

  private walk(start: Place, first: number, calls: number): DeadEnd {
    if (calls > MAX_CALLS) throw new JsonError("path too deep");
    let place = start;
    for (let at = first; ; at++) {
      this.effort.take(1);
      this.deepest = Math.max(this.deepest, place.depth);
      const step = this.path.steps.at(at);
      if (!step) break;
      const unmet = step.needs && this.unmet(step.needs, place.value);
      if (unmet) return unmet;
      this.readUpTo(at + 1);
      const next = this.follow(step, place, at, calls, at === first);
      if (typeof next !== "object") return next;
      place = next;
    }
    this.effort.hold(this.places.push(place));
    return undefined;
  }

  private readUpTo(at: number): void {
    if (this.path.steps.at(at)?.kind === "descent") this.descents++;
  }

  /** Gives the one place to go on from, unless the step branches or leads nowhere. */
  private follow(step: Step, place: Place, at: number, calls: number, hasJustBranched: boolean): Place | DeadEnd {
    const { value } = place;
    switch (step.kind) {
      case "members":
        if (!isObject(value)) return this.purpose === "read" ? undefined : "member of a non-object";
        return step.names.length === 1
          ? this.member(step, place)
          : this.branch(
              step.names.map((name) => place.member(name)),
              at,
              calls,
            );
      case "indexes":
        if (!isArray(value)) return "not an array";
        if (step.indexes.length === 1) return place.item(fromEnd(step.indexes[0], value)) ?? "index out of bounds";
        if (value.length === 0 && step.indexes.some((index) => index >= 0)) return "index out of bounds";
        return this.union(
          step.indexes.map((index) => place.item(fromEnd(index, value))),
          at + 1,
          calls + 2,
        );
      case "slice":
        return this.branch(
          Array.from(indexesOf(step, (value as JsonArray).length), (index) => place.item(index)),
          at,
          calls,
        );
      case "wildcard":
        if (isContainer(value)) return this.branch(place.children(), at, calls);
        if (this.path.legacy) throw new JsonError("malformed path");
        return "wildcard on a scalar";
      case "descent":
        if (this.descents > MAX_DESCENTS) throw new JsonError("too many descents");
        return this.descend(place, at + 1, calls + 1);
      case "filter": {
        const passed = new Filter((constant) => this.valueOf(constant), this.effort).apply(step.condition, place);
        if (!isContainer(value) && passed.length > 0) this.deepest = Math.max(this.deepest, place.depth + 1);
        return isObject(value) ? passed.at(0) : this.branch(passed, at, calls);
      }
      case "restart":
        if (step.mark === "$") return hasJustBranched ? (place.depth > 0 ? "misplaced root" : place) : undefined;
        if (hasJustBranched) return place;
        throw new JsonError("malformed member name");
      case "malformed":
        if (FORGIVEN.includes(step.fault)) return step.fault;
        throw new JsonError(step.fault);
    }
  }

  private branch(places: readonly (Place | undefined)[], at: number, calls: number): undefined {
    this.effort.take(places.length);
    for (const next of places) if (next) this.walk(next, at + 1, calls + 2);
  }

  private member({ names, ifMissing }: Members, place: Place): Place | DeadEnd {
    const name = names[0];
    const member = place.member(name);
    if (member || this.purpose !== "set" || ifMissing === "pass") return member;
    if (ifMissing === "fail") return "no such path";
    this.effort.hold(this.vacancies.push(place.child(name, null)));
    this.deepest = Math.max(this.deepest, place.depth + 1);
    return undefined;
  }

  /** Alone among the branchings, a union of indexes stops at its first dead end. */
  private union(places: readonly (Place | undefined)[], next: number, calls: number): DeadEnd {
    this.effort.take(places.length);
    for (const place of places) {
      const deadEnd = place && this.walk(place, next, calls);
      if (deadEnd) return deadEnd;
    }
    return undefined;
  }

  private descend(place: Place, next: number, calls: number): undefined {
    this.deepest = Math.max(this.deepest, place.depth);
    if (!isContainer(place.value)) return;
    this.walk(place, next, calls);
    const children = place.children();
    this.effort.take(children.length);
    for (const child of children) this.descend(child, next, calls);
  }

  private unmet(needs: readonly Need[], value: JsonValue): DeadEnd {
    for (const need of needs) {
      if (need === "array" && !isArray(value)) return "not an array";
      const found = typeof need === "object" ? this.select(need) : undefined;
      if (found?.deadEnd) return found.deadEnd;
      const isMet = found
        ? found.places.length === 1 && !isContainer(found.places[0].value)
        : need === "container"
          ? isContainer(value)
          : isArray(value);
      if (!isMet) throw new JsonError("malformed path");
    }
    return undefined;
  }

  private select(path: ValkeyPath): Selection {
    const constants = (this.constants ??= new Map<ValkeyPath, Selection>());
    const selection = constants.get(path) ?? new Selection(this.root, path, "read", this.effort);
    constants.set(path, selection);
    return selection;
  }

  private valueOf(constant: Constant): JsonValue {
    return "literal" in constant ? constant.literal : this.select(constant).places[0].value;
  }
}

/** For a read, only a legacy path has to lead somewhere. */
export function placesToRead(root: Place, path: ValkeyPath): Place[] {
  const { places, deadEnd } = new Selection(root, path);
  if (path.legacy && (deadEnd || places.length === 0)) throw new JsonError(deadEnd ?? "no such path");
  return places;
}

/** A write reports a dead end for JSONPath too. */
export function selectToChange(root: Place, path: ValkeyPath, purpose?: Purpose): Selection {
  const selection = new Selection(root, path, purpose);
  if (selection.deadEnd) throw new JsonError(selection.deadEnd);
  return selection;
}
