import { lowerAscii } from "../../../base/bytes.js";
import { splitWords } from "../../../search/analysis/redis-tokenizer.js";
import { invalid } from "../arguments.js";
import { parseDecimal } from "../numbers.js";
import { ConditionReader } from "./conditions.js";
import { errorAt, type Token, type TokenKind } from "./lexer.js";
import { confine, join, type Knn, type Node } from "./nodes.js";

/** How many unfinished parts Redis's parser can hold: brackets, operators, fields, and what stands to their left. */
const STACK_OF_DIALECT_1 = 99;
const STACK = 255;

type Operator = "and" | "or" | "not" | "optional" | "scope";

/**
 * An operator's right side goes on for as long as the next token ranks above the operator. Tokens that begin a clause
 * have ranks too, and unequal ones: in dialect 2, `-a b` is `(-a) b`, but `-a b*` is `-(a b*)`.
 */
interface Ranks {
  readonly operators: Readonly<Record<Operator, number>>;
  readonly tokens: Readonly<Partial<Record<TokenKind, number>>>;
}

const DIALECT_1: Ranks = {
  operators: { optional: 0, not: 2, scope: 4, and: 4, or: 5 },
  tokens: {
    "~": 0,
    '"': 1,
    "-": 2,
    number: 3,
    "stop-word": 3,
    term: 3,
    affix: 3,
    "%": 3,
    "(": 3,
    field: 4,
    "|": 5,
    "=>": 6,
  },
};

const DIALECT_2: Ranks = {
  operators: { or: 0, not: 1, optional: 1, and: 1, scope: 2 },
  tokens: {
    ...{ "|": 0, field: 1, comparison: 1, term: 1, quoted: 1, '"': 1, "(": 1, "-": 1, "~": 1, "=>": 2 },
    ...{ number: 3, affix: 3, "%": 3, parameter: 3, wildcard: 3 },
  },
};

const LOWEST = -1;

interface Clause {
  /** Undefined if nothing is left of it, as of a stop word. */
  readonly node: Node | undefined;
  /** Whether it names no field. In dialect 2 only such a clause can follow `@field:`. */
  readonly isText: boolean;
}

const text = (node: Node | undefined): Clause => ({ node, isText: true });
const condition = (node: Node | undefined): Clause => ({ node, isText: false });

export class Parser extends ConditionReader {
  private readonly ranks = this.dialect === 1 ? DIALECT_1 : DIALECT_2;
  private readonly stack = this.dialect === 1 ? STACK_OF_DIALECT_1 : STACK;
  private depth = 0;

  parse(): { root: Node | undefined; knn: Knn | undefined } {
    const { tokens } = this;
    const root = tokens.peek().kind === "end" ? undefined : (this.star() ?? this.clause(LOWEST, false).node);
    const knn = this.dialect > 1 && tokens.accept("=>") && tokens.expect("[") ? this.knn() : undefined;
    tokens.expect("end");
    this.parameters.conclude();
    return { root, knn };
  }

  /** A `*` can only be the whole filter. */
  private star(): Node | undefined {
    const { tokens } = this;
    let open = 0;
    while (this.dialect > 1 && tokens.peek(open).kind === "(") open++;
    if (tokens.peek(open).kind !== "*") return undefined;
    while (tokens.accept("("));
    tokens.expect("*");
    for (; open > 0; open--) tokens.expect(")");
    return { kind: "all" };
  }

  private clause(above: number, textOnly: boolean, first?: Clause, held = 1): Clause {
    const { tokens, ranks } = this;
    if ((this.depth += held) > this.stack) throw this.overflow();
    let left = first ?? this.operand(textOnly);
    /** Once two alternatives are text, Redis takes nothing but text for the next. */
    let inTextUnion = false;
    let inUnion = false;
    for (;;) {
      const { kind } = tokens.peek();
      if ((ranks.tokens[kind] ?? LOWEST) <= above || (textOnly && kind !== "term" && this.atCondition())) break;
      if (kind === "=>") {
        if (this.depth === 1 && this.dialect > 1 && tokens.peek(1).kind === "[") break;
        tokens.expect("=>");
        this.attributes(left.node, left.node?.kind === "near" ? left.node : undefined);
        continue;
      }
      const operator = tokens.accept("|") ? "or" : "and";
      const isOr = operator === "or";
      let right = this.clause(ranks.operators[operator], textOnly || (inTextUnion && isOr), undefined, isOr ? 2 : 1);
      // Where text is the third or a later alternative of a mixed union, it begins a union of its own.
      if (inUnion && !inTextUnion && isOr && right.isText && tokens.peek().kind === "|")
        right = this.clause(LOWEST, textOnly, right);
      left = { node: join(operator, left.node, right.node, this.dialect > 1), isText: left.isText && right.isText };
      inUnion = this.dialect > 1 && isOr;
      inTextUnion = inUnion && left.isText;
    }
    this.depth -= held;
    return left;
  }

