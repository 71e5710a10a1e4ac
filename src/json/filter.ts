import { compareBytes } from "../base/bytes.js";
import type { Condition, Key, Operand, Operator, PathSyntax } from "./condition.js";
import { JsonError } from "./errors.js";
import type { Place } from "./place.js";
import { isArray, isBoolean, isContainer, isNumber, isObject, isString, type JsonValue } from "./value.js";

const HOLDS: Readonly<Record<Operator, (order: number) => boolean>> = {
  "==": (order) => order === 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

/** Undefined unless both are numbers, both strings or both booleans. */
function orderOf(a: JsonValue, b: JsonValue): number | undefined {
  if (isNumber(a) && isNumber(b)) return a.compare(b);
  if (isString(a) && isString(b)) return compareBytes(a, b);
  return isBoolean(a) && isBoolean(b) ? Number(a) - Number(b) : undefined;
}

function follow(start: JsonValue, keys: readonly Key[]): JsonValue | undefined {
  let value: JsonValue | undefined = start;
  for (const key of keys) {
    if (typeof key === "number") value = isArray(value) ? value.at(key) : undefined;
    else value = isObject(value) ? value.get(key) : undefined;
    if (value === undefined) break;
  }
  return value;
}

/** Applies the filters of a path to one document. */
export class Filter {
  constructor(
    private readonly root: JsonValue,
    private readonly syntax: PathSyntax,
  ) {}

  apply(condition: Condition, place: Place): Place[] {
    if (this.syntax === "redis") {
      const candidates = isContainer(place.value) ? place.children() : [place];
      return candidates.filter(({ value }) => this.holds(condition, value));
    }
    if (isArray(place.value)) return this.sift(condition, place.children());
    // valkey-json tests an object itself, not its members.
    if (condition.kind === "exists" && !isObject(place.value)) throw new JsonError("malformed path");
    return this.sift(condition, [place]);
  }

  /** In valkey-json's order: all that meet the first alternative of an `||` come before those of the second. */
  private sift(condition: Condition, candidates: Place[]): Place[] {
    if (condition.kind === "or") {
      const passed = new Set<Place>();
      for (const part of condition.parts) for (const place of this.sift(part, candidates)) passed.add(place);
      return [...passed];
    }
    const ordered = condition.kind === "and" ? this.sift(condition.parts[0], candidates) : candidates;
    return ordered.filter(({ value }) => this.holds(condition, value));
  }

  private holds(condition: Condition, candidate: JsonValue): boolean {
    switch (condition.kind) {
      case "or":
        return condition.parts.some((part) => this.holds(part, candidate));
      case "and":
        return condition.parts.every((part) => this.holds(part, candidate));
      case "exists":
        return this.resolve(condition.subject, candidate) !== undefined;
      case "some": {
        const items = this.resolve(condition.subject, candidate) ?? null;
        return isArray(items) && items.some((item) => this.holds(condition.condition, item));
      }
      case "compare": {
        const left = this.resolve(condition.left, candidate);
        const right = this.resolve(condition.right, candidate);
        return left !== undefined && right !== undefined && this.compare(left, condition.operator, right);
      }
    }
  }

  private compare(left: JsonValue, operator: Operator, right: JsonValue): boolean {
    if (left === null && right === null) return operator === "==";
    const order = orderOf(left, right);
    // For valkey-json, values of different types are not even unequal.
    return order === undefined ? operator === "!=" && this.syntax === "redis" : HOLDS[operator](order);
  }

  private resolve(operand: Operand, candidate: JsonValue): JsonValue | undefined {
    if (operand.from === "literal") return operand.value;
    if (operand.from === "@") return follow(candidate, operand.keys);
    const value = follow(this.root, operand.keys);
    if (this.syntax === "valkey" && (value === undefined || isContainer(value))) throw new JsonError("malformed path");
    return value;
  }
}
