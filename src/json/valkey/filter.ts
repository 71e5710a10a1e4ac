import { HOLDS, type Operator, orderOf } from "../comparison.js";
import type { Effort } from "../limits.js";
import type { Place } from "../place.js";
import { isArray, isObject, type JsonValue } from "../value.js";
import type { Condition, Constant, Subject } from "./steps.js";

/** Values of different types are not even unequal. */
function compare(left: JsonValue, operator: Operator, right: JsonValue): boolean {
  if (left === null && right === null) return operator === "==";
  const order = orderOf(left, right);
  return order !== undefined && HOLDS[operator](order);
}

const memberOf = (value: JsonValue, name: string): JsonValue | undefined =>
  isObject(value) ? value.get(name) : undefined;

/** An object that is tested itself, and not as an item of an array, has no items in its members, and `@` is `@[""]`. */
function valuesOf({ name, item }: Subject, candidate: JsonValue, isItem: boolean): readonly (JsonValue | undefined)[] {
  if (name === undefined) return [isItem || !isObject(candidate) ? candidate : candidate.get("")];
  const member = memberOf(candidate, name);
  if (item === undefined) return [member];
  if (!isItem || member === undefined || !isArray(member)) return [];
  return item === "any" ? member : [member.at(item)];
}

/** Applies the filters of a path to one document. */
export class Filter {
  constructor(
    private readonly resolve: (constant: Constant) => JsonValue,
    private readonly effort: Effort,
  ) {}

  /** The items of an array that pass; or any other value itself, if it does. */
  apply(condition: Condition, place: Place): Place[] {
    const areItems = isArray(place.value);
    return this.sift(condition, areItems ? place.children() : [place], areItems);
  }

  /** All that meet the first alternative of an `||` come before those of the second. */
  private sift(condition: Condition, candidates: Place[], areItems: boolean): Place[] {
    this.effort.take(candidates.length);
    if (condition.kind === "exists")
      return candidates.filter(({ value }) => memberOf(value, condition.name) !== undefined);
    if (condition.kind === "compare") {
      const { subject, operator } = condition;
      const constant = this.resolve(condition.constant);
      const passes = (value: JsonValue | undefined): boolean =>
        value !== undefined && compare(value, operator, constant);
      return candidates.filter(({ value }) => valuesOf(subject, value, areItems).some(passes));
    }
    let passed = this.sift(condition.parts[0], candidates, areItems);
    for (const part of condition.parts.slice(1)) {
      const others = new Set(this.sift(part, candidates, areItems));
      passed =
        condition.kind === "or" ? [...new Set([...passed, ...others])] : passed.filter((place) => others.has(place));
    }
    return passed;
  }
}
