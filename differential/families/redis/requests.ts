// FT.SEARCH and FT.AGGREGATE around a query.
import type { Command } from "../../case.js";
import { cmd, counted, type Part, words } from "../../drawing/command.js";
import type { Dice } from "../../drawing/dice.js";
import { mistype, roughly } from "../../drawing/slips.js";
import { Query } from "./queries.js";
import { FIELDS, type Shop, TEXT_FIELDS } from "./shop.js";

const SCORERS = words("TFIDF TFIDF.DOCNORM BM25 BM25STD DISMAX DOCSCORE");
const PLAIN_FIELDS = ["title", "color", "id", "size"];
const UNARY = words(`abs ceil floor sqrt log log2 exp upper lower strlen to_number to_str exists split`);
/** These are never given the result of arithmetic, since C does not define the time of a NaN. */
const OF_TIMES = words("timefmt day hour minute month dayofweek dayofmonth dayofyear year monthofyear");
const OPERATORS = words("+ - * / % ^ == != < <= > >= && ||");
const LITERALS = words(`0 1 2 -3 2.5 1e3 1700000000 'red' "5" '' 'a,b'`);
const REDUCERS = words("SUM MIN MAX AVG STDDEV COUNT_DISTINCT COUNT_DISTINCTISH TOLIST FIRST_VALUE");

type Ask = (query: Query) => string;

export class Requests {
  constructor(
    private readonly dice: Dice,
    private readonly shop: Shop,
  ) {}

  command(name: string, ask: Ask, options: Part = [], dialect?: number): Command {
    const query = new Query(this.dice, this.shop, dialect);
    const text = ask(query);
    return cmd`${name} idx ${text} ${options} ${query.options}`;
  }

  /** All keys that match, in order, and mostly with their scores. */
  keys(ask: Ask): Command {
    const { dice } = this;
    const scoring = dice.chance(0.6)
      ? ["WITHSCORES", dice.maybe<Part>(0.5, ["SCORER", dice.pick(SCORERS)]), dice.maybe(0.1, "EXPLAINSCORE")]
      : [];
    const options = dice.maybe<Part>(
      0.25,
      "VERBATIM",
      "NOSTOPWORDS",
      "INORDER",
      ["SLOP", dice.int(0, 3)],
      ["INFIELDS", 1, dice.pick(TEXT_FIELDS)],
      ["INKEYS", counted(dice.several(1, 6, () => this.shop.key()))],
      ["LANGUAGE", "french"],
      ["FILTER", "size", dice.pick(["-inf", "(1", "2"]), dice.int(2, 10)],
      ["GEOFILTER", "place", this.shop.place(), dice.int(20, 120), "km"],
    );
    return this.command("FT.SEARCH", ask, ["NOCONTENT", scoring, options, "LIMIT", 0, 30]);
  }

  shaped(): Command {
    const { dice, shop } = this;
    const returned = dice
      .some(FIELDS, 0, 3)
      .map((alias) => dice.mostly<Part>([alias], [shop.identifierOf(alias), [alias, "AS", "x"]], 0.3));
    const options = [
      ...dice.maybe<Part>(0.6, ["RETURN", counted(returned)]),
      ...dice.maybe<Part>(0.5, ["SORTBY", dice.pick(PLAIN_FIELDS), dice.maybe(0.6, "ASC", "DESC")]),
      ...dice.maybe<Part>(0.7, ["LIMIT", dice.int(0, 3), dice.int(0, 5)]),
      ...dice.some(words("NOCONTENT WITHSCORES WITHSORTKEYS WITHPAYLOADS WITHCOUNT"), 0, 2),
    ];
    return roughly(
      dice,
      this.command("FT.SEARCH", (query) => query.any(1), dice.shuffled(options)),
      0.12,
      3,
    );
  }

  excerpted(): Command {
    const { dice } = this;
    const fields = (): Part => dice.maybe<Part>(0.4, ["FIELDS", counted(dice.some(TEXT_FIELDS, 1, 2))]);
    const sizes = ["FRAGS", "LEN"].map((name) => dice.maybe<Part>(0.6, [name, dice.int(1, 4)]));
    const options = dice.some<Part>(
      [
        ["HIGHLIGHT", fields(), dice.maybe<Part>(0.3, ["TAGS", "[", "]"])],
        ["SUMMARIZE", fields(), sizes],
      ],
      1,
      2,
    );
    return this.command("FT.SEARCH", (query) => query.text(1), ["RETURN", counted(TEXT_FIELDS), options]);
  }

