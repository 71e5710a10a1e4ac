import { type Bytes, ByteSet } from "../../../base/bytes.js";
import type { SearchModule } from "../../module.js";
import type { Filter, Proximity, QueryOptions } from "../../../search/query/query.js";
import type { SearchIndex } from "../../../search/search-index.js";
import { readRange, readTags } from "./conditions.js";
import { checkRange, invalid } from "../errors.js";
import type { Release } from "../releases.js";
import { Scanner } from "./scanner.js";
import { TextClauseReader } from "./text-clause.js";

/** Whatever `search.query-string-depth` allows, the stack must hold. */
const MAX_DEPTH = 1000;
const FIELD_NAME = /[^: \t-\r]*/y;
const ENDS_CONJUNCTION = new ByteSet("|)");
const WORD_CHARACTER = /[\w\x80-\xff]/;

/**
 *     alternatives = conjunction { "|" conjunction }
 *     conjunction  = { [ "-" ] ( "(" alternatives ")" | clause ) }
 *     clause       = "@" field ":" ( range | tags | text ) | text
 */
export class FilterParser {
  private readonly scanner: Scanner;
  private readonly textClauses: TextClauseReader;
  private readonly proximity: Proximity | undefined;
  /** Clauses, and the joints between them. */
  private size = 0;
  private endsInBar = false;

  constructor(
    text: Bytes,
    private readonly release: Release,
    private readonly search: SearchModule,
    private readonly index: SearchIndex,
    { verbatim, slop, inOrder }: QueryOptions,
  ) {
    this.scanner = new Scanner(text);
    this.textClauses = new TextClauseReader(this.scanner, search, index, verbatim);
    const mayOverlap = search.limits["proximity-inorder-compat-mode"];
    if (inOrder || slop !== undefined) this.proximity = { slop: slop ?? Infinity, inOrder, mayOverlap };
  }

  /** Undefined for an empty text. */
  parse(): Filter | undefined {
    if (this.isMatchAll()) return { kind: "all" };
    this.scanner.at = 0;
    const filter = this.alternatives(1);
    if (!this.scanner.done) throw this.scanner.unexpected();
    if (this.endsInBar) throw invalid("Missing OR term");
    return filter;
  }

  /** `*` or `(*)`. What begins like them and goes wrong has errors of its own. */
  private isMatchAll(): boolean {
    const { scanner } = this;
    const opened = scanner.accept("(");
    const starred = scanner.accept("*");
    const closed = opened && starred && scanner.accept(")");
    scanner.skipSpaces();
    if (scanner.next === ")" || (starred && (scanner.next === "*" || scanner.next === "("))) throw scanner.unexpected();
    if (starred && scanner.done && opened && !closed) throw invalid("Missing `)`");
    if (starred && !scanner.done && !this.release.hasText) throw scanner.unexpected();
    return starred && scanner.done;
  }

  /** Each `|` counts as a level, as each bracket does. */
  private alternatives(depth: number): Filter | undefined {
    let children: (Filter | undefined)[] = [];
    do {
      if (depth > Math.min(this.search.limits["query-string-depth"], MAX_DEPTH))
        throw invalid("Query string is too complex");
      children.push(this.conjunction(depth++));
    } while (this.scanner.accept("|"));
    // The old parser passes over a missing alternative. If that is the last, the query crashes the server when it runs.
    if (!this.release.hasText && children.some(Boolean)) {
      this.endsInBar ||= children.at(-1) === undefined;
      children = children.filter(Boolean);
    }
    if (children.length === 1 || (!this.release.hasText && !children[0])) return children[0];
    // The module joins them from the right, and counts each joint as it goes.
    const lastMissing = children.lastIndexOf(undefined);
    this.grow(Math.max(0, children.length - lastMissing - 2));
    if (!children.every((child) => child !== undefined)) throw invalid("Missing OR term");
    return { kind: "or", children, proximity: this.proximity };
  }

  private conjunction(depth: number): Filter | undefined {
    const { scanner } = this;
    let children: Filter[] = [];
    let followsGroup = false;
    for (scanner.skipSpaces(); !scanner.done && !scanner.sees(ENDS_CONJUNCTION); scanner.skipSpaces()) {
      const negated = this.acceptNegation();
      const isGroup = scanner.accept("(");
      const child = isGroup ? this.group(depth + 1) : this.clause();
      if (!child) continue;
      // `(a b) (c d)` is read as `a b (c d)`, which matters to SLOP.
      if (isGroup && children.length === 1 && children[0].kind === "and") children = [...children[0].children];
      if (!isGroup && followsGroup && children.length === 1 && children[0].kind === "phrase")
        children[0] = { ...children[0], bracketed: true };
      followsGroup = isGroup;
      children.push(negated ? { kind: "not", children: [child] } : child);
      if (children.length > 1) this.grow(1);
    }
    return children.length > 1 ? { kind: "and", children, proximity: this.proximity } : children[0];
  }

  private acceptNegation(): boolean {
    const { scanner } = this;
    if (!scanner.accept("-")) return false;
    if (WORD_CHARACTER.test(scanner.text.charAt(scanner.at - 2)) && WORD_CHARACTER.test(scanner.next))
      this.search.warn(
        "hyphen-negates",
        "Valkey Search reads a hyphen inside a word as NOT, so wi-fi finds wi without fi; " +
          'write a space or a phrase ("wi fi") instead.',
      );
    if (scanner.accept("|")) throw scanner.unexpected(scanner.at - 1);
    return true;
  }

  private group(depth: number): Filter | undefined {
    const { scanner } = this;
    const filter = this.alternatives(depth);
    if (!scanner.accept(")"))
      throw invalid(`Expected ')' after expression got '${scanner.next}'. Position: ${scanner.at}`);
    if (!filter && this.release.hasText) throw invalid(`Empty brackets detected at Position: ${scanner.at - 1}`);
    return filter;
  }

  /** A clause of nothing but stop words and punctuation is passed over, provided that another came before it. */
  private clause(): Filter | undefined {
    const { scanner } = this;
    const hasField = scanner.accept("@");
    if (!hasField && !this.release.hasText) throw scanner.unexpected(scanner.at, ", expecting `@`");
    const filter = hasField ? this.fieldClause() : this.textClauses.read(undefined);
    if (filter) this.grow(filter.kind === "phrase" ? filter.words.length + 1 : 1);
    else if (this.size === 0) throw invalid("Invalid Query Syntax");
    return filter;
  }

  private fieldClause(): Filter | undefined {
    const { scanner } = this;
    const alias = scanner.take(FIELD_NAME);
    if (!scanner.accept(":")) throw scanner.unexpected(scanner.at, ", expecting `:`");
    const field = this.index.field(alias)?.definition;
    if (scanner.accept("[")) {
      if (field?.type !== "NUMERIC") throw invalid(`\`${alias}\` is not indexed as a numeric field`);
      return readRange(scanner, field, this.release);
    }
    if (scanner.accept("{")) {
      if (field?.type !== "TAG") throw invalid(`\`${alias}\` is not indexed as a tag field`);
      return readTags(scanner, field, this.search.limits["tag-min-prefix-length"], this.release);
    }
    if (!this.release.hasText) throw invalid(`Expected '[', '{', got '${scanner.next}'. Position: ${scanner.at}`);
    return this.textClauses.read(alias);
  }

  private grow(nodes: number): void {
    const most = this.search.limits["query-string-terms-count"];
    if ((this.size += nodes) > most)
      checkRange(this.size, 0, most, `Query string is too complex: max number of terms can't exceed ${most}`);
  }
}
