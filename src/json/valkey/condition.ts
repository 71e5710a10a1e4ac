// The grammar of what stands between `[?(` and `)]` in a path.
import type { Bytes } from "../../base/bytes.js";
import { OPERATOR, type Operator } from "../comparison.js";
import { JsonError } from "./errors.js";
import type { PathScanner } from "./path-scanner.js";
import type { Condition, Constant, Subject, ValkeyPath } from "./steps.js";
import { parseJson } from "./text.js";

/** The real parser may be 200 calls deep, and spends three on each pair of parentheses. */
const MAX_PARENTHESES = 65;

const KEYWORD = /[ntf][A-Za-z\d]*/y;
const NUMBER = /[-+\d.eE]+/y;
/** A path within a filter has only single names and indexes in its brackets. */
const OUTSIDE_BRACKETS = /[^[\]()<>=!'" |&]*/y;
const IN_BRACKETS = /[-+\d]+|(["'])[^]*?(?:(?<!\\)\1|$)/y;

const MIRRORED: Readonly<Record<Operator, Operator>> = {
  "==": "==",
  "!=": "!=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

type Test = Pick<Condition & { kind: "compare" }, "operator" | "constant">;

export class ConditionParser {
  private depth = 0;

  constructor(
    private readonly input: PathScanner,
    private readonly parsePath: (text: Bytes) => ValkeyPath,
  ) {}

  /** Starts after an opening parenthesis, and stops before the closing one. */
  disjunction(): Condition {
    if (++this.depth > MAX_PARENTHESES) throw new JsonError("path too deep");
    this.input.skipNearestSpaces();
    const condition = this.chain("or", "||", () => this.chain("and", "&&", () => this.factor()));
    this.input.skipNearestSpaces();
    this.depth--;
    return condition;
  }

  private chain(kind: "or" | "and", separator: string, part: () => Condition): Condition {
    const parts = [part()];
    while (this.input.acceptSpaced(separator)) parts.push(part());
    return parts.length === 1 ? parts[0] : { kind, parts };
  }

  private factor(): Condition {
    const { input } = this;
    input.skipNearestSpaces();
    if (input.accept("@")) return this.subjectFirst();
    if (!input.acceptSpaced("(")) return this.constantFirst();
    const condition = this.disjunction();
    input.expectSpaced(")");
    return condition;
  }

  private subjectFirst(): Condition {
    const { input } = this;
    const compared = (subject: Subject, test = this.test()): Condition => ({ kind: "compare", subject, ...test });
    if (input.sees("..") || !(input.sees(".") || input.sees("["))) return compared({});
    const name = this.name();
    input.skipNearestSpaces();
    if (input.acceptSpaced("["))
      return input.acceptSpaced("?")
        ? compared({ name, item: "any" }, this.itemTest())
        : compared({ name, item: this.index() });
    if (["<", ">", "==", "!="].some((operator) => input.sees(operator))) return compared({ name });
    input.needs.push("container");
    return { kind: "exists", name };
  }

  private constantFirst(): Condition {
    const { input } = this;
    const test = this.mirroredTest();
    input.skipNearestSpaces();
    if ([")", "&&", "||"].some((end) => input.sees(end))) return { kind: "compare", subject: {}, ...test };
    const name = this.name();
    const item = input.sees("[") && input.acceptSpaced("[") ? this.index() : undefined;
    return { kind: "compare", subject: { name, item }, ...test };
  }

  private itemTest(): Test {
    const { input } = this;
    input.expect("(");
    const test = input.accept("@") ? this.test() : this.mirroredTest();
    input.expectSpaced(")");
    input.expect("]");
    return test;
  }

  private test(): Test {
    return { operator: this.operator(), constant: this.constant() };
  }

  /** Up to and including the `@`. */
  private mirroredTest(): Test {
    const test = { constant: this.constant(), operator: MIRRORED[this.operator()] };
    this.input.expect("@");
    return test;
  }

  private operator(): Operator {
    this.input.skipSpaces();
    const operator = this.input.take(OPERATOR) as Operator | "";
    if (!operator) throw new JsonError("malformed path");
    this.input.skipSpaces();
    return operator;
  }

  private name(): Bytes {
    const { input } = this;
    if (!input.sees("..") && input.accept(".") && !input.sees("[")) return input.bareName();
    input.expect("[");
    input.skipNearestSpaces();
    const name = input.quotedName();
    input.expectSpaced("]");
    return name;
  }

  private index(): number {
    const index = this.input.integer();
    this.input.expect("]");
    return index;
  }

  private constant(): Constant {
    const { input } = this;
    if (input.sees("$")) return this.innerPath();
    if (input.seesQuote) return { literal: input.quotedString() };
    const keyword = input.word(KEYWORD);
    if (keyword && !["null", "true", "false"].includes(keyword)) throw new JsonError("malformed identifier");
    const text = keyword || input.word(NUMBER);
    if (!text) throw new JsonError("malformed number");
    return { literal: parseJson(text) };
  }

  private innerPath(): ValkeyPath {
    const { input } = this;
    let text = input.word(OUTSIDE_BRACKETS);
    while (input.accept("[")) {
      text += "[";
      for (let piece; (piece = input.take(IN_BRACKETS));) text += piece;
      if (input.done) break;
      input.expect("]");
      text += `]${input.take(OUTSIDE_BRACKETS)}`;
    }
    const path = this.parsePath(text);
    input.needs.push(path);
    return path;
  }
}