  /** Dialect 1 forgets all that it holds, and so stumbles over the next bracket that closes any of it. */
  private overflow(): Error {
    const { tokens } = this;
    for (let open = 0; this.dialect === 1 && tokens.peek().kind !== "end"; tokens.accept(tokens.peek().kind)) {
      const { kind } = tokens.peek();
      if ((open += Number(kind === "(") - Number(kind === ")")) < 0) return tokens.unexpected();
    }
    return invalid("Parser stack overflow. Try moving nested parentheses more to the left");
  }

  private atCondition(): boolean {
    const { kind, text: word } = this.tokens.peek();
    if (kind !== "term") return kind === "field" || kind === "comparison";
    return this.dialect > 1 && lowerAscii(word) === "ismissing";
  }

  private operand(textOnly: boolean): Clause {
    const { tokens } = this;
    // Where only text may stand, `ismissing` is a word.
    if (this.atCondition() && !(textOnly && tokens.peek().kind === "term")) {
      if (textOnly) throw tokens.unexpected();
      const token = tokens.expect("field", "comparison", "term");
      if (token.kind === "comparison") return condition(this.comparison(token));
      return condition(token.kind === "field" ? this.inField(token) : this.missing());
    }
    if (tokens.accept("(")) {
      const inner = this.clause(LOWEST, textOnly);
      tokens.expect(")");
      if (this.depth + 2 > this.stack) throw this.overflow();
      return inner;
    }
    const kind = tokens.accept("-") ? "not" : tokens.accept("~") ? "optional" : undefined;
    if (!kind) return text(this.words());
    const { node, isText } = this.clause(this.ranks.operators[kind], textOnly);
    return { node: node && { kind, children: [node] }, isText };
  }

  private inField(first: Token): Node | undefined {
    const { tokens } = this;
    if (this.dialect > 1) this.anyField(first);
    const names = [first];
    while (tokens.accept("|")) {
      const name = tokens.expect("term", "number", "quoted");
      // Only the first name loses its backslashes.
      if (this.dialect > 1) this.fieldOf(first, "TEXT");
      if (this.dialect > 1 && !this.index.definitionOf(name.text))
        throw errorAt({ ...name, isUnquotable: false }, "Unknown field");
      names.push(name);
      this.fieldOf({ ...name, isUnquotable: false }, "TEXT");
    }
    tokens.expect(":");
    if (names.length === 1 && tokens.accept("{")) return this.tags(first);
    if (names.length === 1 && tokens.accept("[")) return this.bracketed(first);
    const { node } = this.clause(this.ranks.operators.scope, this.dialect > 1, undefined, 2);
    const fields = names.flatMap((name) => this.fieldOf(name, "TEXT") ?? []).filter((field) => field.searchable);
    if (node) confine(node, fields);
    return node;
  }

  private missing(): Node {
    this.tokens.expect("(");
    const name = this.tokens.expect("field");
    const field = this.anyField(name);
    this.tokens.expect(")");
    if (!field.indexesMissing) throw errorAt(name, "'ismissing' requires defining the field with 'INDEXMISSING'");
    return { kind: "missing", field };
  }

  private words(): Node | undefined {
    const { tokens } = this;
    const token = tokens.peek();
    if (tokens.accept("affix", "wildcard")) return this.textPattern(token);
    if (token.kind === "%") return this.fuzzy();
    if (this.dialect === 1) return this.termList();
    if (tokens.accept("quoted")) return this.phrase(token.text);
    if (tokens.accept('"')) {
      const { text } = tokens.expect("parameter");
      tokens.expect('"');
      return this.term(`$${text}`, true);
    }
    const word = this.word();
    if (token.kind === "number") return { kind: "term", word, verbatim: true };
    if (token.kind === "parameter") return this.term(word, word === "" || parseDecimal(word) !== undefined);
    return this.isStopWord(word) ? undefined : this.term(word, false);
  }

  /** Here, unlike in a document, `$` is a letter. */
  private phrase(text: string): Node {
    const words = splitWords(
      text.includes("$") ? text.replace(/\\[^]|\$/g, (found) => (found === "$" ? "\\$" : found)) : text,
    );
    return { kind: "phrase", children: words.map((word) => this.term(word, true)) };
  }

  /** Dialect 1 takes a run of plain words as one operand. A stop word may not be among the first two of a phrase. */
  private termList(): Node | undefined {
    const { tokens } = this;
    if (tokens.accept("stop-word")) return undefined;
    const quoted = tokens.accept('"') !== undefined;
    const children = [this.term(tokens.expect("term", "number").text, quoted)];
    for (;;) {
      const isLong = children.length > 1;
      if (quoted && isLong && tokens.accept("stop-word")) continue;
      const token = quoted || !isLong ? tokens.accept("term", "number") : tokens.accept("term");
      if (!token) break;
      children.push(this.term(token.text, quoted));
    }
    if (quoted) tokens.expect('"');
    return children.length === 1 ? children[0] : { kind: quoted ? "phrase" : "and", children };
  }

  private fuzzy(): Node {
    const { tokens } = this;
    let distance = 0;
    while (distance < 3 && tokens.accept("%")) distance++;
    const word = this.normalize(this.word());
    for (let left = distance; left > 0; left--) tokens.expect("%");
    return { kind: "fuzzy", word, distance };
  }

  private term(word: string, verbatim: boolean): Node {
    return { kind: "term", word: this.normalize(word), verbatim };
  }
}
