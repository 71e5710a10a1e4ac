import { type Bytes, lowerAscii, upperAscii } from "../../../base/bytes.js";
import { parseInteger } from "../../../protocol/args.js";
import { notEmulated } from "../../../protocol/errors.js";
import { parseDouble, parseLooseDouble } from "../../../base/numbers.js";
import { lowerCase } from "../../../search/analysis/case-folding.js";
import { isOnMap } from "../../../search/geo/point.js";
import { invalid } from "../arguments.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import type { FieldOf, RedisField } from "../schema.js";
import { errorAt, type Token, Tokens, unescape } from "./lexer.js";
import type { Attributes, Circle, Knn, Node, Pattern, VectorSearch } from "./nodes.js";
import type { Options } from "./options.js";

const METERS_PER_UNIT: Readonly<Partial<Record<string, number>>> = { m: 1, km: 1000, mi: 1609.34, ft: 0.3048 };
const VECTOR_SETTINGS = ["EF_RUNTIME", "EPSILON", "HYBRID_POLICY", "BATCH_SIZE"];

export function circleOf([longitude, latitude, radius]: readonly number[], unitName: Bytes): Circle {
  const unit = lowerAscii(unitName);
  const center = { longitude, latitude };
  const meters = Object.hasOwn(METERS_PER_UNIT, unit) ? METERS_PER_UNIT[unit] : undefined;
  if (!meters) throw invalid("Invalid GeoFilter unit");
  if (!isOnMap(center)) throw invalid("Invalid GeoFilter lat/lon");
  if (!(radius > 0)) throw invalid("Invalid GeoFilter radius");
  return { center, radius, unit, meters: radius * meters };
}

