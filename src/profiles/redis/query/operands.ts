import { type Bytes, lowerAscii, upperAscii, upToNul } from "../../../base/bytes.js";
import { lowerCase, lowerCaseInPlace } from "../../../search/analysis/case-folding.js";
import type { DefectPolicy } from "../../defect.js";
import { invalid, laterFeature } from "../arguments.js";
import type { RedisIndex } from "../indexing/redis-index.js";
import { parseDecimal, parseWhole } from "../numbers.js";
import type { FieldOf, RedisField } from "../schema.js";
import { errorAt, stemOf, type Token, type TokenKind, Tokens, unescapeWord } from "./lexer.js";
import type { Attributes, Pattern, VectorSearch } from "./nodes.js";
import type { Options } from "./options.js";
import { Parameters } from "./parameters.js";

type Affix = Exclude<Pattern, { kind: "term" | "fuzzy" }>;

const VECTOR_SETTINGS = ["EF_RUNTIME", "EPSILON", "HYBRID_POLICY", "BATCH_SIZE"];

function setAttribute(node: Attributes, search: VectorSearch | undefined, name: Bytes, value: Bytes): void {
  const keyword = upperAscii(name);
  const checked = <T>(parsed: T | undefined, isValid: (parsed: T) => boolean): T => {
    if (parsed === undefined || !isValid(parsed)) throw invalid(`Invalid value (${value}) for \`${name}\``);
    return parsed;
  };
  const boolean = (): boolean => /^(true|1)$/i.test(checked(value, (text) => /^(true|false|1|0)$/i.test(text)));
  checked(value, (text) => text !== "");
  if (keyword === "WEIGHT") node.weight = checked(parseDecimal(value), (weight) => !(weight < 0));
  else if (keyword === "SLOP") node.slop = checked(parseWhole(value), (slop) => slop >= -1);
  else if (keyword === "INORDER") node.inOrder = boolean();
  else if (keyword === "PHONETIC") node.phonetic = boolean();
  else if (search && keyword === "YIELD_DISTANCE_AS") search.yieldsAs = value;
  else if (search && VECTOR_SETTINGS.includes(keyword)) search.settings.push([name, value]);
  else if (search && keyword === "SHARD_K_RATIO") throw laterFeature("$SHARD_K_RATIO", "8.2");
  else throw invalid(`Invalid attribute ${name}`);
}

/** Reads the smallest parts of a query: names of fields, words, patterns and attributes. */
export class OperandReader {
  protected readonly tokens: Tokens;
  protected readonly parameters: Parameters;
  /** The tokens that can stand for a word. */
  protected readonly wordKinds: TokenKind[];

  constructor(
    protected readonly text: Bytes,
    protected readonly policy: DefectPolicy,
    protected readonly index: RedisIndex,
    private readonly options: Options,
    /** Dialect 1 has no parameters, and passes over fields that it does not know. */
    protected readonly dialect: number,
  ) {
    this.tokens = new Tokens(text, dialect, (word) => this.isStopWord(word));
    this.parameters = new Parameters(options.parameters);
    this.wordKinds = dialect === 1 ? ["term", "number", "stop-word"] : ["term", "number", "quoted", "parameter"];
  }

  protected isStopWord(word: Bytes): boolean {
    return !this.options.keepsStopWords && this.index.text.analyzer.isStopWord(lowerCaseInPlace(word));
  }

  /** A word of the query as the index stores it. */
  protected normalize(word: Bytes): Bytes {
    return this.index.text.analyzer.queryTokens(unescapeWord(word)).join("");
  }

  protected fieldOf<Type extends RedisField["type"]>(token: Token, type: Type): FieldOf<Type> | undefined {
    const field = this.dialect === 1 ? this.index.definitionOf(unescapeWord(token.text)) : this.anyField(token);
    if (field?.type === type) return field as FieldOf<Type>;
    if (this.dialect > 1) throw errorAt({ ...token, text: unescapeWord(token.text) }, `Expected a ${type} field`);
    return undefined;
  }

  protected anyField(token: Token): RedisField {
    const text = unescapeWord(token.text);
    const field = this.index.definitionOf(text);
    if (!field) throw errorAt({ ...token, text }, "Unknown field");
    return field;
  }

  /** The text of a word, a number or a parameter. */
  protected word(): Bytes {
    const { kind, text } = this.tokens.expect(...this.wordKinds);
    return kind === "parameter" ? upToNul(this.parameters.bytes(text)) : text;
  }

  /** For an affix or a wildcard. Only the latter keeps its escapes. */
  protected pattern(token: Token, convert: (word: Bytes) => Bytes): Affix {
    const { stem, opens, closes, isParameter } = stemOf(token);
    const written = isParameter ? upToNul(this.parameters.bytes(stem)) : stem;
    if (token.kind === "wildcard") return { kind: "wildcard", word: convert(written), written };
    const kind = !opens ? "prefix" : closes ? "infix" : "suffix";
    const unescaped = isParameter ? written : closes ? unescapeWord(`${written}*`).slice(0, -1) : unescapeWord(written);
    return { kind, word: convert(unescaped), written: unescaped };
  }

  protected textPattern(token: Token): Pattern {
    const pattern = this.pattern(token, lowerCase);
    if (pattern.kind === "wildcard")
      return { ...pattern, word: unescapeWildcard(pattern.word), written: unescapeWildcard(pattern.written ?? "") };
    if (!stemOf(token).isParameter) return pattern;
    const written = this.normalize(pattern.written ?? "");
    return { ...pattern, word: lowerCase(written), written };
  }

  /** After `=>`. A clause that has vanished takes any attributes. */
  protected attributes(node: Attributes | undefined, search: VectorSearch | undefined): void {
    const { tokens } = this;
    const given: [name: Bytes, value: Bytes][] = [];
    tokens.expect("{");
    do {
      const name = tokens.accept("parameter");
      if (!name) continue;
      tokens.expect(":");
      const { kind, text } = this.dialect > 1 ? tokens.expect(...this.wordKinds) : tokens.expect("term", "number");
      given.push([name.text, kind === "parameter" ? upToNul(this.parameters.require(text)) : text]);
    } while (tokens.accept(";"));
    tokens.expect("}");
    if (node) for (const [name, value] of given) setAttribute(node, search, name, value);
  }
}

/** No backslash makes a `*` or a `?` stand for itself. */
export const unescapeWildcard = (text: Bytes): Bytes => text.replace(/\\([^]?)/g, "$1");

export const isKeyword = ({ text }: Token, keyword: string): boolean => lowerAscii(text) === keyword;
