// The grammar of what stands between `[?` and `]` in a path.
import type { Bytes } from "../base/bytes.js";
import { notEmulated } from "../protocol/errors.js";
import { JsonError } from "./errors.js";
import { parseJson } from "./parse.js";
import type { PathScanner } from "./path-scanner.js";
import type { JsonValue } from "./value.js";

/** Whose reading of JSONPath applies: valkey-json's or RedisJSON's. They differ mostly in filters. */
export type PathSyntax = "valkey" | "redis";

/** A member's name or an array index. */
export type Key = Bytes | number;

export type Operator = "==" | "!=" | "<" | "<=" | ">" | ">=";

/** A value reached from the candidate (`@`) or from the root (`$`). */
export interface Reference {
  readonly from: "@" | "$";
  readonly keys: readonly Key[];
}

export type Operand = Reference | { readonly from: "literal"; readonly value: JsonValue };

export type Condition =
  | { readonly kind: "or" | "and"; readonly parts: readonly Condition[] }
  | { readonly kind: "compare"; readonly left: Operand; readonly operator: Operator; readonly right: Operand }
  | { readonly kind: "exists"; readonly subject: Reference }
  /** `@.tags[?(@ == "a")]`: the subject is an array, and one of its items meets the condition. */
  | { readonly kind: "some"; readonly subject: Reference; readonly condition: Condition };

/** The real parser may be 200 calls deep, and spends three on each pair of parentheses. */
const MAX_PARENTHESES = 66;

const OPERATOR = /[=!]=|[<>]=?/y;
const KEYWORD = /[ntf][A-Za-z\d]*/y;
const NUMBER = /[-+\d.eE]+/y;

/** valkey-json knows `@`, `@.name` and `@.name[index]`, and nothing deeper. */
const isShallow = ({ keys }: Reference): boolean =>
  keys.length <= 2 && keys.every((key, at) => typeof key === (at === 0 ? "string" : "number"));

const malformed = (): JsonError => new JsonError("malformed path");

class ConditionParser {
  private depth = 0;

  constructor(
    private readonly input: PathScanner,
    private readonly syntax: PathSyntax,
  ) {}

  /** Starts after the question mark and consumes the closing bracket. */
  filter(): Condition {
    if (this.syntax === "valkey" && !this.input.sees("(")) throw malformed();
    const condition = this.syntax === "valkey" ? this.factor() : this.disjunction();
    this.input.expect("]");
    return condition;
  }

  private disjunction(): Condition {
    return this.chain("or", "||", () => this.chain("and", "&&", () => this.factor()));
  }

  private chain(kind: "or" | "and", separator: string, part: () => Condition): Condition {
    const parts = [part()];
    while (this.input.acceptSpaced(separator)) parts.push(part());
    return parts.length === 1 ? parts[0] : { kind, parts };
  }

  private nested(parse: () => Condition): Condition {
    if (++this.depth > MAX_PARENTHESES) throw new JsonError("path too deep");
    const condition = parse();
    this.depth--;
    return condition;
  }

  private factor(): Condition {
    if (!this.input.acceptSpaced("(")) return this.test();
    const condition = this.nested(() => this.disjunction());
    this.input.expect(")");
    return condition;
  }

  private test(): Condition {
    const left = this.operand();
    this.input.skipSpaces();
    const operator = this.input.take(OPERATOR) as Operator | "";
    if (operator) {
      this.input.skipSpaces();
      if (this.syntax === "valkey" && left.from !== "@" && !this.input.sees("@")) throw malformed();
      const right = this.syntax === "valkey" && left.from === "@" ? this.constant() : this.operand();
      return { kind: "compare", left, operator, right };
    }
    if (this.syntax === "redis" && this.input.sees("=~")) throw notEmulated("regular expressions in JSONPath");
    if (left.from !== "@" || left.keys.length === 0) throw malformed();
    if (this.input.accept("[?")) return { kind: "some", subject: left, condition: this.nested(() => this.filter()) };
    if (this.syntax === "valkey" && left.keys.length > 1) throw malformed();
    return { kind: "exists", subject: left };
  }

  private operand(): Operand {
    if (!this.input.accept("@")) return this.constant();
    const reference: Reference = { from: "@", keys: this.keys() };
    if (this.syntax === "valkey" && !isShallow(reference)) throw malformed();
    return reference;
  }

  /** An operand that is the same for every candidate. */
  private constant(): Operand {
    if (this.input.accept("$")) return { from: "$", keys: this.keys() };
    if (this.input.seesQuote) return { from: "literal", value: this.input.quotedString() };
    const keyword = this.input.take(KEYWORD);
    if (keyword && !["null", "true", "false"].includes(keyword)) throw new JsonError("malformed identifier");
    const text = keyword || this.input.take(NUMBER);
    if (!text) throw new JsonError("malformed number");
    return { from: "literal", value: parseJson(text) };
  }

  private keys(): Key[] {
    const { input } = this;
    const keys: Key[] = [];
    while (!input.sees("[?")) {
      const dotted = input.accept(".");
      if (input.accept("[")) {
        input.skipSpaces();
        keys.push(input.seesQuote ? input.quotedName() : input.integer());
        input.expect("]");
      } else if (dotted) keys.push(input.bareName());
      else break;
    }
    return keys;
  }
}

export const parseFilter = (input: PathScanner, syntax: PathSyntax): Condition =>
  new ConditionParser(input, syntax).filter();
