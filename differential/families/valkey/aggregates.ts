// FT.AGGREGATE: its stages and its expressions.
import { type Command, wordsOf } from "../../case.js";
import { cmd, counted, type Part, words } from "../../drawing/command.js";
import type { Dice } from "../../drawing/dice.js";
import { mistype, roughly } from "../../drawing/slips.js";
import { Filters } from "./filters.js";
import type { Shop } from "./shop.js";

const OPERATORS = words("+ - * / ^ < <= == != >= > && ||");
const OF_NUMBER = words("abs ceil floor sqrt log log2 exp");
const OF_TEXT = words("upper lower strlen exists");
const OF_TIME = words("minute hour day month year dayofweek dayofmonth dayofyear monthofyear");
const CONSTANTS = [...words(`0 1 -1 2 2.5 1e3 .5 +inf +nan 0x10 0x.8 "" "3" "red" 'Re' "a\\"b" "é"`), '" 1"'];
const TIMES = words("0 59.9 -1 -86401 951782400 1709251199 4102444800 @id*1e7");
const FORMATS = [...words("%F %T %Y-%m-%d %d/%m/%y %j %a,%b %s %H:%M %e%% %U-%V %I%p %Z%z %#a%#Z %^b%-d"), "%A %B"];
const DATES = words("2024-02-29 1999-12-31T23:59:59Z 05/03/21 12:30 123 never");
const REDUCERS = words("SUM AVG MIN MAX STDDEV COUNT_DISTINCT");
const EXTRAS = ["DIALECT 3", "DIALECT 4", "DIALECT 1", "VERBATIM", "SLOP 0", "ADDSCORES", "LOAD 1 @v", "LOAD 1 x"];

/** A real server puts the rows that lack a key into any group whose hash happens to be like theirs. */
const groupBy = (...keys: string[]): Part => [
  keys.map((key) => ["FILTER", `exists(${key})`]),
  "GROUPBY",
  counted(keys),
];

export class Aggregates {
  private readonly filters: Filters;

  constructor(
    private readonly dice: Dice,
    private readonly shop: Shop,
  ) {
    this.filters = new Filters(dice, shop);
  }

  /** One expression over a few rows. */
  expression(): Command {
    const { dice } = this;
    const written = this.over(["@size", "@price", "@color", "@id"], dice.int(1, 3));
    const expression = dice.chance(0.15) ? mistype(dice, written) : written;
    const stage = dice.chance(0.75) ? ["APPLY", expression, "AS", "x"] : ["FILTER", expression];
    const first = dice.int(0, 15);
    return cmd`FT.AGGREGATE idx ${`@id:[${first} ${first + 4}]`} LOAD 4 @id @size @price @color ${stage}`;
  }

  /** Functions of the lists that TOLIST makes. */
  lists(): Command {
    const reducers = words("REDUCE TOLIST 1 @id AS ids REDUCE TOLIST 1 @code AS codes REDUCE COUNT 0 AS n");
    const expression = this.over(["@ids", "@codes", "@n"], this.dice.int(1, 2));
    return cmd`FT.AGGREGATE idx ${this.filters.byId()} LOAD 3 @id @code @color ${groupBy("@color")} ${reducers} APPLY ${expression} AS x`;
  }

  /** The stages see their rows in a defined order until GROUPBY, and again once they have been sorted. */
  pipeline(): Command {
    const { dice, filters } = this;
    const isKnn = dice.chance(0.2);
    const { query, params } = isKnn ? filters.knn() : { query: filters.byId(), params: [] };
    const loaded = ["id", "code", ...dice.some(["size", "price", "color", "__key", "title"], 1, 5)];
    const names = ["@id", "@code", "@size", "@price", "@color"];
    const load =
      dice.chance(0.1) && !this.shop.isJson
        ? ["LOAD", "*"]
        : ["LOAD", counted(loaded.map((name) => dice.pick(["@", ""]) + name))];
    const stages = [...dice.several(0, 2, (at) => this.rowStage(names, at)), ...dice.maybe(0.5, this.grouping(names))];
    // A distance in brackets is no number to the comparison, which then allows for no rounding.
    const extras = dice.maybe(0.2, ...EXTRAS.filter((extra) => !isKnn || !/DIALECT [34]/.test(extra))).map(words);
    const command = cmd`FT.AGGREGATE idx ${query} ${params} ${dice.chance(0.9) ? [load, stages] : [stages, load]} ${extras}`;
    return roughly(dice, command, 0.2, 3);
  }

