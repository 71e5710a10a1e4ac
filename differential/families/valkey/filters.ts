// Query strings.
import type { Part } from "../../drawing/command.js";
import type { Dice } from "../../drawing/dice.js";
import { blobOf, DOCUMENTS, type Shop } from "./shop.js";
import { escaped, NUMBERS, ODD_TAGS, STOP_WORDS, TAGS } from "./words.js";

const ODD_BOUNDS = ["-inf", "+inf", "inf", "1e2", "-0", ".5", "3.", "+2", "1e-7"];

/** A query, and the options that it needs. */
export interface Asked {
  readonly query: string;
  readonly params: Part;
}

export class Filters {
  constructor(
    private readonly dice: Dice,
    private readonly shop: Shop,
  ) {}

  /** The one plain query whose matches come in a defined order: that of their ids. */
  byId(): string {
    return this.dice.chance(0.6) ? "@id:[0 99]" : `@id:[${this.dice.int(0, 8)} ${this.dice.int(8, DOCUMENTS)}]`;
  }

  range(): string {
    const { dice } = this;
    const [low, high] = dice.some(NUMBERS, 2).sort((a, b) => Number(a) - Number(b));
    const bound = (usual: string): string => dice.mostly([""], ["("], 0.25) + dice.mostly([usual], ODD_BOUNDS, 0.15);
    return `@${dice.pick(["size", "price", "id"])}:[${bound(low)}${dice.mostly([" "], [",", "  ", " , "])}${bound(high)}]`;
  }

  tags(): string {
    const { dice } = this;
    const tag = (): string => {
      const written = dice.mostly(TAGS, ODD_TAGS, 0.2);
      const spelled = dice.mostly([written], [written.toUpperCase(), escaped(written), escaped(written)], 0.3);
      return dice.chance(0.15) ? `${spelled.slice(0, dice.int(1, 3))}*` : spelled;
    };
    return `@color:{${dice.several(1, 3, tag).join(dice.pick(["|", " | "]))}}`;
  }

  condition(): string {
    return this.dice.chance(0.5) ? this.range() : this.tags();
  }

  word(): string {
    const { dice } = this;
    const letters = Array.from(dice.pick(this.shop.vocabulary));
    const part = (from: number, to?: number): string => escaped(letters.slice(from, to).join(""));
    const marks = "%".repeat(dice.pick([1, 1, 2, 3]));
    const term = (): string => dice.mostly([part(0)], [part(0).toUpperCase(), letters.join(""), dice.pick(STOP_WORDS)]);
    const misspelt = (): string =>
      escaped(letters.toSpliced(dice.int(1, 4), dice.int(0, 1), ...dice.maybe(0.5, "e")).join(""));
    const expansions = [
      () => `${part(0, dice.int(1, 4))}*`,
      () => `*${part(-dice.int(1, 3))}`,
      () => marks + misspelt() + marks,
    ];
    return this.inField(dice.chance(0.65) ? term() : dice.oneOf(...expansions));
  }

  phrase(): string {
    const { dice } = this;
    const text = dice.pick(this.shop.texts);
    const start = dice.int(0, Math.max(0, text.length - 2));
    return this.inField(
      `"${text
        .slice(start, start + dice.int(1, 3))
        .map(escaped)
        .join(" ")}"`,
    );
  }

  text(): string {
    return this.dice.chance(0.8) ? this.word() : this.phrase();
  }

  /** Conjunctions, alternatives and negations of what `leaf` gives. */
  tree(leaf: () => string, depth: number, negationChance: number): string {
    const { dice } = this;
    const part = (): string => {
      const isGroup = depth > 1 && dice.chance(0.4);
      const inner = isGroup ? `(${this.tree(leaf, depth - 1, negationChance)})` : leaf();
      return dice.chance(negationChance) ? `-${inner}` : inner;
    };
    const joint = dice.pick([" ", " ", " | "]);
    return dice.several(1, 3, part).reduce((query, next) => query + dice.mostly([joint], [" ", "|"]) + next);
  }

  /** Of all that the release has. */
  any(): string {
    const { dice } = this;
    const leaf = (): string => (dice.chance(this.shop.can.text ? 0.55 : 0.01) ? this.text() : this.condition());
    return this.tree(leaf, dice.int(1, 3), dice.pick([0, 0, 0.25]));
  }

  knn(filter = this.dice.chance(0.4) ? "*" : `(${this.any()})`, k = this.dice.pick([1, 3, 5, 12, 30])): Asked {
    const { dice } = this;
    const isGiven = dice.chance(0.15);
    const extras = dice.shuffled([...dice.maybe(0.4, " AS d"), ...dice.maybe(0.15, " EF_RUNTIME 150")]).join("");
    return {
      query: `${filter}${dice.mostly(["=>"], [" => "])}[KNN ${isGiven ? "$k" : k} @v $q${extras}]`,
      params: ["PARAMS", isGiven ? 4 : 2, "q", blobOf(this.shop.vector()), isGiven ? ["k", k] : []],
    };
  }

  /** Finds all that the filter does, also in a release that takes nothing but a KNN. */
  all(filter: string): Asked {
    return this.shop.can.plainQueries || this.dice.chance(0.03) ? { query: filter, params: [] } : this.knn(filter, 50);
  }

  private inField(text: string): string {
    return this.dice.chance(0.25) ? `@${this.dice.pick(["title", "body", "body"])}:${text}` : text;
  }
}