const unquote = (text: Bytes): Bytes => (/^["']/.test(text) ? text.slice(1, -1) : text);

/** Reads the parts of a query that do not nest: words, tags, ranges, vectors and attributes. */
export class OperandReader {
  protected readonly tokens: Tokens;

  constructor(
    text: Bytes,
    protected readonly index: RedisIndex,
    private readonly options: Options,
    /** Dialect 1 has no parameters, and passes over fields that it does not know. */
    protected readonly dialect: number,
  ) {
    this.tokens = new Tokens(text, dialect, (word) => this.isStopWord(word));
  }

  protected isStopWord(word: Bytes): boolean {
    return !this.options.keepsStopWords && this.index.text.analyzer.isStopWord(lowerAscii(word));
  }

  /** A word of the query as the index stores it. */
  protected normalize(word: Bytes): Bytes {
    return this.index.text.analyzer.queryTokens(unescape(word)).join("");
  }

  protected fieldOf<Type extends RedisField["type"]>(token: Token, type: Type): FieldOf<Type> | undefined {
    const field = this.dialect === 1 ? this.index.definitionOf(unescape(token.text)) : this.anyField(token);
    if (field?.type === type) return field as FieldOf<Type>;
    if (this.dialect > 1) throw errorAt(token, `Expected a ${type} field`);
    return undefined;
  }

  protected anyField(token: Token): RedisField {
    const field = this.index.definitionOf(unescape(token.text));
    if (!field) throw errorAt(token, "Unknown field");
    return field;
  }

  /** The text of a word, a number or a parameter, if one comes next. */
  protected acceptWord(): Bytes | undefined {
    const parameter = this.dialect > 1 ? this.tokens.accept("parameter") : undefined;
    if (parameter) return this.parameter(parameter.text);
    const token = this.tokens.accept("term", "number", "stop-word");
    return token && unquote(token.text);
  }

  protected word(): Bytes {
    return this.acceptWord() ?? unquote(this.tokens.expect("quoted").text);
  }

  /** For an affix or a wildcard. */
  protected pattern({ kind, text }: Token, normalize: (word: Bytes) => Bytes, fold: (word: Bytes) => Bytes): Pattern {
    const resolve = (word: Bytes): Bytes => (word[0] === "$" ? this.parameter(word.slice(1)) : word);
    if (kind === "wildcard") return { kind, word: fold(resolve(text.slice(2, -1))) };
    const open = text.startsWith("*");
    const closed = !open || text.replace(/\\[^]/g, "").slice(1).endsWith("*");
    const word = normalize(unquote(resolve(text.slice(Number(open), closed ? -1 : undefined))));
    return { kind: !open ? "prefix" : closed ? "infix" : "suffix", word };
  }

  /** After `@field:{`. */
  protected tags(name: Token): Node | undefined {
    const { tokens } = this;
    const field = this.fieldOf(name, "TAG");
    const fold = (tag: Bytes): Bytes => (field?.caseSensitive ? tag : lowerCase(tag));
    const normalize = (tag: Bytes): Bytes => fold(unescape(tag));
    const patterns: Pattern[] = [];
    do {
      const token = tokens.accept("affix", "wildcard");
      patterns.push(token ? this.pattern(token, normalize, fold) : { kind: "term", word: normalize(this.tagWords()) });
    } while (tokens.accept("|"));
    if (this.dialect > 1) tokens.expect("}");
    else while (tokens.accept("}"));
    return field ? { kind: "tag", field, patterns } : this.unknown(name);
  }

  /** A tag may be written as several words. They are read as text is, and so lose their case and stop words. */
  private tagWords(): Bytes {
    const { tokens } = this;
    const opensList = tokens.peek().kind !== "stop-word" && tokens.peek(1).kind !== "stop-word";
    const words = [this.word()];
    for (let word; opensList && (word = this.acceptWord()) !== undefined;)
      if (words.length < 2 || !this.isStopWord(word)) words.push(word);
    return words.length > 1 ? lowerCase(words.join(" ")) : words[0];
  }

  /** After `@field:[`. */
  protected bracketed(name: Token): Node | undefined {
    const { tokens } = this;
    if (this.dialect > 1 && tokens.peek().kind === "term") return this.vectorRange(name);
    const min = this.bound();
    const max = this.dialect > 1 && !min.excluded && tokens.peek().kind === "]" ? min : this.bound();
    if (tokens.accept("]")) {
      const field = this.fieldOf(name, "NUMERIC");
      const range = { min: min.value, max: max.value, excludesMin: min.excluded, excludesMax: max.excluded };
      return field ? { kind: "range", field, range } : this.unknown(name);
    }
    const circle = circleOf([min.value, max.value, this.number()], this.word());
    tokens.expect("]");
    const field = this.fieldOf(name, "GEO");
    return field ? { kind: "circle", field, ...circle } : this.unknown(name);
  }

  protected comparison({ text, offset }: Token): Node {
    const [, name, operator, sign, operand] =
      /^@((?:\\[^]|[^\\ \t-\r!=<>])+)\s*([!=<>]=?)\s*([+-]?)([^]*)/.exec(text) ?? [];
    const field = this.fieldOf({ kind: "field", text: name, offset }, "NUMERIC") as FieldOf<"NUMERIC">;
    const size = operand[0] === "$" ? this.numericParameter(operand.slice(1)) : (parseLooseDouble(operand) ?? NaN);
    const value = sign === "-" ? -size : size;
    const range = {
      min: operator[0] === "<" ? -Infinity : value,
      max: operator[0] === ">" ? Infinity : value,
      excludesMin: operator === ">",
      excludesMax: operator === "<",
    };
    const node: Node = { kind: "range", field, range };
    return operator === "!=" ? { kind: "not", children: [node] } : node;
  }

  /** After `=>[`. */
  protected knn(): Knn {
    const { tokens } = this;
    const command = tokens.expect("term");
    const counted = tokens.peek();
    if (counted.kind !== "parameter" && !/^\d+$/.test(counted.text)) throw tokens.unexpected();
    const count = this.word();
    const search = this.vectorSearch(tokens.expect("field"));
    if (upperAscii(command.text) !== "KNN") throw errorAt(command, "Syntax error: Expecting Vector Similarity command");
    const k = counted.kind === "number" ? Number(count) : (parseInteger(count) ?? -1);
    if (k < 0) throw invalid(`Invalid numeric value (${count}) for parameter \`${counted.text}\``);
    for (let name; search.alias === undefined && (name = tokens.accept("term"));)
      if (upperAscii(name.text) === "AS") search.alias = this.word();
      else search.settings.push([name.text, this.word()]);
    tokens.expect("]");
    const knn = { ...search, k };
    if (tokens.accept("=>")) this.attributes({}, knn);
    knn.alias ??= `__${knn.field.alias}_score`;
    return knn;
  }

  /** After `=>`. */
  protected attributes(node: Attributes, search: VectorSearch | undefined): void {
    const { tokens } = this;
    tokens.expect("{");
    for (let name; (name = tokens.accept("parameter"));) {
      tokens.expect(":");
      setAttribute(node, search, name.text, this.word());
      if (!tokens.accept(";")) break;
    }
    tokens.expect("}");
  }

  private vectorRange(name: Token): Node {
    const command = this.tokens.expect("term");
    const keyword = upperAscii(command.text);
    if (/^(WITHIN|CONTAINS|INTERSECTS|DISJOINT)$/.test(keyword)) throw notEmulated("GEOSHAPE queries");
    const radius = this.number();
    if (keyword !== "VECTOR_RANGE") throw errorAt(command, "Syntax error: expecting vector similarity range command");
    const search = this.vectorSearch(name);
    this.tokens.expect("]");
    return { kind: "near", radius, ...search };
  }

  private vectorSearch(name: Token): VectorSearch {
    const parameter = this.tokens.expect("parameter").text;
    const field = this.fieldOf(name, "VECTOR") as FieldOf<"VECTOR">;
    return { field, parameter, blob: this.parameter(parameter), settings: [] };
  }

  private bound(): { value: number; excluded: boolean } {
    const { tokens } = this;
    const { kind, text } = tokens.peek();
    const given = kind === "parameter" && this.dialect > 1 ? this.parameter(text) : "";
    const inParameter = given[0] === "(" ? parseDouble(given.slice(1)) : undefined;
    const excluded = tokens.accept(inParameter === undefined ? "(" : "parameter") !== undefined;
    return { value: inParameter ?? this.number(), excluded };
  }

  private number(): number {
    const { tokens } = this;
    let sign = 1;
    while (tokens.accept("-")) sign = -sign;
    const parameter = this.dialect > 1 ? tokens.accept("parameter") : undefined;
    return (
      sign *
      (parameter ? this.numericParameter(parameter.text) : (parseLooseDouble(tokens.expect("number").text) ?? NaN))
    );
  }

  private numericParameter(name: Bytes): number {
    const value = parseDouble(this.parameter(name));
    if (value === undefined) throw invalid(`Invalid numeric value (${this.parameter(name)}) for parameter \`${name}\``);
    return value;
  }

  private parameter(name: Bytes): Bytes {
    const value = this.options.parameters.get(name);
    if (value === undefined) throw invalid(`No such parameter \`${name}\``);
    return value;
  }

  /** In dialect 1 a condition on an unknown field vanishes, and one on a field of another type matches nothing. */
  private unknown(name: Token): Node | undefined {
    return this.index.field(unescape(name.text)) ? { kind: "nothing" } : undefined;
  }
}

function setAttribute(node: Attributes, search: VectorSearch | undefined, name: Bytes, value: Bytes): void {
  const keyword = upperAscii(name);
  const checked = <T>(parsed: T, isValid: boolean): T => {
    if (!isValid) throw invalid(`Invalid value (${value}) for \`${name}\``);
    return parsed;
  };
  const boolean = (): boolean => checked(/^(true|1)$/i.test(value), /^(true|false|1|0)$/i.test(value));
  const number = parseDouble(value) ?? NaN;
  if (keyword === "WEIGHT") node.weight = checked(number, number >= 0);
  else if (keyword === "SLOP") node.slop = checked(number, Number.isInteger(number) && number >= -1);
  else if (keyword === "INORDER") node.inOrder = boolean();
  else if (keyword === "PHONETIC") throw invalid("field does not support phonetics");
  else if (search && VECTOR_SETTINGS.includes(keyword)) search.settings.push([name, value]);
  else if (!search || keyword !== "YIELD_DISTANCE_AS") throw invalid(`Invalid attribute ${name}`);
  else if (search.alias === undefined) search.alias = value;
  else throw invalid(`Distance field was specified twice for vector query: ${search.alias} and ${value}`);
}