  /** Stages upon groups, groups of groups, and expressions and parameters wherever a name may stand. */
  chain(): Command {
    const { dice } = this;
    const number = (name: string): string =>
      dice.pick([name, name, `${name}*2`, `-1*${name}`, `floor(${name}/3)`, `${name}+$p`, `(${name}>4)`]);
    const reduce = (name: string, alias: string): Part => [
      ["REDUCE", dice.pick(REDUCERS.filter((reducer) => reducer !== "STDDEV")), 1, number(name)],
      ["AS", alias],
    ];
    const key = dice.pick(["floor(@id/4)", "@id>7", "substr(@code,0,2)", "strlen(@code)", "upper(@code)"]);
    const grouped = ["APPLY", key, "AS", "k", "GROUPBY", 1, "@k", reduce("@id", "r"), words("REDUCE MIN 1 @id AS id")];
    const direction = (): Part => dice.pick(["ASC", "DESC"]);
    const sortBy = ["SORTBY", counted([number("@r"), direction(), "@id", direction()])];
    const later = dice.oneOf<Part>(
      () => [sortBy, dice.maybe(0.5, ["MAX", dice.int(0, 4)]), "LIMIT", dice.int(0, 2), dice.int(0, 4)],
      () => ["FILTER", `${number("@r")}>${dice.int(0, 9)}`],
      () => ["APPLY", this.over(["@k", "@r", "@id"], 1), "AS", dice.pick(["x", "r", "k", "code"])],
      () => [words("APPLY @id>3 AS half GROUPBY 1 @half"), reduce("@id", dice.pick(["s", "r", "half"]))],
    );
    const stages = cmd`${grouped} ${later}`;
    const params = dice.maybe(wordsOf(stages).join().includes("$p") ? 0.9 : 0.02, ["PARAMS", 2, "p", dice.int(0, 3)]);
    return cmd`FT.AGGREGATE idx ${this.filters.byId()} ${params} LOAD 2 id code ${stages}`;
  }

  /** Reducers of expressions, and of the lists that an earlier GROUPBY has made. */
  reductions(): Command {
    const { dice } = this;
    const ofRow = dice.pick(["@id>7", "!@size", "exists(@price)", "@id&&@size", "floor(@id/3)", "substr(@code,0,2)"]);
    const first = [words("APPLY floor(@id/4) AS k GROUPBY 1 @k REDUCE TOLIST 1"), ofRow, words("AS l")];
    // Which list comes first is undefined, so no reducer that could tell.
    const again = [
      words("APPLY @k>1 AS half GROUPBY 1 @half REDUCE"),
      dice.pick(words("TOLIST COUNT_DISTINCT SUM")),
      1,
      "@l",
    ];
    const later = dice.pick([
      [],
      again,
      words("GROUPBY 1 @l REDUCE COUNT 0"),
      ["APPLY", this.over(["@l", "@k"], 1), "AS", "x"],
    ]);
    return cmd`FT.AGGREGATE idx ${this.filters.byId()} LOAD 4 id code size price ${first} ${later}`;
  }

