// One index with its documents: the ground on which a family draws its queries.
import { type Command, wordsOf } from "../../case.js";
import { cmd, counted, type Part, words } from "../../drawing/command.js";
import { type Dice, times } from "../../drawing/dice.js";
import { blobOf, DOCUMENTS, type ShopOptions } from "../valkey/shop.js";
import { NUMBERS, ODD_TAGS, ODD_VALUES, STOP_WORDS, TAGS, WORD_FAMILIES } from "../valkey/words.js";

export const TEXT_FIELDS = ["title", "body"];
export const FIELDS = [...TEXT_FIELDS, "color", "id", "size", "place", "area", "v"];

const INDEX_OPTIONS = [
  "STOPWORDS 0",
  "STOPWORDS 2 walk Oak",
  "NOFREQS",
  "NOHL",
  "NOOFFSETS",
  "NOFIELDS",
  "LANGUAGE french",
  "SCORE 0.5",
  "SCORE_FIELD size",
];
const GAPS = [" ", " ", " ", " ", ", ", ". ", "-", "\t", " (", "/"];

type Value = string | number[];

/** Its fields are `title` and `body` (TEXT), `color` (TAG), `id` and `size` (NUMERIC), `place`, `area` and `v`. */
export class Shop {
  readonly isJson: boolean;
  readonly indexesEmpty: boolean;
  readonly vocabulary: readonly string[];
  /** The words of each text that has been written, from which phrases are cut. */
  readonly texts: string[][] = [];
  private readonly oddness: number;
  private readonly options: readonly string[];

  constructor(
    private readonly dice: Dice,
    options: ShopOptions = {},
  ) {
    this.isJson = options.json ?? dice.chance(0.3);
    this.indexesEmpty = dice.chance(0.3);
    this.vocabulary = options.vocabulary ?? dice.some(WORD_FAMILIES, 3, 6).flat();
    this.oddness = options.oddness ?? 0.03;
    this.options = dice.maybe(0.3, ...INDEX_OPTIONS).flatMap(words);
  }

  /** The index comes first, since Redis scans older keys in the background and in no defined order. */
  *open(): Generator<Command> {
    // Only a small hash keeps the order of its fields.
    yield cmd`CONFIG SET hash-max-listpack-value 1000`;
    const create = this.create();
    yield create;
    if (wordsOf(create).includes("WITHSUFFIXTRIE")) yield* this.introductions();
    if (this.dice.chance(0.2)) yield this.synonyms();
    yield* this.dice.shuffled(times(DOCUMENTS, (id) => this.write(id)));
  }

  key(): string {
    return `d:${this.dice.int(0, DOCUMENTS - 1)}`;
  }

  identifierOf(alias: string): string {
    return this.isJson ? `$.${alias}` : alias;
  }

  synonyms(): Command {
    return cmd`FT.SYNUPDATE idx ${this.dice.int(1, 2)} SKIPINITIALSCAN ${this.dice.some(this.vocabulary, 1, 3)}`;
  }

  /** Sums of their products are exact, in whatever order they are taken. */
  vector(): number[] {
    return times(3, () => this.dice.int(-600, 1000) / 64);
  }

  place(): [longitude: number, latitude: number] {
    return [this.dice.int(900, 1100) / 100, this.dice.int(4900, 5100) / 100];
  }

  shape(): string {
    const [x, y, width, height] = times(4, (at) => this.dice.int(at < 2 ? 0 : 1, 6));
    if (this.dice.chance(0.3)) return `POINT(${x} ${y})`;
    const corners = [`${x} ${y}`, `${x} ${y + height}`, `${x + width} ${y + height}`, `${x + width} ${y}`];
    return `POLYGON((${[...corners.slice(0, this.dice.int(3, 4)), corners[0]].join(", ")}))`;
  }

  /** Writes a whole document, or over the fields that a hash has. */
  write(id: number): Command {
    const aliases = FIELDS.filter((alias) => alias !== "id" && this.dice.chance(0.85));
    if (!this.isJson) return cmd`HSET ${`d:${id}`} id ${id} ${aliases.map((alias) => [alias, this.stored(alias)])}`;
    const members = aliases.map((alias) => `,"${alias}":${this.json(alias)}`);
    return cmd`JSON.SET ${`d:${id}`} $ ${`{"id":${id}${members.join("")}}`}`;
  }

