// The expressions of APPLY, FILTER, SORTBY and REDUCE.
import type { Bytes } from "../../../base/bytes.js";
import { StructuredError } from "../../../base/errors.js";
import { parseLooseDouble } from "../../../base/numbers.js";
import { chain, constant, negation, type Operator, type Step } from "../../../search/aggregate/expression.js";
import { checkLimit } from "../../../search/aggregate/limits.js";
import type { Expression, Value } from "../../../search/aggregate/value.js";
import { LimitExceeded } from "../../../search/limit-exceeded.js";

export type SyntaxProblem = "no-operand" | "trailing-text" | "open-bracket" | "open-quote" | "open-call" | "too-deep";

/** One release's expression language. */
export interface Language {
  /** By symbol, of one or two characters. */
  readonly operators: ReadonlyMap<string, Operator>;
  readonly isTrue: (value: Value) => boolean;
  /** Otherwise there may be nothing in place of a whole expression, or of what `!` negates. */
  readonly missesExpression: boolean;
  /** Throws if there is no such function, or it takes another number of arguments. */
  call(name: Bytes, args: readonly Expression[]): Expression;
  syntaxError(problem: SyntaxProblem, position: number): StructuredError;
}

/** What names mean at one point of a pipeline. Both methods throw for an unknown name. */
export interface Scope {
  readonly maxDepth?: number;
  field(name: Bytes, position: number): Expression;
  parameter?(name: Bytes): Value;
}

const SPACE = /[ \t-\r]*/y;
const WORD = /\w*/y;
const NUMBER =
  /(?:[+-]?(?:0x(?:[\da-f]+(?:\.[\da-f]*)?|\.[\da-f]+)(?:p[+-]?\d+)?|(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)|[+-](?:inf(?:inity)?|nan(?:\(\w*\))?))?/iy;

/** Precedence climbing, straight into closures. A method that finds no operand where it starts gives `undefined`. */
class Parser {
  private position = 0;
  /** The depth as the real server counts it: brackets, calls and negations. */
  private openOperands = 0;
  /** The depth of the stack, to which operators that wait for their right side add. */
  private openOperations = 0;

  constructor(
    private readonly text: Bytes,
    private readonly language: Language,
    private readonly scope: Scope,
  ) {}

  whole(): Expression {
    const expression = this.operation(0) ?? this.absent();
    if (this.nextToken() < this.text.length) this.fail("trailing-text");
    return expression;
  }

  private operation(weakest: number): Expression | undefined {
    checkLimit(++this.openOperations, "levels in an expression");
    if (++this.openOperands > (this.scope.maxDepth ?? Infinity)) this.fail("too-deep");
    const first = this.operand();
    this.openOperands--;
    const steps: Step[] = [];
    for (let operator; first && (operator = this.operator(weakest));) {
      const right = this.operation(operator.precedence + 1);
      steps.push(operator.bind(right ?? this.fail("no-operand")));
    }
    this.openOperations--;
    return first && chain(first, steps);
  }

  private operator(weakest: number): Operator | undefined {
    const { operators } = this.language;
    const start = this.nextToken();
    const pair = this.text.slice(start, start + 2);
    const symbol = operators.has(pair) ? pair : pair.slice(0, 1);
    const operator = operators.get(symbol);
    if (!operator || operator.precedence < weakest) return undefined;
    this.position = start + symbol.length;
    return operator;
  }

  private operand(): Expression | undefined {
    this.position = this.nextToken();
    if (this.accept("(")) return this.bracketed();
    if (this.accept("!")) return negation(this.operation(Infinity) ?? this.absent(), this.language.isTrue, Boolean);
    if (this.accept("'")) return this.quoted("'");
    if (this.accept('"')) return this.quoted('"');
    if (this.accept("@")) {
      const start = this.position;
      return this.scope.field(this.take(WORD), start);
    }
    if (this.scope.parameter && this.accept("$")) return constant(this.scope.parameter(this.take(WORD)));
    const number = this.take(NUMBER);
    return number ? constant(parseLooseDouble(number) ?? NaN) : this.named();
  }

  /** An error inside is reported as the lack of a closing bracket where the parser stopped. */
  private bracketed(): Expression | undefined {
    let inner: Expression | undefined;
    try {
      inner = this.operation(0);
    } catch (error) {
      const hidden = error instanceof StructuredError && !(error instanceof LimitExceeded);
      if (!hidden || this.accept(")")) throw error;
    }
    return this.accept(")") ? inner : this.fail("open-bracket");
  }

  private quoted(quote: string): Expression {
    const { text } = this;
    let end = this.position;
    while (end < text.length && text[end] !== quote) end += text[end] === "\\" ? 2 : 1;
    const content = text.slice(this.position, end);
    this.position = Math.min(end + 1, text.length);
    return end < text.length ? constant(content.replace(/\\(.)/gs, "$1")) : this.fail("open-quote");
  }

  private named(): Expression | undefined {
    const start = this.position;
    const name = this.take(WORD);
    if (this.accept("(")) return this.language.call(name, this.arguments());
    this.position = start;
    return undefined;
  }

  private arguments(): Expression[] {
    const args: Expression[] = [];
    while (!this.accept(")")) {
      this.position = this.nextToken();
      if (args.length > 0 && !this.accept(",")) this.fail("open-call");
      args.push(this.operation(0) ?? this.fail("open-call"));
    }
    return args;
  }

  /** Looks past spaces without moving, since errors name the end of the last token. */
  private nextToken(): number {
    SPACE.lastIndex = this.position;
    SPACE.test(this.text);
    return SPACE.lastIndex;
  }

  private accept(character: string): boolean {
    const start = this.nextToken();
    if (this.text[start] !== character) return false;
    this.position = start + 1;
    return true;
  }

  private take(pattern: RegExp): Bytes {
    pattern.lastIndex = this.position;
    const taken = pattern.exec(this.text)?.[0] ?? "";
    this.position += taken.length;
    return taken;
  }

  /** A release that lets this pass crashes at the first row. */
  private absent(): Expression {
    return this.language.missesExpression ? this.fail("no-operand") : () => this.fail("no-operand");
  }

  private fail(problem: SyntaxProblem): never {
    throw this.language.syntaxError(problem, this.position);
  }
}

export function compileExpression(text: Bytes, language: Language, scope: Scope): Expression {
  checkLimit(text.length, "bytes in an expression");
  return new Parser(text, language, scope).whole();
}
