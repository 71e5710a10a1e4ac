// FT.SEARCH: what it finds, and what it shows of that.
import type { Command } from "../../case.js";
import { cmd, counted, type Part, words } from "../../drawing/command.js";
import type { Dice } from "../../drawing/dice.js";
import { mistype, roughly } from "../../drawing/slips.js";
import { type Asked, Filters } from "./filters.js";
import { blobOf, type Shop } from "./shop.js";

const ALIASES = words("id code color size price title body");
const HARMLESS = ["DIALECT 2", "DIALECT 3", "LOCALONLY", "ALLSHARDS", "INCONSISTENT", "VERBATIM", "WITHSORTKEYS"];
const REFUSED = ["DIALECT 1", "WITHSCORES", "PARAMS 2 unused 1", "LANGUAGE english", "INKEYS 1 d:1", "SORTBY nothing"];

export class Searches {
  readonly filters: Filters;

  constructor(
    private readonly dice: Dice,
    private readonly shop: Shop,
  ) {
    this.filters = new Filters(dice, shop);
  }

  /** The keys of all matches. */
  keys(filter: string, options: Part = []): Command {
    const { query, params } = this.filters.all(filter);
    return cmd`FT.SEARCH idx ${query} ${params} NOCONTENT LIMIT 0 100 ${options}`;
  }

  /** The same, and never in a form that the release refuses. */
  accepted(filter: string): Command {
    if (this.shop.can.plainQueries) return this.keys(filter);
    const query = `${filter}=>[KNN 50 @v $q]`;
    return cmd`FT.SEARCH idx ${query} PARAMS 2 q ${blobOf(this.shop.vector())} NOCONTENT LIMIT 0 100`;
  }

  text(): Command {
    const { dice, filters } = this;
    const filter = filters.tree(() => filters.text(), dice.int(1, 2), dice.pick([0, 0, 0.3]));
    return this.keys(filter, dice.maybe(0.15, "VERBATIM"));
  }

  nearby(): Command {
    const { dice, filters } = this;
    const alternatives = (): string => `(${dice.several(2, 3, () => filters.text()).join("|")})`;
    const part = (): string => (dice.chance(0.25) ? alternatives() : filters.text());
    const slop = ["SLOP", dice.int(0, 4)];
    const options = [dice.pick([slop, "INORDER", [slop, "INORDER"]]), dice.maybe(0.15, "VERBATIM")];
    return this.keys(dice.chance(0.35) ? filters.any() : dice.several(2, 3, part).join(" "), options);
  }

  mistyped(): Command {
    const { dice, filters } = this;
    const { query, params } = dice.chance(0.25) ? filters.knn(undefined, 30) : filters.all(filters.any());
    const typed = dice.chance(0.3) ? mistype(dice, mistype(dice, query)) : mistype(dice, query);
    return cmd`FT.SEARCH idx ${typed} ${params} NOCONTENT LIMIT 0 100`;
  }

  /** The content of all matches, in no order. */
  whole(): Command {
    const { dice, filters } = this;
    const { query, params } = filters.all(dice.chance(0.15) ? "*" : filters.any());
    // Not among the options that get slips, which would make a timeout of a millisecond.
    const timeout = dice.maybe(0.2, ["TIMEOUT", dice.pick(["0", "9000", "60001", "-1"])]);
    return cmd`FT.SEARCH idx ${query} ${params} ${dice.chance(0.7) ? this.returned() : []} LIMIT 0 100 ${timeout}`;
  }

  /** Any query, in a way in which SORTBY works. */
  sorted(): Command {
    const { dice } = this;
    const field = dice.pick(ALIASES);
    const sortBy = ["SORTBY", field, dice.maybe(0.7, "ASC", "DESC")];
    // Only the matches that have the field have an order, and only among themselves.
    const isUnique = field === "id" || field === "code";
    const filter = isUnique
      ? this.filters.any()
      : field === "size" || field === "price"
        ? `@${field}:[0.05 3]`
        : "@id:[0 0]";
    const options = [
      sortBy,
      ["RETURN", counted(isUnique ? dice.some(ALIASES, 1, 3) : ["id"])],
      dice.maybe(0.2, "WITHSORTKEYS"),
    ];
    return isUnique
      ? cmd`FT.SEARCH idx ${filter} ${dice.shuffled([...options, this.page()])}`
      : cmd`FT.SEARCH idx ${filter} ${sortBy} RETURN 2 ${field} code LIMIT 0 100`;
  }

  /** A range gives its matches in order, and so the ties of a SORTBY have one too. */
  tied(): Command {
    const { dice } = this;
    const sortBy = ["SORTBY", dice.pick(["size", "price", "color", "title"]), dice.maybe(0.7, "ASC", "DESC")];
    return cmd`FT.SEARCH idx ${this.filters.byId()} ${sortBy} RETURN 1 id ${dice.maybe(0.7, this.page())}`;
  }

  /** Any options, since the matches have an order even where SORTBY is ignored. */
  shaped(asked: Asked): Command {
    const { dice } = this;
    const isKnn = asked.query.includes("KNN");
    const sortBy = ["SORTBY", dice.pick(isKnn ? [...ALIASES, "d"] : ["id", "code"]), dice.maybe(0.7, "ASC", "DESC")];
    const options = [
      asked.params,
      dice.maybe(0.6, this.returned(isKnn)),
      dice.maybe(0.6, this.page()),
      dice.maybe(this.shop.can.text ? 0.4 : 0.02, sortBy),
      dice.maybe(0.15, "NOCONTENT"),
      dice.maybe(0.3, dice.mostly(HARMLESS, REFUSED)).map(words),
    ];
    return roughly(dice, cmd`FT.SEARCH idx ${asked.query} ${dice.shuffled(options)}`, 0.2, 3);
  }

  private page(): Part {
    return ["LIMIT", this.dice.pick([0, 0, 0, 1, 3, 12, 40]), this.dice.pick([0, 1, 2, 5, 10, 100])];
  }

  private returned(withDistance = false): Part {
    const { dice, shop } = this;
    const others = ["nothing", "$", shop.identifierOf("price"), shop.identifierOf("color"), "__key", "v"];
    const names = [...ALIASES, ...(withDistance ? ["d", "__v_score"] : [])];
    const item = (): Part => [dice.mostly(names, others, 0.15), dice.maybe(0.15, ["AS", dice.pick(["x", "size"])])];
    return ["RETURN", counted(dice.several(0, 3, item))];
  }
}
