// Several indexes in several databases, and the commands that carry keys from one to another.
import type { Command } from "../../case.js";
import { cmd, counted, type Part, words } from "../../drawing/command.js";
import type { Dice } from "../../drawing/dice.js";
import { type Abilities, blobOf } from "./shop.js";

const KEYS = words("a:1 a:2 a:b:1 b:1 b:2 c");
const INDEXES = words("i j k");

class Keyspace {
  private db = 0;

  constructor(
    private readonly dice: Dice,
    private readonly can: Abilities,
  ) {}

  create(): Command {
    const { dice, can } = this;
    const isJson = dice.chance(0.35);
    const field = (name: string, type: string): Part => [isJson ? [`$.${name}`, "AS"] : [], name, words(type)];
    const fields = [
      field("v", "VECTOR FLAT 6 TYPE FLOAT32 DIM 1 DISTANCE_METRIC L2"),
      field("g", "TAG"),
      field("n", "NUMERIC"),
      can.text ? field("t", "TEXT") : [],
    ];
    const prefixes = dice.maybe(0.8, ["PREFIX", counted(dice.some(["a:", "a:b", "b:"], 1, 2))]);
    const skips = dice.maybe(can.text ? 0.2 : 0, "SKIPINITIALSCAN");
    return cmd`FT.CREATE ${dice.pick(INDEXES)} ON ${isJson ? "JSON" : "HASH"} ${prefixes} ${skips} SCHEMA ${fields}`;
  }

  write(): Command {
    const { dice } = this;
    const [key, tag, number] = [dice.pick(KEYS), dice.pick(["x", "y", "x,y"]), dice.int(0, 9)];
    const [name, place] = [dice.pick(words("g n t v other")), dice.fraction()];
    const hash = ["g", tag, "n", number, "t", tag, "v", blobOf([place])];
    const json = JSON.stringify({ g: tag, n: number, t: tag, v: [place] });
    return dice.pick([
      cmd`HSET ${key} ${hash}`,
      cmd`HMSET ${key} ${hash}`,
      cmd`HSET ${key} other 1`,
      cmd`HSETEX ${key} PX 900000 FIELDS 1 g ${tag}`,
      cmd`HGETDEL ${key} FIELDS 1 ${name}`,
      cmd`HGETEX ${key} PXAT 1 FIELDS 1 ${name}`,
      cmd`HINCRBYFLOAT ${key} n 0.5`,
      cmd`HDEL ${key} g n t v other`,
      cmd`JSON.SET ${key} $ ${json}`,
      cmd`JSON.MSET ${key} . ${json}`,
      cmd`JSON.NUMMULTBY ${key} .n 2`,
      cmd`JSON.FORGET ${key} ${dice.pick(["$", `$.${name}`])}`,
      cmd`JSON.CLEAR ${key}`,
      cmd`JSON.ARRPOP ${key} $.v`,
      cmd`EVAL ${"return redis.call('HSET', KEYS[1], unpack(ARGV))"} 1 ${key} ${hash}`,
    ]);
  }

  move(): Command[] {
    const { dice } = this;
    const [from, to] = dice.some(KEYS, 2);
    const other = 1 - this.db;
    return dice.oneOf(
      () => [cmd`${dice.pick(["RENAME", "RENAMENX"])} ${from} ${to}`],
      () => [cmd`COPY ${from} ${to} ${dice.maybe(0.5, "REPLACE")}`],
      // Valkey 9.1.0 leaves the connection in the database of the target.
      () => [cmd`COPY ${from} ${to} DB ${other} REPLACE`, cmd`SELECT ${this.db}`],
      () => [cmd`MOVE ${from} ${other}`, cmd`SELECT ${this.db}`],
      () => [cmd`SELECT ${(this.db = other)}`],
      () => [cmd`DEL ${from} ${to}`],
      () => [dice.mostly([cmd`SWAPDB 0 1`, cmd`FT.DROPINDEX ${dice.pick(INDEXES)}`], [cmd`FLUSHDB`], 0.2)],
    );
  }

  ask(): Command[] {
    const { dice, can } = this;
    const filter = dice.pick([
      "@g:{x}",
      "@n:[0 5]",
      "-@g:{y}",
      ...(can.text ? ["y"] : []),
      ...(can.latest ? ["*"] : []),
    ]);
    const index = dice.pick(INDEXES);
    const nearest = [`${filter}=>[KNN 9 @v $q]`, "PARAMS", 2, "q", blobOf([0])];
    // A copy of a key is as near as the key, and only the distance can show the comparison that they tie.
    const search =
      can.plainQueries && dice.chance(0.7)
        ? cmd`FT.SEARCH ${index} ${filter} ${dice.pick([[], ["NOCONTENT"], words("RETURN 2 g n")])}`
        : cmd`FT.SEARCH ${index} ${nearest} ${dice.pick([[], words("RETURN 3 g n __v_score")])}`;
    const inScript = cmd`EVAL ${"return redis.call(unpack(ARGV))[1]"} 0 ${search}`;
    // A real server may put off indexing the write of a script until the next query.
    return dice.mostly([[search]], [[inScript], [cmd`FT._LIST`], [search, cmd`FT.INFO ${index}`]], 0.3);
  }
}

export function* drawKeyspace(dice: Dice, can: Abilities): Generator<Command> {
  const keyspace = new Keyspace(dice, can);
  for (let round = 0; round < 60; round++) {
    if (round < 2 || dice.chance(0.1)) yield keyspace.create();
    yield* dice.chance(0.65) ? [keyspace.write()] : keyspace.move();
    yield* dice.several(1, 2, () => keyspace.ask()).flat();
  }
}
