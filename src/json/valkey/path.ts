import { type Bytes, upToNul } from "../../base/bytes.js";
import { remembering } from "../../base/remembering.js";
import { sharedName } from "../value.js";
import { ConditionParser } from "./condition.js";
import { JsonError } from "./errors.js";
import { PathScanner } from "./path-scanner.js";
import type { Members, Slice, Step, ValkeyPath } from "./steps.js";

const MAX_LENGTH = 128 * 1024;

const LONE_DOT = /\.(?!\.)/y;
const LAST_DOT = /\.$/y;

const mayBranch = (step: Step): boolean =>
  step.kind === "members"
    ? step.names.length > 1
    : step.kind === "indexes"
      ? step.indexes.length > 1
      : step.kind !== "restart";

class PathParser extends PathScanner {
  private hasDescended = false;

  steps(): Step[] {
    const steps: Step[] = [];
    try {
      if (this.text.length > MAX_LENGTH) throw new JsonError("path too long");
      if (this.text === ".") return steps;
      for (this.accept("$"); !this.done; this.needs = []) {
        const step = (steps.length > 0 && mayBranch(steps[steps.length - 1]) && this.restart()) || this.step();
        steps.push(this.needs.length > 0 ? { ...step, needs: this.needs } : step);
      }
    } catch (error) {
      if (!(error instanceof JsonError)) throw error;
      steps.push({ kind: "malformed", fault: error.fault, needs: this.needs });
    }
    return steps;
  }

  private restart(): Step | undefined {
    if (this.accept("$")) return { kind: "restart", mark: "$" };
    return this.take(LAST_DOT) ? { kind: "restart", mark: "." } : undefined;
  }

  private step(): Step {
    if (this.accept("..")) return this.descent();
    this.accept(".");
    if (this.accept("[")) return this.bracketed();
    if (!this.accept("*")) return this.members([this.bareName()]);
    this.take(LONE_DOT);
    if (!this.sees("[?")) return { kind: "wildcard" };
    // A wildcard directly before a filter only names the items that the filter tests.
    this.needs.push("array for a wildcard filter");
    this.expect("[?");
    this.skipSpaces();
    const step = this.filter();
    this.expect("]");
    return step;
  }

  private descent(): Step {
    this.hasDescended = true;
    if (this.sees(".")) throw new JsonError("too many dots");
    return { kind: "descent" };
  }

  private members(names: readonly Bytes[]): Members {
    const ifMissing = names.length > 1 || this.hasDescended ? "pass" : this.seesEnd ? "add" : "fail";
    return { kind: "members", names: names.map(sharedName), ifMissing };
  }

  private bracketed(): Step {
    this.skipSpaces();
    const step = this.seesQuote ? this.names() : this.acceptSpaced("*") ? this.starred() : this.subscript();
    if (!mayBranch(step)) this.skipNearestSpaces();
    return step;
  }

  private starred(): Step {
    this.expectSpaced("]");
    if (!this.accept("[?")) return { kind: "wildcard" };
    return this.closed(this.filter());
  }

  private names(): Step {
    const names = [this.quotedName()];
    while (this.acceptSpaced(",")) {
      this.skipNearestSpaces();
      names.push(this.quotedName());
    }
    this.expectSpaced("]");
    return this.members(names);
  }

  private filter(): Step {
    this.expect("(");
    const condition = new ConditionParser(this, parseValkeyPath).disjunction();
    this.expect(")");
    return { kind: "filter", condition };
  }

  private subscript(): Step {
    if (this.done) throw new JsonError("empty brackets");
    if (this.accept("?")) return this.closed(this.filter());
    if (this.sees(",")) throw new JsonError("malformed path");
    if (this.sees(":")) return this.closed(this.slice());
    const first = this.integer();
    this.skipNearestSpaces();
    return this.closed(this.sees(":") ? this.slice(first) : { kind: "indexes", indexes: this.indexes(first) });
  }

  private indexes(first: number): number[] {
    const indexes = [first];
    if (this.sees(",")) this.needs.push("array");
    while (this.acceptSpaced(",")) {
      if (this.sees(",") || this.sees("]")) throw new JsonError("malformed path");
      this.skipNearestSpaces();
      indexes.push(this.integer());
      this.skipNearestSpaces();
    }
    return indexes;
  }

  private slice(start?: number): Slice {
    this.needs.push("array");
    this.expectSpaced(":");
    if (start !== undefined) this.skipNearestSpaces();
    const end = this.sees(":") || this.sees("]") ? Infinity : this.integer();
    this.skipNearestSpaces();
    const hasStride = this.acceptSpaced(":");
    this.skipNearestSpaces();
    return { kind: "slice", start: start ?? 0, end, stride: hasStride && !this.sees("]") ? this.integer() : 1 };
  }

  private closed(step: Step): Step {
    this.expectSpaced("]");
    return step;
  }
}

/**
 * valkey-json reads a path while it follows it, so a mistake goes unnoticed if the document gives out first.
 * To do the same, a mistake becomes the path's last step.
 */
export const parseValkeyPath: (argument: Bytes) => ValkeyPath = remembering((argument) => {
  const text = upToNul(argument);
  return { text, legacy: !text.startsWith("$"), steps: new PathParser(text).steps() };
});
