// Work of the size and shape that applications have: long articles, JSON, large vectors, and plain commands.
import type { Command } from "../wire/command.js";
import type { Document } from "./documents.js";
import { Draw, listOf } from "./draw.js";

/** Writes that build up data are `pipelined` once; the others are sent round and round, one at a time. */
export interface Row {
  readonly name: string;
  readonly pace: "pipelined" | "steady";
  readonly commands: readonly Command[];
}

export interface Application {
  readonly name: string;
  readonly create?: Command;
  readonly rows: readonly Row[];
}

const QUERIES = 2000;
const PROBES = 500;
const DIMENSIONS = 768;
/** Embeddings vary in far fewer directions than they have dimensions. */
const DIRECTIONS = 48;
const TOPICS = 60;

const RATE_LIMITER = `
  local hits = redis.call('INCR', KEYS[1])
  if hits == 1 then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end
  local notes = {}
  for step = 1, 10 do notes[step] = cjson.encode({ hits = hits, step = step }) end
  return #table.concat(notes)`;

const words = (line: string): string[] => line.split(" ").filter(Boolean);
const search = (query: string, options = ""): Command => ["FT.SEARCH", "app", query, ...words(`${options} DIALECT 2`)];

const pipelined = (name: string, count: number, make: (position: number) => Command): Row => ({
  name,
  pace: "pipelined",
  commands: listOf(Math.ceil(count), make),
});

const steady = (name: string, make: (position: number) => Command, count = QUERIES): Row => ({
  name,
  pace: "steady",
  commands: listOf(count, make),
});

/** Running text, and words and pairs of words that occur in it. */
class Prose extends Draw {
  private readonly pairs: readonly string[];

  constructor(private readonly documents: readonly Document[]) {
    super();
    const pairs = documents.flatMap(({ body }) => body.match(/\b[a-z]{5,} [a-z]{5,}\b/g) ?? []);
    this.pairs = pairs.filter((pair) => !/\bthe(ir|re|se)\b/.test(pair));
  }

  sentences(count: number): string {
    const first = this.below(this.documents.length - count);
    return listOf(count, (at) => this.documents[first + at].body).join(". ");
  }

  pair(): string {
    return this.oneOf(this.pairs);
  }

  word(): string {
    return this.pair().split(" ")[0];
  }
}

function articles(prose: Prose, count: number): Application {
  const write = (id: number): Command => [
    ...["HSET", `article:${id}`, "title", prose.sentences(1).slice(0, 60), "body", prose.sentences(40)],
    ...["site", `s${prose.below(50)}`, "time", prose.below(1e6)],
  ];
  const titles = (query: string, options = ""): Command => search(query, `${options} RETURN 1 title`);
  return {
    name: "articles",
    create: words("FT.CREATE app PREFIX 1 article: SCHEMA title TEXT body TEXT site TAG time NUMERIC"),
    rows: [
      pipelined("ingest", count, write),
      steady("term, whole page", () => search(prose.word())),
      steady("phrase", () => titles(`"${prose.pair()}"`)),
      steady("slop", () => titles(prose.pair(), "SLOP 5")),
      steady("as you type", () => titles(`${prose.word()} ${prose.word().slice(0, 3)}*`)),
      steady("newest first", () => titles(prose.word(), "SORTBY time DESC")),
      steady("write, then query", (turn) =>
        turn % 2 === 0 ? write(prose.below(count)) : titles(`${prose.word()} | ${prose.word().slice(0, 4)}*`),
      ),
    ],
  };
}

