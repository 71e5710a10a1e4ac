import type { Bytes } from "../base/bytes.js";
import { type Condition, parseFilter, type PathSyntax } from "./condition.js";
import { JsonError, type JsonFault } from "./errors.js";
import { PathScanner } from "./path-scanner.js";

export interface Slice {
  readonly kind: "slice";
  readonly start: number;
  readonly end: number;
  readonly stride: number;
}

export type Step =
  | { readonly kind: "members"; readonly names: readonly Bytes[] }
  | { readonly kind: "indexes"; readonly indexes: readonly number[] }
  | Slice
  | { readonly kind: "wildcard" }
  /** `..`: the containers at and below a value. */
  | { readonly kind: "descent" }
  | { readonly kind: "filter"; readonly condition: Condition; readonly arraysOnly?: boolean }
  /** Stands for the rest of a text that could not be read. */
  | { readonly kind: "malformed"; readonly fault: JsonFault };

export interface JsonPath {
  readonly text: Bytes;
  readonly syntax: PathSyntax;
  /** It does not start with `$`. Commands then answer with one value, not with a list of all matches. */
  readonly legacy: boolean;
  readonly steps: readonly Step[];
}

const MAX_LENGTH = 128 * 1024;
const MAX_DESCENTS = 20;

const FILTER_AFTER_STAR = /\.?\[\?/y;

class PathParser extends PathScanner {
  private descents = 0;

  constructor(
    text: Bytes,
    private readonly syntax: PathSyntax,
  ) {
    super(text);
  }

  steps(): Step[] {
    const steps: Step[] = [];
    try {
      if (this.text.length > MAX_LENGTH) throw new JsonError("path too long");
      if (this.text === "." || (this.accept("$") && this.done)) return steps;
      while (!this.done) steps.push(this.step());
    } catch (error) {
      if (!(error instanceof JsonError)) throw error;
      steps.push({ kind: "malformed", fault: error.fault });
    }
    return steps;
  }

  private step(): Step {
    if (this.accept("..")) {
      if (++this.descents > MAX_DESCENTS) throw new JsonError("too many descents");
      if (this.sees(".")) throw new JsonError("too many dots");
      return { kind: "descent" };
    }
    this.accept(".");
    if (this.accept("[")) return this.bracketed();
    if (!this.accept("*")) return { kind: "members", names: [this.bareName()] };
    // For valkey-json, a wildcard directly before a filter only names the items that the filter tests.
    if (this.syntax === "valkey" && this.take(FILTER_AFTER_STAR))
      return { kind: "filter", condition: parseFilter(this, this.syntax), arraysOnly: true };
    return { kind: "wildcard" };
  }

  private bracketed(): Step {
    if (this.acceptSpaced("*")) {
      this.expect("]");
      if (this.syntax === "redis" || !this.accept("[?")) return { kind: "wildcard" };
    } else if (!this.accept("?")) {
      const step = this.subscript();
      this.expect("]");
      return step;
    }
    return { kind: "filter", condition: parseFilter(this, this.syntax) };
  }

  private subscript(): Step {
    if (this.done) throw new JsonError("empty brackets");
    if (this.sees(",")) throw new JsonError("malformed path");
    if (this.seesQuote) return { kind: "members", names: this.list(this.quotedName(), () => this.quotedName()) };
    const first = this.sees(":") ? 0 : this.integer();
    if (this.acceptSpaced(":")) return this.slice(first);
    return { kind: "indexes", indexes: this.list(first, () => this.integer()) };
  }

  private list<T>(first: T, item: () => T): T[] {
    const items = [first];
    while (this.acceptSpaced(",")) {
      if (this.sees(",") || this.sees("]")) throw new JsonError("malformed path");
      items.push(item());
    }
    return items;
  }

  private slice(start: number): Slice {
    const end = this.sees(":") || this.sees("]") ? Infinity : this.integer();
    const stride = this.acceptSpaced(":") && !this.sees("]") ? this.integer() : 1;
    return { kind: "slice", start, end, stride };
  }
}

/**
 * valkey-json reads a path while it follows it, so a mistake goes unnoticed if the document gives out first.
 * To do the same, a mistake becomes the path's last step.
 */
export const parsePathLazily = (text: Bytes, syntax: PathSyntax = "valkey"): JsonPath => ({
  text,
  syntax,
  legacy: !text.startsWith("$"),
  steps: new PathParser(text, syntax).steps(),
});

/** JSONPath, or a legacy path such as `.a.b[0]`. Throws if any of it is malformed. */
export function parsePath(text: Bytes, syntax?: PathSyntax): JsonPath {
  const path = parsePathLazily(text, syntax);
  const last = path.steps.at(-1);
  if (last?.kind === "malformed") throw new JsonError(last.fault);
  return path;
}
