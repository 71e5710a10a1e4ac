// The expressions of APPLY, FILTER and FT.CREATE, read into plain data.
import { type Bytes, lowerAscii } from "../../../base/bytes.js";
import { parseLooseDouble } from "../../../base/numbers.js";
import type { Builtin } from "../../../search/aggregate/builtins.js";
import { checkLimit } from "../../../search/aggregate/limits.js";
import { invalid } from "../arguments.js";
import { unescape } from "../query/lexer.js";
import { functions } from "./functions.js";

export type Syntax =
  | { readonly kind: "literal"; readonly value: number | Bytes | null }
  | { readonly kind: "property"; readonly name: Bytes }
  | { readonly kind: "call"; readonly name: Bytes; readonly builtin: Builtin; readonly args: readonly Syntax[] }
  | { readonly kind: "not"; readonly operand: Syntax }

  /** Operators that apply from left to right. A list and not a tree, so that a long sum needs no stack. */
  | { readonly kind: "chain"; readonly first: Syntax; readonly rest: readonly (readonly [string, Syntax])[] };

const COMPARISON = 3;
const PRECEDENCES = new Map(
  ["||", "&&", "== != < <= > >=", "+ -", "* / %", "^"].flatMap((level, at) =>
    level.split(" ").map((operator) => [operator, at + 1]),
  ),
);

const ESCAPE = String.raw`\\[\t-\r -/:-@[-\x60{-~]`;
/** A sign belongs to the number after it, so `@n+1` is an error. A character that begins no token is passed over. */
const TOKEN = new RegExp(
  [
    String.raw`(?<number>[+-]?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|[+-]inf)`,
    String.raw`@(?<property>(?:[\w\x80-\xff]|${ESCAPE})+)`,
    String.raw`(?<symbol>[a-zA-Z]\w*)`,
    String.raw`(?<string>"(?:\\["\\\n]|[^"\n])*"|'(?:\\['\\\n]|[^'\n])*')`,
    String.raw`[=!<>]=|&&|\|\||[-+*/%^<>!(),]`,
  ].join("|"),
  "g",
);

interface Token {
  /** An operator or bracket is its own kind. */
  readonly kind: string;
  readonly text: Bytes;
  readonly offset: number;
}

function tokensOf(text: Bytes): Token[] {
  const tokens = Array.from(text.matchAll(TOKEN), ({ 0: whole, groups = {}, index }) => {
    const kind = Object.keys(groups).find((name) => groups[name] !== undefined);
    return { kind: kind ?? whole, text: kind ? groups[kind] : "", offset: index };
  });
  return [...tokens, { kind: "end", text: "", offset: tokens.at(-1)?.offset ?? 0 }];
}

/** Stands where a bad name did. It is refused only when it is bound. */
function lacking(place: string): Syntax {
  function bind(): never {
    throw invalid(`Missing (or badly formatted) value for ${place}`);
  }
  return { kind: "call", name: "", builtin: { minArgs: 0, maxArgs: 0, bind }, args: [] };
}

class Parser {
  private at = 0;
  private depth = 0;
  /** For each bracket that is open, whether it is a call's. */
  private readonly brackets: boolean[] = [];

  constructor(private readonly tokens: readonly Token[]) {}

  whole(): Syntax {
    const syntax = this.operation(1);
    this.expect("end");
    return syntax;
  }

  private operation(weakest: number): Syntax {
    checkLimit(++this.depth, "levels in an expression");
    const first = this.operand();
    const rest: [string, Syntax][] = [];
    for (
      let previous, precedence;
      (precedence = PRECEDENCES.get(this.next.kind) ?? 0) >= weakest;
      previous = precedence
    ) {
      if (precedence === COMPARISON && previous === COMPARISON) throw this.unexpected();
      const { kind } = this.tokens[this.at++];
      rest.push([kind, this.operation(kind === "^" ? precedence : precedence + 1)]);
    }
    this.depth--;
    return rest.length > 0 ? { kind: "chain", first, rest } : first;
  }

  private operand(): Syntax {
    const { text } = this.next;
    if (this.accept("number")) return { kind: "literal", value: parseLooseDouble(text) ?? NaN };
    if (this.accept("string")) return { kind: "literal", value: unescape(text.slice(1, -1)) };
    if (this.accept("property")) return { kind: "property", name: text };
    if (this.accept("(")) return this.bracketed(false, () => this.operation(1));
    if (this.accept("!")) {
      const operand = this.operation(COMPARISON);
      return operand.kind === "not" ? operand.operand : { kind: "not", operand };
    }
    this.expect("symbol");
    const before = this.tokens[this.at - 2]?.kind;
    if (this.accept("("))
      return this.call(
        text,
        this.bracketed(true, () => this.arguments()),
        before,
      );
    return text === "NULL" ? { kind: "literal", value: null } : this.refuse(`Unknown symbol '${text}'`, before);
  }

  private bracketed<T>(isCall: boolean, read: () => T): T {
    this.brackets.push(isCall);
    const content = read();
    this.expect(")");
    this.brackets.pop();
    return content;
  }

  private arguments(): Syntax[] {
    const args = this.next.kind === ")" || this.next.kind === "," ? [] : [this.operation(1)];
    while (this.accept(",")) args.push(this.operation(1));
    return args;
  }

  private call(name: Bytes, args: readonly Syntax[], before: string): Syntax {
    const builtin = functions().get(lowerAscii(name));
    if (!builtin) return this.refuse(`Unknown function name '${name}'`, before);
    const { minArgs, maxArgs } = builtin;
    if (args.length >= minArgs && args.length <= maxArgs)
      return { kind: "call", name: lowerAscii(name), builtin, args };
    const expected = minArgs === maxArgs ? minArgs : `between ${minArgs} and ${maxArgs}`;
    return this.refuse(`Function '${name}' expects ${expected} arguments, but got ${args.length}`, before);
  }

  private get next(): Token {
    return this.tokens[this.at];
  }

  private accept(kind: string): boolean {
    const isNext = this.next.kind === kind;
    if (isNext) this.at++;
    return isNext;
  }

  private expect(kind: string): void {
    if (!this.accept(kind)) throw this.unexpected();
  }

  /** Redis quotes the last token that had a text. */
  private unexpected(reason = ""): Error {
    const near = this.tokens.findLast(({ text }, at) => at <= this.at && text !== "")?.text ?? "";
    return invalid(`Syntax error at offset ${this.next.offset} near '${near}'${reason && `: ${reason}`}`);
  }

  /**
   * Redis finds a bad name only on reading the token after it, and reports that too if it is out of place. At the very
   * end it is too late, and the operator `before` the name is found to lack its operand.
   */
  private refuse(reason: Bytes, before: string): Syntax {
    const precedence = PRECEDENCES.get(before);
    if (precedence && this.next.kind === "end" && this.brackets.length === 0)
      return lacking(`expr->${precedence > COMPARISON ? "op" : "pred"}.right`);
    const inCall = this.brackets.at(-1);
    const closers = inCall === undefined ? ["end"] : inCall ? [")", ","] : [")"];
    const following = PRECEDENCES.get(this.next.kind);
    throw (following && (following !== COMPARISON || precedence !== COMPARISON)) || closers.includes(this.next.kind)
      ? invalid(reason)
      : this.unexpected(reason);
  }
}

export function parseExpression(text: Bytes): Syntax {
  checkLimit(text.length, "bytes in an expression");
  return new Parser(tokensOf(text)).whole();
}
