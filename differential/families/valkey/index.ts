// The search commands of the Valkey profiles.
import type { Command } from "../../case.js";
import { cmd } from "../../drawing/command.js";
import { type Dice, times } from "../../drawing/dice.js";
import type { Family } from "../family.js";
import { Aggregates } from "./aggregates.js";
import { drawDistances, drawHoldings, drawNames, drawSigns } from "./corners.js";
import { drawKeyspace } from "./keyspace.js";
import { drawCreate, drawSchemas } from "./schemas.js";
import { Searches } from "./searches.js";
import { drawSetting } from "./settings.js";
import { type Abilities, abilitiesOf, Shop, type ShopOptions } from "./shop.js";
import { drawTimes } from "./times.js";
import { drawMishaps, drawUnevenJson, drawUpkeep } from "./upkeep.js";
import { drawUsers } from "./users.js";
import { FOREIGN_WORDS, SIMILAR_WORDS } from "./words.js";

const QUERIES = 150;

interface Ground {
  readonly dice: Dice;
  readonly shop: Shop;
  readonly searches: Searches;
  readonly aggregates: Aggregates;
}

interface Recipe {
  readonly needs?: keyof Abilities;
  readonly shop?: (dice: Dice) => ShopOptions;
  readonly draw: (ground: Ground) => Iterable<Command>;
}

/** Many queries on one index. */
const asking =
  (ask: (ground: Ground) => Command): Recipe["draw"] =>
  (ground) => [...ground.shop.open(), ...times(QUERIES, () => ask(ground))];

function reply({ dice, shop, searches }: Ground): Command {
  if (dice.chance(0.3)) return shop.can.text && dice.chance(0.6) ? searches.sorted() : searches.whole();
  return searches.shaped(searches.filters.all(searches.filters.byId()));
}

function* underSettings({ dice, shop, searches, aggregates }: Ground): Generator<Command> {
  yield* shop.open();
  for (let round = 0; round < 20; round++) {
    yield* drawSetting(dice);
    yield* [drawCreate(dice, shop.can, `i${round}`), searches.whole(), searches.shaped(searches.filters.knn("*"))];
    if (shop.can.text) yield* [searches.nearby(), aggregates.expression()];
  }
}

/** Caps so low that a small index reaches them. */
function* underCaps({ dice, shop, searches }: Ground): Generator<Command> {
  yield* shop.open();
  yield cmd`CONFIG SET search.max-term-expansions ${dice.int(1, 4)}`;
  const { filters } = searches;
  yield* times(QUERIES, () =>
    dice.oneOf(
      () => searches.text(),
      () => searches.nearby(),
      () => searches.keys(filters.any()),
      () => searches.shaped(filters.knn()),
    ),
  );
  yield cmd`CONFIG SET search.max-nonvector-search-results-fetched ${dice.int(0, 9)}`;
  yield* times(20, () => cmd`FT.SEARCH idx ${filters.any()} LIMIT 0 0`);
}

const RECIPES: Readonly<Record<string, Recipe>> = {
  schemas: { draw: ({ dice, shop }) => drawSchemas(dice, shop.can) },
  text: { needs: "text", draw: asking(({ searches }) => searches.text()) },
  proximity: { needs: "text", draw: asking(({ searches }) => searches.nearby()) },
  scripts: {
    needs: "text",
    shop: (dice) => ({ vocabulary: dice.some(FOREIGN_WORDS, 24) }),
    draw: asking(({ searches }) => searches.keys(searches.filters.text())),
  },
  filters: { draw: asking(({ searches }) => searches.keys(searches.filters.any())) },
  typos: { draw: asking(({ searches }) => searches.mistyped()) },
  replies: { draw: asking(reply) },
  vectors: { draw: asking(({ searches }) => searches.shaped(searches.filters.knn())) },
  stages: {
    needs: "plainQueries",
    draw: asking(({ dice, aggregates }) => (dice.chance(0.8) ? aggregates.pipeline() : aggregates.counts())),
  },
  expressions: {
    needs: "plainQueries",
    shop: () => ({ oddness: 0.25 }),
    draw: asking(({ dice, shop, aggregates }) =>
      dice.chance(shop.can.latest ? 0.15 : 0.01) ? aggregates.lists() : aggregates.expression(),
    ),
  },
  upkeep: { draw: ({ dice, shop, searches }) => [...shop.open(), ...drawUpkeep(dice, shop, searches)] },
  mishaps: { draw: ({ dice, shop, searches }) => drawMishaps(dice, shop, searches) },
  documents: { draw: ({ dice, shop }) => drawUnevenJson(dice, shop) },
  keyspace: { draw: ({ dice, shop }) => drawKeyspace(dice, shop.can) },
  names: { draw: ({ dice, shop }) => drawNames(dice, shop.can) },
  signs: { draw: ({ dice, shop }) => drawSigns(dice, shop.can) },
  distances: { draw: ({ dice }) => drawDistances(dice) },
  holdings: { needs: "latest", draw: ({ dice }) => drawHoldings(dice) },
  chains: { needs: "plainQueries", draw: asking(({ aggregates }) => aggregates.chain()) },
  reductions: { needs: "latest", draw: asking(({ aggregates }) => aggregates.reductions()) },
  ties: {
    needs: "plainQueries",
    draw: asking(({ dice, shop, searches, aggregates }) =>
      shop.can.text && dice.chance(0.5) ? searches.tied() : aggregates.ties(),
    ),
  },
  times: { needs: "latest", draw: ({ dice }) => drawTimes(dice) },
  users: { draw: ({ dice }) => drawUsers(dice) },
  caps: { needs: "text", shop: () => ({ vocabulary: SIMILAR_WORDS }), draw: underCaps },
  settings: { draw: underSettings },
};

export const valkeyFamilies: readonly Family[] = Object.entries(RECIPES).map(([name, recipe]) => ({
  name: `ft.${name}`,
  group: "search",
  appliesTo(compat) {
    const can = abilitiesOf(compat);
    return can !== undefined && (!recipe.needs || can[recipe.needs]);
  },
  draw(dice, compat) {
    const shop = new Shop(dice, compat, recipe.shop?.(dice));
    return recipe.draw({ dice, shop, searches: new Searches(dice, shop), aggregates: new Aggregates(dice, shop) });
  },
}));
