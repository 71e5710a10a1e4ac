import type { Command } from "../wire/command.js";
import { type Document, PRICE_LIMIT, TEXT_INDEX } from "./documents.js";
import { type Draw, listOf } from "./draw.js";

export interface Query {
  readonly filter: string;
  readonly command: Command;
}

/** By kind, which is also the name of their row. */
export type Queries = Readonly<Record<string, readonly Query[]>>;

const QUERIES_PER_KIND = 5000;
const TWO_LONG_WORDS = /\b[a-z]{6,} [a-z]{6,}\b/g;
const MEAN_PRICE_BY_KIND = "LOAD 2 @kind @price GROUPBY 1 @kind REDUCE AVG 1 @price AS mean".split(" ");

const request = (name: string, filter: string, options: Command): Query => ({
  filter,
  command: [name, TEXT_INDEX, filter, ...options, "DIALECT", 2],
});

const search = (filter: string, ...options: Command): Query => request("FT.SEARCH", filter, options);

export const countMatches = (filter: string): Command => search(filter, "LIMIT", 0, 0).command;

/** Words come from the text itself, so each is asked for about as often as it occurs. */
function queryMakers(documents: readonly Document[], draw: Draw): Record<string, () => Query> {
  const phrases = documents.flatMap(({ body }) => body.match(TWO_LONG_WORDS) ?? []);
  const phrase = (): string => draw.oneOf(phrases);
  const word = (): string => phrase().split(" ")[0];
  const tag = (): string => `@kind:{${draw.oneOf(documents).kind}}`;
  const prices = (width: number): string => {
    const lowest = draw.below(PRICE_LIMIT - width);
    return `@price:[${lowest} ${lowest + width}]`;
  };
  return {
    term: () => search(word()),
    and: () => search(phrase()),
    or: () => search(listOf(3, word).join(" | ")),
    phrase: () => search(`"${phrase()}"`),
    prefix: () => search(`${word().slice(0, 4)}*`),
    suffix: () => search(`@title:*${word().slice(-4)}`),
    fuzzy: () => search(`%${word()}%`),
    "text not tag": () => search(`${word()} -${tag()}`),
    "tag and range": () => search(`${tag()} ${prices(10_000)}`),
    sorted: () => search(prices(2000), "SORTBY", "price", "DESC"),
    aggregate: () => request("FT.AGGREGATE", prices(2000), MEAN_PRICE_BY_KIND),
  };
}

export function makeQueries(documents: readonly Document[], draw: Draw): Queries {
  const makers = Object.entries(queryMakers(documents, draw));
  return Object.fromEntries(makers.map(([kind, make]) => [kind, listOf(QUERIES_PER_KIND, make)]));
}