  nearest(): Command {
    const { dice } = this;
    const order = dice.maybe<Part>(0.7, ["SORTBY", dice.pick(["d", "d", "id"]), dice.maybe(0.3, "DESC")]);
    const options = dice.chance(0.8) ? ["RETURN", 2, "d", "id", order] : undefined;
    return this.command(
      options ? "FT.SEARCH" : "FT.AGGREGATE",
      (query) => query.knn(),
      options,
      dice.pick([2, 2, 3, 4]),
    );
  }

  pipeline(): Command {
    const { dice } = this;
    let names = dice.some(PLAIN_FIELDS, 1, 4);
    if (dice.chance(0.05)) return this.command("FT.AGGREGATE", (query) => query.any(1), ["LOAD", "*"]);
    const load = ["LOAD", counted(names.map((name) => `@${name}`))];
    const property = (): string => `@${dice.mostly(names, PLAIN_FIELDS, 0.05)}`;
    const group = (): Part => {
      const keys = dice.some(names, 0, 2);
      const reducers = dice.several(0, 2, (at) => ["REDUCE", this.reducer(property), "AS", `r${at}`]);
      names = [...keys, ...reducers.map((_, at) => `r${at}`)];
      if (names.length === 0) names = ["id"];
      return ["GROUPBY", counted(keys.map((name) => `@${name}`)), reducers];
    };
    const stages = dice.several(0, 3, (at) =>
      dice.oneOf<Part>(
        group,
        () => [
          "SORTBY",
          counted(dice.several(1, 2, () => [property(), dice.maybe(0.6, "ASC", "DESC")])),
          dice.maybe<Part>(0.3, ["MAX", dice.int(1, 20)]),
        ],
        () => ["APPLY", this.expression(property, 1), "AS", (names = [...names, `a${at}`]).at(-1) as string],
        () => ["FILTER", dice.pick([`exists(${property()})`, `${property()} > 2`, this.expression(property, 1)])],
        () => ["LIMIT", dice.int(0, 3), dice.int(0, 12)],
      ),
    );
    const options = [dice.maybe(0.1, "ADDSCORES", "VERBATIM"), dice.maybe<Part>(0.85, load), stages];
    return roughly(
      dice,
      this.command("FT.AGGREGATE", (query) => (dice.chance(0.5) ? "*" : query.any(1)), options),
      0.1,
      3,
    );
  }

  computed(): Command {
    const { dice } = this;
    const expression = this.expression(() => `@${dice.pick(PLAIN_FIELDS)}`, 2);
    const stages = [
      "LOAD",
      counted(PLAIN_FIELDS),
      "APPLY",
      dice.chance(0.1) ? mistype(dice, expression) : expression,
      "AS",
      "x",
    ];
    const id = dice.int(0, 19);
    return this.command("FT.AGGREGATE", () => `@id:[${id} ${id}]`, stages);
  }

  private reducer(property: () => string): Part {
    const { dice } = this;
    return dice.oneOf<Part>(
      () => ["COUNT", 0],
      () => [dice.pick(REDUCERS), 1, property()],
      () => [dice.pick(REDUCERS), 1, property()],
      () => ["QUANTILE", 2, property(), dice.pick([0, 0.25, 0.5, 0.9, 1])],
      () => ["FIRST_VALUE", counted([property(), "BY", property(), dice.maybe(0.6, "ASC", "DESC")])],
    );
  }

  private expression(property: () => string, depth: number): string {
    const { dice } = this;
    if (depth === 0) return dice.chance(0.6) ? property() : dice.pick(LITERALS);
    const part = (): string => this.expression(property, dice.int(0, depth - 1));
    return dice.oneOf(
      () => `${part()} ${dice.pick(OPERATORS)} ${part()}`,
      () => `${dice.pick(["", "!"])}(${part()} ${dice.pick(OPERATORS)} ${part()})`,
      () => `${dice.pick(UNARY)}(${part()})`,
      () => `${dice.pick(OF_TIMES)}(${dice.chance(0.5) ? property() : dice.int(0, 2e9)})`,
      () => `${dice.pick(["startswith", "contains", "split"])}(${part()}, ${part()})`,
      () =>
        dice.pick([
          `substr(${part()}, ${dice.int(-3, 3)}, ${dice.int(-2, 5)})`,
          `format("%s:%s", ${part()}, ${part()})`,
        ]),
    );
  }
}
