import type { Bytes } from "../base/bytes.js";
import { notEmulated } from "../protocol/errors.js";
import { JsonError, type JsonFault } from "./errors.js";
import { Filter } from "./filter.js";
import type { JsonPath, Slice, Step } from "./path.js";
import { distinct, type Place } from "./place.js";
import { isArray, isContainer, isObject, type JsonValue } from "./value.js";

export type Purpose = "read" | "set" | "delete";

/** The real selector may be 200 calls deep: one to start with, and two for each step that branches. */
const MAX_BRANCHINGS = 99;

/** Unions such as `[0,0][0,0]...` double their matches at every step, whatever the size of the document. */
const MAX_MATCHES_AFTER_UNION = 1_000_000;

/** Mistakes in a path that valkey-json treats as a mere dead end. */
const FORGIVEN: readonly JsonFault[] = ["too many dots", "malformed JSON"];

const isUnion = (step: Step): boolean =>
  (step.kind === "members" && step.names.length > 1) || (step.kind === "indexes" && step.indexes.length > 1);

/** What a path finds in a document. Each step turns the places found so far into the next ones. */
export class Selection {
  /** In the order of the reply. A union may name a place twice. */
  places: Place[];
  /** When setting: the missing members that the last step names. */
  readonly vacancies: Place[] = [];
  /** Why the path came to a dead end before it branched. Some commands report that, others just find nothing. */
  deadEnd: JsonFault | undefined;

  private branchings = 0;
  private descended = false;
  private united = false;
  private stepsLeft: number;

  constructor(
    private readonly root: Place,
    private readonly path: JsonPath,
    private readonly purpose: Purpose,
  ) {
    this.places = [root];
    this.stepsLeft = path.steps.length;
    for (const step of path.steps) if (this.places.length > 0) this.advance(step);
  }

  private advance(step: Step): void {
    if (this.branchings > MAX_BRANCHINGS) throw new JsonError("path too deep");
    const from = this.places;
    this.places = [];
    this.stepsLeft--;
    this.united ||= isUnion(step);
    if (step.kind === "descent") this.descend(from, new Set());
    else for (const place of from) this.follow(step, place);
    this.descended ||= step.kind === "descent";
    if (this.descended) this.places = distinct(this.places);
    if (this.branches(step, from[0].value)) this.branchings++;
  }

  private branches(step: Step, from: JsonValue): boolean {
    if (step.kind === "filter") return !isObject(from);
    return step.kind === "members" ? isUnion(step) : step.kind !== "indexes";
  }

  private descend(places: readonly Place[], visited: Set<JsonValue>): void {
    for (const place of places) {
      if (!isContainer(place.value) || visited.has(place.value)) continue;
      visited.add(place.value);
      this.places.push(place);
      this.descend(place.children(), visited);
    }
  }

  private follow(step: Exclude<Step, { kind: "descent" }>, place: Place): void {
    switch (step.kind) {
      case "members":
        return this.members(step.names, place);
      case "indexes":
        return this.indexes(step.indexes, place);
      case "slice":
        return this.slice(step, place);
      case "wildcard":
        if (isContainer(place.value)) return this.keepAll(place.children());
        if (this.path.legacy && this.path.syntax === "valkey") throw new JsonError("malformed path");
        return this.giveUp("wildcard on a scalar");
      case "filter":
        if (step.arraysOnly && !isArray(place.value)) throw new JsonError("malformed path");
        return this.keepAll(new Filter(this.root.value, this.path.syntax).apply(step.condition, place));
      case "malformed":
        if (!FORGIVEN.includes(step.fault)) throw new JsonError(step.fault);
        return this.giveUp(step.fault);
    }
  }

  private members(names: readonly Bytes[], place: Place): void {
    if (!isObject(place.value)) return this.purpose === "read" ? undefined : this.giveUp("member of a non-object");
    const mayCreate = this.purpose === "set" && names.length === 1 && !this.descended;
    for (const name of names) {
      const member = place.value.get(name);
      if (member !== undefined) this.keep(place.child(name, member));
      else if (mayCreate && this.stepsLeft === 0) this.vacancies.push(place.child(name, null));
      else if (mayCreate) this.giveUp("no such path");
    }
  }

  private indexes(indexes: readonly number[], place: Place): void {
    const items = place.value;
    if (!isArray(items)) return this.giveUp("not an array");
    for (const index of indexes) {
      const at = index < 0 ? index + items.length : index;
      if (at >= 0 && at < items.length) this.keep(place.child(at, items[at]));
      else if (indexes.length === 1) this.giveUp("index out of bounds");
    }
  }

  private slice({ start, end, stride }: Slice, place: Place): void {
    const items = place.value;
    if (!isArray(items)) return this.giveUp("not an array");
    if (stride === 0) throw new JsonError("zero step");
    const clamp = (index: number): number =>
      index < 0 ? Math.max(index + items.length, 0) : Math.min(index, items.length);
    const stop = clamp(end);
    for (let at = clamp(start); stride > 0 ? at < stop : at > stop; at += stride)
      if (at < items.length) this.keep(place.child(at, items[at]));
  }

  private keep(place: Place): void {
    if (this.places.push(place) > MAX_MATCHES_AFTER_UNION && this.united)
      throw notEmulated(`a JSONPath union with over ${MAX_MATCHES_AFTER_UNION} matches`);
  }

  private keepAll(places: readonly Place[]): void {
    for (const place of places) this.keep(place);
  }

  private giveUp(fault: JsonFault): void {
    if (this.branchings === 0 && this.path.syntax === "valkey") this.deadEnd ??= fault;
  }
}
