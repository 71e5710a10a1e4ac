// One index with its documents: the ground on which a family draws its queries.
import { noteBuffer, type Text } from "../../../src/transfer/notation.js";
import type { Command } from "../../case.js";
import { cmd, counted, type Part, words } from "../../drawing/command.js";
import { type Dice, times } from "../../drawing/dice.js";
import type { Compat } from "../../emulator.js";
import { NUMBERS, ODD_TAGS, ODD_VALUES, STOP_WORDS, TAGS, WORD_FAMILIES } from "./words.js";

export const DOCUMENTS = 20;

/** What a release has. A family draws the rest seldom, since it only brings refusals. */
export interface Abilities {
  readonly text: boolean;
  readonly plainQueries: boolean;
  /** `*` alone, lists, and expressions that do not crash on a nil or read memory that was never set. */
  readonly latest: boolean;
}

const ABILITIES: Readonly<Partial<Record<Compat, Abilities>>> = {
  valkey: { text: true, plainQueries: true, latest: true },
  "valkey-1.2": { text: true, plainQueries: true, latest: false },
  "valkey-1.1": { text: false, plainQueries: true, latest: false },
  "valkey-1.0": { text: false, plainQueries: false, latest: false },
};

export const abilitiesOf = (compat: Compat): Abilities | undefined => ABILITIES[compat];

export interface ShopOptions {
  readonly json?: boolean;
  /** By default, a few families of English words. */
  readonly vocabulary?: readonly string[];
  /** How often a value is odd, and may not fit its field. */
  readonly oddness?: number;
}

type Value = string | number[];

const TEXT_OPTIONS = [
  "NOSTOPWORDS",
  "STOPWORDS 2 walk Oak",
  "MINSTEMSIZE 6",
  "MINSTEMSIZE 1",
  "PUNCTUATION ,.!",
  "NOSTEM",
];
const GAPS = [" ", " ", " ", " ", ", ", ". ", "-", "\n", " (", "/"];

export const blobOf = (numbers: readonly number[]): Text => noteBuffer(Buffer.from(new Float32Array(numbers).buffer));

/**
 * Its fields are `title` and `body` (TEXT), `color` and `code` (TAG), `id`, `size` and `price` (NUMERIC), and `v`.
 * Every document has an `id` and a `code` of its own, which is how a query gets a defined order.
 */
export class Shop {
  readonly can: Abilities;
  readonly isJson: boolean;
  readonly vocabulary: readonly string[];
  /** The words of each text that has been written, from which phrases are cut. */
  readonly texts: string[][] = [];
  private readonly oddness: number;
  private readonly dimensions: number;
  private readonly separator: string;
  private readonly priceName: string;

  constructor(
    private readonly dice: Dice,
    compat: Compat,
    options: ShopOptions = {},
  ) {
    this.can = abilitiesOf(compat) as Abilities;
    this.isJson = options.json ?? dice.chance(0.3);
    this.vocabulary = options.vocabulary ?? dice.some(WORD_FAMILIES, 3, 6).flat();
    this.oddness = options.oddness ?? 0.1;
    this.dimensions = dice.int(2, 4);
    this.separator = dice.mostly([","], [";", "|", " "], 0.3);
    this.priceName = dice.pick(["price", "cost"]);
  }

  /** Creates the index before, after or among its documents. */
  *open(): Generator<Command> {
    const writes = this.dice.shuffled(times(DOCUMENTS, (id) => this.write(id)));
    yield* writes.toSpliced(this.dice.mostly([0], [DOCUMENTS / 2, DOCUMENTS], 0.3), 0, this.create());
  }

  keyOf(id: number): string {
    return `d:${id}`;
  }

  /** Where a document has the field. */
  identifierOf(alias: string): string {
    const name = alias === "price" ? this.priceName : alias;
    return this.isJson ? `$.${name}` : name;
  }

