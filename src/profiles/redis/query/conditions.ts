import { type Bytes, upperAscii } from "../../../base/bytes.js";
import { parseLooseDouble } from "../../../base/numbers.js";
import { lowerCaseInPlace } from "../../../search/analysis/case-folding.js";
import { RELATIONS } from "../../../search/shape/relations.js";
import { copied } from "../../defect.js";
import { invalid } from "../arguments.js";
import { parameterMisread } from "../defects.js";
import type { FieldOf, RedisField, RedisTagField } from "../schema.js";
import { checkCircle, circleOf } from "./bounds.js";
import { COMPARISON, errorAt, type Token, unescape, unescapeWord } from "./lexer.js";
import type { Knn, Node, Pattern, VectorSearch } from "./nodes.js";
import { isKeyword, OperandReader, unescapeWildcard } from "./operands.js";

/** A number in brackets, or the parameter that holds it. */
interface Figure {
  readonly excluded: boolean;
  readonly sign: number;
  readonly token: Token;
}

/** Reads the conditions on fields other than TEXT. */
export class ConditionReader extends OperandReader {
  /** After `@field:{`. In dialect 1 a `}` is optional and does not end the list: `@f:{a} | b` is `@f:{a|b}`. */
  protected tags(name: Token): Node | undefined {
    const { tokens } = this;
    const field = this.index.definitionOf(unescapeWord(name.text));
    const patterns: Pattern[] = [];
    do {
      patterns.push(this.tag(field?.type === "TAG" ? field : undefined));
      while (this.dialect === 1 && tokens.accept("}"));
    } while (tokens.accept("|"));
    if (this.dialect > 1) tokens.expect("}");
    return this.on(name, "TAG", (field) => ({ kind: "tag", field, patterns }));
  }

  /** After `@field:[`. */
  protected bracketed(name: Token): Node | undefined {
    const { tokens } = this;
    const command = this.dialect > 1 ? tokens.accept("term", "quoted") : undefined;
    if (command) return this.named(name, command);
    const first = this.figure(true);
    if (this.dialect > 1 && !first.excluded && tokens.accept("]"))
      return this.compared(name, "==", this.numberOf(first));
    const second = this.figure(true);
    const [excludesMin, excludesMax] = [first.excluded, second.excluded];
    if (!tokens.accept("]")) return this.circle(name, first, second);
    const range = { min: this.numberOf(first, "lower"), max: this.numberOf(second, "upper"), excludesMin, excludesMax };
    return this.on(name, "NUMERIC", (field) => ({ kind: "range", field, range }));
  }

  protected comparison({ text, offset, isUnquotable }: Token): Node | undefined {
    const [, name, operator, sign, operand] = COMPARISON.exec(text) ?? [];
    const field: Token = { kind: "field", text: name, offset, isUnquotable };
    this.anyField(field);
    const parameter = { name: operand.slice(1), next: this.text.charAt(offset + text.length) };
    const size =
      operand[0] === "$"
        ? this.parameters.number(copied(parameterMisread, parameter, this.policy) ?? parameter.name)
        : (parseLooseDouble(operand) ?? NaN);
    return this.compared(field, operator, sign === "-" ? -size : size);
  }

  /** After `=>[`. */
  protected knn(): Knn {
    const { tokens } = this;
    const command = tokens.expect("term", "quoted");
    const counted = /^\d+$/.test(tokens.peek().text)
      ? tokens.expect("number", "parameter")
      : tokens.expect("parameter");
    const name = tokens.expect("field");
    this.anyField(name);
    const search = this.vectorSearch(name, tokens.expect("parameter"));
    if (!isKeyword(command, "knn")) throw errorAt(command, "Syntax error: Expecting Vector Similarity command");
    const k = counted.kind === "number" ? Number(counted.text) : this.parameters.count(counted.text);
    // To a spread with a further name V8 gives a new type each time, which took a twentieth of a KNN query.
    const knn: Knn = Object.assign(search, { k });
    for (let setting; knn.alias === undefined && (setting = tokens.accept("term", "quoted"));)
      if (setting.kind === "term" && isKeyword(setting, "as")) knn.alias = this.word();
      else knn.settings.push([setting.text, this.word()]);
    tokens.expect("]");
    if (tokens.accept("=>")) this.attributes(knn, knn);
    knn.alias ??= `__${knn.field.alias}_score`;
    return knn;
  }