function products(prose: Prose, count: number): Application {
  const anyKey = (): string => `product:${prose.below(count)}`;
  const product = (): string =>
    JSON.stringify({
      name: prose.sentences(1).slice(0, 50),
      about: prose.sentences(3),
      brand: `b${prose.below(200)}`,
      price: prose.below(50_000) / 100,
      stock: {
        count: prose.below(100),
        stores: listOf(3, () => ({ id: prose.below(900), open: prose.below(2) === 0 })),
      },
    });
  const fields = { name: "TEXT", about: "TEXT", brand: "TAG", price: "NUMERIC", "stock.count": "NUMERIC" };
  const schema = Object.entries(fields).flatMap(([path, type]) => [`$.${path}`, "AS", path.replace(/.*\./, ""), type]);
  const bands = words(
    "LOAD 2 @brand @price APPLY floor(@price/100) AS band GROUPBY 1 @band REDUCE COUNT 0 AS n SORTBY 2 @n DESC DIALECT 2",
  );
  return {
    name: "JSON",
    create: [...words("FT.CREATE app ON JSON PREFIX 1 product: SCHEMA"), ...schema],
    rows: [
      pipelined("ingest", count, (id) => ["JSON.SET", `product:${id}`, "$", product()]),
      steady("filter, whole page", () => search(`@brand:{b${prose.below(200)}} @price:[100 300]`)),
      steady("text, sorted", () => search(prose.word(), "SORTBY price RETURN 2 name price")),
      steady("facets", () => ["FT.AGGREGATE", "app", prose.word(), ...bands]),
      steady("get a path", () => ["JSON.GET", anyKey(), "$.stock.stores[*].id"]),
      pipelined("change a number", (2 * count) / 3, () => ["JSON.NUMINCRBY", anyKey(), "$.stock.count", 1]),
    ],
  };
}

function embeddings(draw: Draw): () => Buffer {
  const offset = (): number => draw.fraction() * 2 - 1;
  const directions = listOf(DIRECTIONS, () => Float32Array.from({ length: DIMENSIONS }, offset));
  const topics = listOf(TOPICS, () => listOf(DIRECTIONS, offset));
  return () => {
    const vector = Float32Array.from({ length: DIMENSIONS }, () => offset() / 2);
    for (const [at, centre] of draw.oneOf(topics).entries()) {
      const weight = centre + 1.2 * offset();
      for (let axis = 0; axis < DIMENSIONS; axis++) vector[axis] += weight * directions[at][axis];
    }
    return Buffer.from(vector.buffer);
  };
}

function passages(prose: Prose, count: number): Application {
  const embedding = embeddings(prose);
  const anyUser = (): string => `u${prose.below(100)}`;
  const nearest = (filter: string): Command => [
    ...search(`${filter}=>[KNN 10 @v $q AS distance]`, "RETURN 2 body distance"),
    ...["PARAMS", 2, "q", embedding()],
  ];
  const vector = `v VECTOR HNSW 8 TYPE FLOAT32 DIM ${DIMENSIONS} DISTANCE_METRIC COSINE EF_RUNTIME 50`;
  return {
    name: "retrieval",
    create: words(`FT.CREATE app PREFIX 1 passage: SCHEMA body TEXT user TAG time NUMERIC ${vector}`),
    rows: [
      pipelined("ingest", count, (id) => [
        ...["HSET", `passage:${id}`, "body", prose.sentences(8), "user", anyUser(), "time", prose.below(1000)],
        ...["v", embedding()],
      ]),
      steady("nearest", () => nearest("*"), PROBES),
      steady("one user's", () => nearest(`@user:{${anyUser()}}`), PROBES),
      steady("a third of all", () => nearest("@time:[0 333]"), PROBES),
      pipelined("replace", 0.15 * count, () => ["HSET", `passage:${prose.below(count)}`, "v", embedding()]),
    ],
  };
}

function core(draw: Draw, count: number): Application {
  const anyKey = (): string => `session:${draw.below(count / 2)}`;
  return {
    name: "core",
    rows: [
      pipelined("set and get", 3 * count, (turn) =>
        turn % 2 ? ["GET", anyKey()] : ["SET", anyKey(), "value", "EX", 900],
      ),
      pipelined("sorted set", 2 * count, (turn) =>
        turn % 4
          ? ["ZADD", "scores", draw.below(1e6), `player${draw.below(count)}`]
          : words("ZRANGE scores 0 9 WITHSCORES"),
      ),
      steady("script", () => ["EVAL", RATE_LIMITER, 1, `limit:${draw.below(100)}`, 60_000]),
    ],
  };
}

/** Their sizes follow the number of short documents. */
export function makeApplications(documents: readonly Document[]): Application[] {
  const prose = new Prose(documents);
  const tenth = Math.ceil(documents.length / 10);
  return [articles(prose, tenth), products(prose, 3 * tenth), passages(prose, tenth), core(prose, documents.length)];
}
