import type { Bytes } from "../../base/bytes.js";
import { tooLarge } from "../limits.js";
import { isInteger64 } from "../reader.js";
import { JsonNumber } from "../value.js";
import { PathScanner } from "./path-scanner.js";
import { type Condition, misreadTextOf, type Quoted, type Step, type Term } from "./steps.js";
import { remembering } from "../../base/remembering.js";

const MAX_LENGTH = 128 * 1024;
const MAX_FILTER_DEPTH = 100;

const BARE_NAME = /[\w`~+#%$^/:-]+/y;
/** What stored writes may hold. */
export const ANY_BARE_NAME = /[^.[\]()<>=!'" |&*][^.[\]()<>=!'" |&]*/y;
const INTEGER = /-?(?:[1-9]\d*|0)/y;
const POSITIVE = /[1-9]\d*/y;
const DECIMAL = /-?(?:[1-9]\d*|0)(?:\.\d+)?/y;
/** Only a backslash and the enclosing quote can be escaped. */
const STRING = /'(?:[^'\\]|\\['\\])*'|"(?:[^"\\]|\\["\\])*"/y;

const OPERATORS = [
  [">=", "ge"],
  [">", "gt"],
  ["<=", "le"],
  ["<", "lt"],
  ["==", "eq"],
  ["!=", "ne"],
  ["=~", "re"],
] as const;
const KEYWORDS = [
  [true, "boolean_true"],
  [false, "boolean_false"],
  [null, "null"],
] as const;

const joined = (kind: "or" | "and", parts: Condition[]): Condition => (parts.length === 1 ? parts[0] : { kind, parts });

/** Each method gives undefined for a text that is not what it reads. */
class PathParser extends PathScanner {
  private depth = 0;

  constructor(
    text: Bytes,
    private readonly bareName: RegExp,
  ) {
    super(text);
  }

  path(): Step[] {
    this.accept("$");
    const steps = this.steps();
    if (this.position === this.text.length) return steps;
    this.miss(this.position, "EOI");
    throw this.refusal();
  }

  /** What follows `$` or `@`. The first step may do without its dot. */
  private steps(): Step[] {
    const steps = this.attempt(() => this.segment() ?? this.named(), "root") ?? [];
    for (let more; steps.length > 0 && (more = this.segment());) steps.push(...more);
    return steps;
  }

  private segment(): Step[] | undefined {
    const descent = (): Step[] | undefined => {
      const below = this.mark("..", "'..'") ? (this.named() ?? this.bracketed()) : undefined;
      return below && [{ kind: "descent" }, ...below];
    };
    const undotted = (): Step[] | undefined => (this.mark("."), this.bracketed());
    return this.attempt(() => this.mark(".") && this.named()) ?? this.attempt(descent) ?? this.attempt(undotted);
  }

  private named(): Step[] | undefined {
    const raw = this.token(this.bareName, "<string>");
    if (raw) return [{ kind: "members", names: [{ raw }] }];
    return this.mark("*", "'*'") ? [{ kind: "wildcard" }] : undefined;
  }

  private bracketed(): Step[] | undefined {
    const step = this.mark("[") ? this.subscript() : undefined;
    return step && this.mark("]") ? [step] : undefined;
  }

  private subscript(): Step | undefined {
    const slice = this.attempt(() => this.slice(), "['start:end:steps']");
    if (slice) return slice;
    const indexes = this.list(() => this.token(INTEGER, "'<number>'"));
    if (indexes) return { kind: "indexes", indexes: indexes.map(Number) };
    const names = this.attempt(() => this.list(() => this.quoted()), "'<string>[,<string>,...]'");
    if (names) return { kind: "members", names };
    if (this.mark("*", "'*'")) return { kind: "wildcard" };
    const condition = this.mark("?") ? this.condition() : undefined;
    return condition && { kind: "filter", condition };
  }

  private slice(): Step | undefined {
    const start = this.token(INTEGER, "'<number>'") ?? 0;
    if (!this.mark(":")) return undefined;
    const end = this.token(INTEGER, "'<number>'") ?? Infinity;
    const stride = (this.mark(":") && this.token(POSITIVE, "pos_number")) || 1;
    return { kind: "slice", start: Number(start), end: Number(end), stride: Number(stride) };
  }

  private list<T>(read: () => T | undefined): T[] | undefined {
    const items: T[] = [];
    for (let item = read(); item; item = this.attempt(() => this.mark(",") && read())) items.push(item);
    return items.length > 0 ? items : undefined;
  }

  /** Spaces after the opening quote are skipped like any others. */
  private quoted(): Quoted | undefined {
    const text = this.token(STRING);
    if (!text) return undefined;
    const raw = text.slice(1, -1).replace(/^ +/, "");
    return /["'\\]/.test(raw) ? { raw, escapes: text[0] as "'" | '"' } : { raw };
  }

  private condition(): Condition | undefined {
    if (++this.depth > MAX_FILTER_DEPTH) throw tooLarge("the filters of a JSON path", MAX_FILTER_DEPTH, "levels");
    const alternatives: Condition[][] = [[]];
    const both = (): Condition | false | undefined => this.mark("&&", "and") && this.factor();
    const either = (): Condition | undefined => {
      const next = this.mark("||", "or") ? this.factor() : undefined;
      if (next) alternatives.push([]);
      return next;
    };
    for (let next = this.factor(); next; next = this.attempt(both) ?? this.attempt(either))
      alternatives[alternatives.length - 1].push(next);
    this.depth--;
    return alternatives[0].length > 0
      ? joined(
          "or",
          alternatives.map((parts) => joined("and", parts)),
        )
      : undefined;
  }

  private factor(): Condition | undefined {
    const test = this.attempt(() => this.test(), "single_filter");
    if (test || !this.mark("(")) return test;
    const condition = this.condition();
    return condition && this.mark(")") ? condition : undefined;
  }

  private test(): Condition | undefined {
    const left = this.term();
    if (!left) return undefined;
    const comparison = (): Condition | undefined => {
      const operator = OPERATORS.find(([text, part]) => this.mark(text, part))?.[0];
      const right = operator && this.term();
      return operator && right && { kind: "compare", left, operator, right };
    };
    return this.attempt(comparison) ?? { kind: "exists", term: left };
  }

  private term(): Term | undefined {
    if (this.mark("@", "from_current")) return { from: "@", steps: this.steps() };
    if (this.mark("$", "from_root")) return { from: "$", steps: this.steps() };
    const digits = this.token(DECIMAL, "decimal");
    if (digits) return { from: "literal", value: new JsonNumber(digits, isInteger64(digits)) };
    const quoted = this.quoted();
    if (quoted) return { from: "literal", value: misreadTextOf(quoted), isEscaped: quoted.escapes !== undefined };
    const keyword = KEYWORDS.find(([value, part]) => this.mark(String(value), part));
    return keyword && { from: "literal", value: keyword[0] };
  }
}

/** A legacy path, such as `.a` or `a[0]`, as the JSONPath that it stands for. */
export function rooted(text: Bytes): Bytes {
  if (/^\$(?:$|[.[])/.test(text)) return text;
  return text === "." ? "$" : text.startsWith(".") ? `$${text}` : `$.${text}`;
}

const parseUsualPath = remembering((text) => new PathParser(text, BARE_NAME).path());

export function parseRedisPath(text: Bytes, bareName?: RegExp): readonly Step[] {
  if (text === "$") return [];
  if (text.length > MAX_LENGTH) throw tooLarge("a JSON path", MAX_LENGTH, "bytes");
  return bareName ? new PathParser(text, bareName).path() : parseUsualPath(text);
}