  /** Where no key has had a tag there is nothing to look up, and FT.EXPLAIN shows the tag as it was written. */
  private tag(field: RedisTagField | undefined): Pattern {
    const { tokens } = this;
    const isLookedUp = field !== undefined && this.index.isInUse(field);
    const fold = (tag: Bytes): Bytes => (!isLookedUp || field.caseSensitive ? tag : lowerCaseInPlace(tag));
    const convert = (tag: Bytes): Bytes => (isLookedUp ? fold(unescape(tag)) : tag);
    const token = tokens.accept("affix", "wildcard");
    if (token) {
      const { kind, word } = this.pattern(token, convert);
      return { kind, word: kind === "wildcard" && isLookedUp ? unescapeWildcard(word) : word };
    }

    const [first, second] = [tokens.peek(), tokens.peek(1)];
    const hasParts = [first, second].every(({ kind }) => kind !== "stop-word" && this.wordKinds.includes(kind));
    if (!hasParts) return { kind: "term", word: convert(this.word()) };
    // Several words are read as text is, and so lose their case; in dialect 1, their stop words too.
    const parts: Bytes[] = [];
    for (let next; this.wordKinds.includes((next = tokens.peek()).kind);) {
      const word = this.word();
      if (next.kind !== "stop-word")
        parts.push(convert(next.kind === "number" && this.dialect > 1 ? word : this.normalize(word)));
    }
    return { kind: "term", word: parts.join(" "), parts };
  }

  private compared(name: Token, operator: string, value: number): Node | undefined {
    const range = {
      min: operator[0] === "<" ? -Infinity : value,
      max: operator[0] === ">" ? Infinity : value,
      excludesMin: operator === ">",
      excludesMax: operator === "<",
    };
    return this.on(name, "NUMERIC", (field) => {
      const node: Node = { kind: "range", field, range };
      return operator === "!=" ? { kind: "not", children: [node] } : node;
    });
  }

  private circle(name: Token, longitude: Figure, latitude: Figure): Node | undefined {
    const { tokens, dialect } = this;
    if (dialect > 1 && (longitude.excluded || latitude.excluded)) throw tokens.unexpected();
    const numbers = [longitude, latitude, this.figure(false)].map((figure) => this.numberOf(figure));
    const isNumber = tokens.peek().kind === "number";
    const circle = circleOf(numbers, dialect > 1 ? this.word() : tokens.expect("term").text);
    tokens.expect("]");
    if (isNumber) throw invalid("Invalid GeoFilter unit");
    if (dialect === 1) checkCircle(circle);
    return this.on(name, "GEO", (field) => ({ kind: "circle", field, ...circle }));
  }

  /** VECTOR_RANGE, or a relation to a shape. */
  private named(name: Token, command: Token): Node | undefined {
    const { tokens } = this;
    const figure = this.figure(false);
    if (figure.token.kind === "parameter" && figure.sign > 0 && tokens.accept("]")) {
      const relation = RELATIONS.find((one) => one === upperAscii(command.text));
      if (!relation) throw invalid(`Syntax error: Expecting a geoshape predicate at offset ${figure.token.offset}`);
      const text = this.parameters.bytes(figure.token.text);
      return this.on(name, "GEOSHAPE", (field) => ({ kind: "shape", field, relation, text }));
    }
    const blob = tokens.expect("parameter");
    if (!isKeyword(command, "vector_range"))
      throw errorAt(command, "Syntax error: expecting vector similarity range command");
    tokens.expect("]");
    const search = this.vectorSearch(name, blob);
    return { kind: "near", radius: this.numberOf(figure), ...search };
  }

  private vectorSearch(name: Token, { text: parameter }: Token): VectorSearch {
    const field = this.fieldOf(name, "VECTOR") as FieldOf<"VECTOR">;
    return { field, parameter, blob: this.parameters.bytes(parameter), settings: [] };
  }

  /** Dialect 1 takes any run of `(` and `-` before a number. */
  private figure(mayBeExcluded: boolean): Figure {
    const { tokens } = this;
    let excluded = mayBeExcluded && tokens.accept("(") !== undefined;
    let minuses = 0;
    for (let token; (token = this.dialect === 1 ? tokens.accept("-", "(") : tokens.accept("-"));)
      if (token.kind === "-") minuses++;
      else excluded = true;
    const token = this.dialect > 1 && minuses < 2 ? tokens.expect("number", "parameter") : tokens.expect("number");
    return { excluded, sign: minuses % 2 === 0 ? 1 : -1, token };
  }

  private numberOf({ sign, token: { kind, text } }: Figure, end?: "lower" | "upper"): number {
    if (kind === "number") return sign * (parseLooseDouble(text) ?? NaN);
    return end ? this.parameters.bound(text, end, sign) : sign * this.parameters.number(text);
  }

  /** In dialect 1 a condition on an unknown field vanishes, and one on a field of another type matches nothing. */
  private on<Type extends RedisField["type"]>(
    name: Token,
    type: Type,
    nodeOf: (field: FieldOf<Type>) => Node,
  ): Node | undefined {
    const field = this.fieldOf(name, type);
    if (field) return nodeOf(field);
    const other = this.index.definitionOf(unescapeWord(name.text));
    return other && { kind: "nothing", instead: nodeOf(other as FieldOf<Type>) };
  }
}
