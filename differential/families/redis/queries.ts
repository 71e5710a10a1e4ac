import { counted, type Part, words } from "../../drawing/command.js";
import type { Dice } from "../../drawing/dice.js";
import { mistype } from "../../drawing/slips.js";
import { blobOf } from "../valkey/shop.js";
import { escaped, NUMBERS, ODD_TAGS, STOP_WORDS, TAGS } from "../valkey/words.js";
import { type Shop, TEXT_FIELDS } from "./shop.js";

const ATTRIBUTES = [
  "$weight: 2",
  "$weight: 0.5",
  "$weight: 3",
  "$slop: 1",
  "$slop: 0; $inorder: true",
  "$inorder: true",
];

/** One query, in one dialect, with the parameters that it names. */
export class Query {
  private readonly parameters: Part[] = [];

  constructor(
    private readonly dice: Dice,
    private readonly shop: Shop,
    private readonly dialect = dice.pick([1, 2, 2, 2, 3, 4]),
  ) {}

  /** What follows the query in a command. */
  get options(): Part {
    const parameters = this.parameters.length > 0 ? ["PARAMS", counted(this.parameters)] : [];
    return [parameters, this.dialect === 1 ? [] : ["DIALECT", this.dialect]];
  }

  /** Of words alone. */
  text(depth = 2): string {
    return this.combined(depth, () => (this.dice.chance(0.25) ? this.inFields() : this.term()));
  }

  any(depth = 2): string {
    if (this.dice.chance(0.08)) return "*";
    return this.combined(depth, () =>
      this.dice.oneOf(
        () => this.text(0),
        () => this.condition(),
        () => this.condition(),
      ),
    );
  }

  /** A union as long as the words of a question, which is how RedisVL asks for them. */
  crowd(): string {
    const union = this.dice.several(18, 30, () => this.word()).join(" | ");
    return this.dice.pick([union, `~(${union})`, `(${union}) ${this.condition()}`]);
  }

  mistyped(): string {
    return mistype(this.dice, this.dice.chance(0.15) ? this.knn() : this.any());
  }

  /** Yields the distance as `d`. */
  knn(): string {
    const { dice } = this;
    const filter = dice.chance(0.4) ? "*" : `(${this.any(1)})`;
    const clause = `KNN ${this.given(String(dice.int(0, 12)))} @v ${this.parameter(blobOf(this.shop.vector()))}`;
    return dice.pick([`${filter}=>[${clause} AS d]`, `${filter}=>[${clause}]=>{$yield_distance_as: d}`]);
  }

  private combined(depth: number, leaf: () => string): string {
    const { dice } = this;
    if (depth === 0 || dice.chance(0.25)) return dice.mostly([""], ["-", "-", "~"], 0.15) + leaf();
    const part = (): string => this.combined(depth - 1, leaf);
    const joined = dice.several(2, 3, part).join(dice.pick([" ", " ", "|", " | "]));
    return dice.oneOf(
      () => joined,
      () => `(${joined})`,
      () => `${dice.mostly([""], ["-", "~"], 0.4)}(${joined})`,
      () => (dice.chance(0.4) ? `(${joined})=>{${dice.pick(ATTRIBUTES)}}` : joined),
    );
  }

  private word(): string {
    return this.dice.mostly(this.shop.vocabulary, STOP_WORDS, 0.05);
  }

  private term(): string {
    const { dice } = this;
    const chars = Array.from(this.word());
    const [start, end] = [chars.slice(0, dice.int(1, 4)).join(""), chars.slice(-dice.int(1, 4)).join("")];
    if (dice.chance(0.55)) return this.given(escaped(chars.join("")));
    const marks = "%".repeat(dice.mostly([1], [2, 3], 0.2));
    return dice.oneOf(
      () => this.phrase(),
      () => `${escaped(start)}*`,
      () => `*${escaped(end)}${dice.pick(["", "*"])}`,
      () => marks + escaped(chars.toSpliced(dice.int(0, chars.length), dice.int(0, 1), "a").join("")) + marks,
      () =>
        this.dialect > 1 ? `w'${escaped(start)}${dice.pick(["*", "?", "*?", `*${escaped(end)}`])}'` : this.phrase(),
    );
  }

  private phrase(): string {
    const text = this.dice.pick(this.shop.texts);
    const from = this.dice.int(0, text.length - 1);
    return `"${text
      .slice(from, from + this.dice.int(1, 3))
      .map(escaped)
      .join(" ")}"`;
  }

  private inFields(): string {
    const { dice } = this;
    const terms = dice.chance(0.6) ? this.term() : `(${this.combined(1, () => this.term())})`;
    return `@${dice.some(TEXT_FIELDS, 1, 2).join("|")}:${this.shop.indexesEmpty && dice.chance(0.05) ? '""' : terms}`;
  }

  private condition(): string {
    const { dice, shop } = this;
    const number = (): string => this.given(dice.pick(NUMBERS));
    const bound = (endless: string): string => (dice.chance(0.2) ? endless : dice.mostly([""], ["("], 0.25) + number());
    const field = dice.pick(["size", "id"]);
    if (this.dialect === 1 || dice.chance(0.75))
      return dice.oneOf(
        () => `@color:{${dice.several(1, 2, () => this.tag()).join(dice.pick(["|", " | "]))}}`,
        () => `@color:{${this.tag()}}`,
        () => `@${field}:[${bound("-inf")} ${bound("+inf")}]`,
        () => `@${field}:[${dice.int(-2, 4)} ${dice.int(4, 20)}]`,
        () => `@place:[${shop.place().join(" ")} ${dice.int(20, 120)} ${dice.pick(["km", "mi"])}]`,
      );
    return dice.oneOf(
      () => `@${field}${dice.pick(words("== != < <= > >="))}${number()}`,
      () => this.region(),
      () => `ismissing(@${dice.pick(["size", "color", "title"])})`,
    );
  }

  private region(): string {
    const { dice, shop } = this;
    return dice.chance(0.6)
      ? `@area:[${dice.pick(words("WITHIN CONTAINS INTERSECTS DISJOINT"))} ${this.parameter(shop.shape())}]`
      : `@v:[VECTOR_RANGE ${dice.int(0, 300)} ${this.parameter(blobOf(shop.vector()))}]`;
  }

  private tag(): string {
    const { dice } = this;
    const tag = dice.mostly(TAGS, ODD_TAGS, 0.2);
    if (dice.chance(0.7)) return tag === "" ? (this.shop.indexesEmpty ? '""' : "x") : this.given(escaped(tag));
    const [start, end] = [escaped(tag.slice(0, 2)), escaped(tag.slice(-2))];
    return dice.pick([`${start}*`, `*${end}`, `*${end}*`, `"${tag} x"`, `w'${start}*'`, tag]);
  }

  /** In the query, or now and then as a parameter. */
  private given(value: string): string {
    return this.dialect > 1 && this.dice.chance(0.08) ? this.parameter(value) : value;
  }

  private parameter(value: Part): string {
    const name = `p${this.parameters.length}`;
    this.parameters.push([name, value]);
    return `$${name}`;
  }
}