  /** No two distances are near enough for rounding to change their order. */
  vector(): number[] {
    return times(this.dimensions, () => Math.round(this.dice.fraction() * 16_000 - 6000) / 1024);
  }

  /** Writes a whole document, or over the fields that a hash has. */
  write(id: number): Command {
    const aliases = ["title", "body", "color", "size", "price", "v"].filter(() => this.dice.chance(0.85));
    const code = `c${(id * 7) % DOCUMENTS}`;
    const entries = [
      ["id", String(id)],
      ["code", code],
      ...aliases.map((alias) => [alias, this.valueOf(alias)]),
    ] as const;
    const named = entries.map(
      ([alias, value]) => [alias === "price" ? this.priceName : (alias as string), value] as const,
    );
    if (!this.isJson) return cmd`HSET ${this.keyOf(id)} ${named.map(([name, value]) => [name, this.stored(value)])}`;
    return cmd`JSON.SET ${this.keyOf(id)} $ ${`{${named.map(([name, value]) => `"${name}":${this.json(value)}`).join()}}`}`;
  }

  change(id: number, alias: string): Command {
    const [key, identifier, value] = [this.keyOf(id), this.identifierOf(alias), this.valueOf(alias)];
    return this.isJson
      ? cmd`JSON.SET ${key} ${identifier} ${this.json(value)}`
      : cmd`HSET ${key} ${identifier} ${this.stored(value)}`;
  }

  private create(): Command {
    const { dice } = this;
    const field = (alias: string, ...type: Part[]): Part => {
      const identifier = this.identifierOf(alias);
      return [identifier, identifier === alias ? [] : ["AS", alias], type];
    };
    const text = (alias: string): Part =>
      field(alias, "TEXT", dice.maybe(0.7, "WITHSUFFIXTRIE"), dice.maybe(0.2, "NOSTEM"));
    const [algorithm, ...tuning] = dice.pick([["FLAT"], ["HNSW", "EF_RUNTIME", "100"]]);
    const vector = [
      "TYPE",
      "FLOAT32",
      "DIM",
      this.dimensions,
      "DISTANCE_METRIC",
      dice.pick(["L2", "IP", "COSINE"]),
      tuning,
    ];
    const fields = [
      ...(this.can.text ? [text("title"), text("body")] : []),
      field("color", "TAG", "SEPARATOR", this.separator, dice.maybe(0.25, "CASESENSITIVE")),
      field("code", "TAG"),
      ...["id", "size", "price"].map((alias) => field(alias, "NUMERIC")),
      field("v", "VECTOR", algorithm, counted(vector)),
    ];
    const options = this.can.text ? dice.maybe(0.4, ...TEXT_OPTIONS).map(words) : [];
    return cmd`FT.CREATE idx ON ${this.isJson ? "JSON" : "HASH"} PREFIX 1 d: ${options} SCHEMA ${dice.shuffled(fields)}`;
  }

  private valueOf(alias: string): Value {
    const { dice, oddness } = this;
    if (alias === "v") return dice.chance(oddness / 2) ? [1] : this.vector();
    if (alias === "color")
      return dice.several(1, 3, () => dice.mostly(TAGS, ODD_TAGS, 2 * oddness)).join(this.separator);
    if (alias === "size" || alias === "price") return dice.mostly(NUMBERS, ODD_VALUES, oddness);
    const text = dice.several(1, alias === "title" ? 4 : 10, () => dice.mostly(this.vocabulary, STOP_WORDS));
    this.texts.push(text);
    return text.map((word) => (dice.chance(0.1) ? word.toUpperCase() : word) + dice.pick(GAPS)).join("");
  }

  private stored(value: Value): Text {
    return Array.isArray(value) ? blobOf(value) : value;
  }

  private json(value: Value): string {
    const isNumber = typeof value === "string" && /^-?(0|[1-9]\d*)(\.\d+)?(e-?\d\d?)?$/.test(value);
    return isNumber ? value : JSON.stringify(value);
  }
}