  /** A SORTBY that has to choose among ties. The group at the end shows its choice to a comparison that allows any. */
  ties(): Command {
    const { dice } = this;
    const key = dice.pick(["floor(@id/5)", "@id>9", "strlen(@code)", "substr(@code,0,2)"]);
    const sortBy = ["SORTBY", 2, key, dice.pick(["ASC", "DESC"]), dice.maybe(0.7, ["MAX", dice.int(2, 25)])];
    const shown = cmd`LIMIT 0 ${dice.int(2, 9)} APPLY 1 AS k GROUPBY 1 @k REDUCE SUM 1 @id*@id AS squares`;
    return cmd`FT.AGGREGATE idx ${this.filters.byId()} LOAD 2 id code ${sortBy} ${shown}`;
  }

  /** Any query, whose rows have no order. */
  counts(): Command {
    const totals = [groupBy("@color"), words("REDUCE COUNT 0 AS n REDUCE SUM 1 @id AS total")];
    const stage = this.dice.pick([[], totals, words("SORTBY 2 @code DESC")]);
    return cmd`FT.AGGREGATE idx ${this.dice.chance(0.1) ? "*" : this.filters.any()} LOAD 4 __key id code color ${stage}`;
  }

  private rowStage(names: string[], at: number): Part {
    const { dice } = this;
    const sortKey = [dice.pick(["@id", "@code"]), dice.maybe(0.7, "ASC", "DESC")];
    return dice.oneOf<Part>(
      () => ["APPLY", this.over(names, 1), "AS", dice.mostly([`x${at}`], ["title", "__key"])],
      () => ["FILTER", this.over(names, 1)],
      () => ["SORTBY", counted(sortKey), dice.maybe(0.5, ["MAX", dice.pick([0, 3, 50])])],
      () => ["LIMIT", dice.pick([0, 0, 1, 4]), dice.pick([0, 2, 6, 50])],
    );
  }

  private grouping(names: readonly string[]): Part {
    const { dice } = this;
    const reduction = (): Part =>
      dice.mostly<Part>(
        [["COUNT", 0], ...REDUCERS.map((reducer) => [reducer, 1, dice.pick(names)])],
        [
          ["TOLIST", 1, dice.pick(names)],
          [
            "FIRST_VALUE",
            counted([dice.pick(names), dice.maybe(0.7, ["BY", "@code", dice.maybe(0.5, "ASC", "desc")])]),
          ],
        ],
        0.2,
      );
    const reductions = dice.several(0, 3, (at) => ["REDUCE", reduction(), dice.maybe(0.8, ["AS", `r${at}`])]);
    return [groupBy(...dice.some(["@color", "@size", "@price"], 1, 2)), reductions];
  }

  private over(names: readonly string[], depth: number): string {
    const { dice } = this;
    if (depth === 0) return dice.pick(dice.chance(0.6) ? names : CONSTANTS);
    const part = (): string => this.over(names, dice.int(0, depth - 1));
    const binary = (): string => [part(), dice.pick(OPERATORS), part()].join(dice.pick([" ", " ", ""]));
    const text = (): string => (this.shop.can.latest ? part() : dice.pick(["@id", ...CONSTANTS]));
    const format = (): string => dice.maybe(0.8, `, "${dice.pick(FORMATS)}"`).join("");
    return dice.oneOf(
      binary,
      binary,
      () => `(${binary()})`,
      () => `!${part()}`,
      () => `${dice.pick(OF_NUMBER)}(${part()})`,
      () => `${dice.pick(OF_TEXT)}(${text()})`,
      () => `${dice.pick(["startswith", "contains", "concat"])}(${text()}, ${text()})`,
      () => `substr(${text()}, ${dice.int(-3, 3)}, ${dice.int(-2, 3)})`,
      () => `${dice.pick(OF_TIME)}(${dice.pick(TIMES)})`,
      () =>
        this.shop.can.latest && dice.chance(0.5)
          ? `parsetime("${dice.pick(DATES)}"${format()})`
          : `timefmt(${dice.pick(TIMES)}${format()})`,
    );
  }
}