  change(key: string, alias: string): Command {
    return this.isJson
      ? cmd`JSON.SET ${key} ${`$.${alias}`} ${this.json(alias)}`
      : cmd`HSET ${key} ${alias} ${this.stored(alias)}`;
  }

  /** Words that are new in one document enter a suffix trie in an order that depends on all that the server has done. */
  private *introductions(): Generator<Command> {
    for (const word of [...this.vocabulary, ...STOP_WORDS])
      yield this.isJson
        ? cmd`JSON.SET d:0 $ ${JSON.stringify({ title: word, body: word })}`
        : cmd`HSET d:0 title ${word} body ${word}`;
  }

  private create(): Command {
    const { dice } = this;
    const flags = (list: string): Part => words(list).flatMap((flag) => dice.maybe(0.25, flag));
    const empty = this.indexesEmpty ? ["INDEXEMPTY"] : [];
    const sortable = (): Part => dice.maybe<Part>(0.35, "SORTABLE", ["SORTABLE", "UNF"]);
    const field = (alias: string, ...type: Part[]): Part => [this.identifierOf(alias), "AS", alias, type];
    const text = (alias: string): Part =>
      field(
        alias,
        "TEXT",
        dice.maybe<Part>(0.3, ["WEIGHT", 2], ["WEIGHT", 0.5]),
        flags("NOSTEM WITHSUFFIXTRIE INDEXMISSING"),
        dice.maybe<Part>(0.1, ["PHONETIC", "dm:en"]),
        empty,
        sortable(),
      );
    const vector = ["TYPE", "FLOAT32", "DIM", 3, "DISTANCE_METRIC", dice.pick(["L2", "IP", "COSINE"])];
    const fields = [
      ...TEXT_FIELDS.map(text),
      field(
        "color",
        "TAG",
        dice.maybe<Part>(0.5, ["SEPARATOR", ","]),
        flags("CASESENSITIVE WITHSUFFIXTRIE INDEXMISSING"),
        empty,
        sortable(),
      ),
      field("id", "NUMERIC", sortable()),
      field("size", "NUMERIC", flags("INDEXMISSING"), sortable()),
      field("place", "GEO", sortable()),
      field("area", "GEOSHAPE", "FLAT"),
      field("v", "VECTOR", "FLAT", counted(vector)),
    ];
    return cmd`FT.CREATE idx ON ${this.isJson ? "JSON" : "HASH"} PREFIX 1 d: ${this.options} SCHEMA ${dice.shuffled(fields)}`;
  }

  private valueFor(alias: string): Value {
    const { dice, oddness } = this;
    if (alias === "v") return dice.chance(oddness / 4) ? [1] : this.vector();
    if (alias === "area") return this.shape();
    if (alias === "place") return dice.chance(oddness / 4) ? "200,0" : this.place().join();
    if (alias === "color") return dice.several(1, 3, () => dice.mostly(TAGS, ODD_TAGS, 0.2)).join();
    if (!TEXT_FIELDS.includes(alias)) {
      const number = dice.mostly(NUMBERS, ODD_VALUES, oddness);
      // An endless score times zero is no number, and has no place in an order.
      return this.options.includes("SCORE_FIELD") && /inf/i.test(number) ? "1e9" : number;
    }
    const text = dice.several(dice.mostly([1], [0]), alias === "title" ? 4 : 10, () =>
      dice.mostly(this.vocabulary, STOP_WORDS),
    );
    if (text.length > 0) this.texts.push(text);
    return text.map((word) => (dice.chance(0.1) ? word.toUpperCase() : word) + dice.pick(GAPS)).join("");
  }

  private stored(alias: string): Part {
    const value = this.valueFor(alias);
    return Array.isArray(value) ? blobOf(value) : value;
  }

  private json(alias: string): string {
    const one = (): string => {
      const value = this.valueFor(alias);
      const isNumber =
        (alias === "size" || alias === "id") && /^-?(0|[1-9]\d*)(\.\d+)?(e-?\d\d?)?$/.test(String(value));
      return isNumber ? String(value) : JSON.stringify(value);
    };
    if (this.dice.chance(this.oddness)) return this.dice.pick(["null", "null", "true", "{}"]);
    // A list among numbers fails a sort, and which list the error names depends on the order of the comparisons.
    const mayBeSeveral = !["v", "area", "size", "id"].includes(alias);
    return mayBeSeveral && this.dice.chance(0.12) ? `[${this.dice.several(1, 3, one).join()}]` : one();
  }
}
