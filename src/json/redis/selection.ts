import { HOLDS, type Operator, orderOf } from "../comparison.js";
import { Effort } from "../limits.js";
import type { Place } from "../place.js";
import { areEqual, isArray, isContainer, isObject, isString, type JsonValue, weightOf } from "../value.js";
import { Patterns } from "./patterns.js";
import { type Condition, misreadTextOf, type Quoted, type Step, type Term, textOf } from "./steps.js";

/** Comparing this many bytes of two values counts as a step. */
const BYTES_PER_STEP = 64;

const clamp = (index: number, length: number): number =>
  index < 0 ? Math.max(index + length, 0) : Math.min(index, length);

/** What has no value is unequal to everything, even to itself. */
function compare(left: JsonValue | undefined, operator: Operator, right: JsonValue | undefined): boolean {
  if (operator === "==" || operator === "!=")
    return (left !== undefined && areEqual(left, right)) === (operator === "==");
  if (left === undefined || right === undefined) return false;
  const order = left === null && right === null ? 0 : orderOf(left, right);
  return order !== undefined && HOLDS[operator](order);
}

/**
 * A command either only wants the values, or also their trails. The module gets two things wrong in a trail: it keeps
 * the backslashes of a name, and gives a member that passed a filter its position for a name.
 */
type Wanted = "values" | "trails";

class Walk {
  private readonly effort = new Effort();
  private patterns: Patterns | undefined;

  /** `root` is what `$` means in a filter. */
  select(start: Place, steps: readonly Step[], root: Place, wanted: Wanted): Place[] {
    let places = [start];
    for (const step of steps) {
      const next: Place[] = [];
      const keep = (place: Place | undefined): void => {
        this.effort.take(1);
        if (place) this.effort.hold(next.push(place));
      };
      this.effort.take(places.length + 1);
      for (const place of places) this.follow(step, place, root, wanted, keep);
      places = next;
    }
    return places;
  }

  private follow(
    step: Step,
    place: Place,
    root: Place,
    wanted: Wanted,
    keep: (place: Place | undefined) => void,
  ): void {
    const { value } = place;
    switch (step.kind) {
      case "members":
        for (const name of step.names) keep(this.member(place, name, wanted));
        return;
      case "indexes":
        if (isArray(value)) for (const index of step.indexes) keep(place.item(clamp(index, value.length)));
        return;
      case "slice":
        if (isArray(value))
          for (let at = clamp(step.start, value.length); at < clamp(step.end, value.length); at += step.stride)
            keep(place.item(at));
        return;
      case "wildcard":
        return place.children().forEach(keep);
      case "descent":
        keep(place);
        for (const child of place.children()) this.follow(step, child, root, wanted, keep);
        return;
      case "filter":
        if (!isContainer(value)) return keep(this.holds(step.condition, place, root) ? place : undefined);
        for (const [at, child] of place.children().entries())
          if (this.holds(step.condition, child, root))
            keep(isObject(value) && wanted === "trails" ? place.child(String(at), child.value) : child);
    }
  }

  private member(place: Place, name: Quoted, wanted: Wanted): Place | undefined {
    if (!name.escapes || wanted === "values") return place.member(textOf(name));
    const member = place.member(misreadTextOf(name));
    return member && place.child(name.raw, member.value);
  }

  private holds(condition: Condition, candidate: Place, root: Place): boolean {
    this.effort.take(1);
    if (condition.kind === "exists") return this.valueOf(condition.term, candidate, root) !== undefined;
    if (condition.kind !== "compare") {
      const partHolds = (part: Condition): boolean => this.holds(part, candidate, root);
      return condition.kind === "or" ? condition.parts.some(partHolds) : condition.parts.every(partHolds);
    }
    const { operator } = condition;
    const [left, right] = [
      this.valueOf(condition.left, candidate, root),
      this.valueOf(condition.right, candidate, root),
    ];
    if (operator !== "=~") {
      if (left && right && isContainer(left) && isContainer(right)) this.effort.take(weightOf(left) / BYTES_PER_STEP);
      return compare(left, operator, right);
    }
    // Neither a literal on the left nor a pattern with a quote or a backslash in the path ever matches.
    if (condition.left.from === "literal" || ("isEscaped" in condition.right && condition.right.isEscaped))
      return false;
    if (left === undefined || right === undefined || !isString(left) || !isString(right)) return false;
    return (this.patterns ??= new Patterns(this.effort)).occursIn(left, right);
  }

  private valueOf(term: Term, candidate: Place, root: Place): JsonValue | undefined {
    if (term.from === "literal") return term.value;
    const start = term.from === "@" ? candidate : root;
    const places = this.select(start, term.steps, start, "values");
    return places.length === 1 ? places[0].value : undefined;
  }
}

/** In the order of the reply. A place may come up several times. */
export const placesAlong = (root: Place, steps: readonly Step[]): Place[] =>
  new Walk().select(root, steps, root, "trails");

/** Where the values are that the path reads. */
export const truePlacesAlong = (root: Place, steps: readonly Step[]): Place[] =>
  new Walk().select(root, steps, root, "values");

export const valuesAlong = (root: Place, steps: readonly Step[]): JsonValue[] =>
  truePlacesAlong(root, steps).map(({ value }) => value);

/** Whether the trail of a match could lead elsewhere. */
export const mayMislead = (steps: readonly Step[]): boolean =>
  steps.some(
    (step) => step.kind === "filter" || (step.kind === "members" && step.names.some(({ escapes }) => escapes)),
  );
