import { expect, test } from "vitest";
import { Hash } from "../../src/keyspace/hash.js";
import { List } from "../../src/keyspace/list.js";
import { MemberSet } from "../../src/keyspace/set.js";
import { SortedSet } from "../../src/keyspace/sorted-set.js";
import { startEmulator } from "../support/emulator.js";

const items = Array.from({ length: 1200 }, (_, at) => `item${at}`);
const entries = items.map((member, at) => ({ member, score: at + 0.5 }));
const hash = Hash.of(items);
hash.setExpiry("item2", 4102444800123);

test.for([
  ["HGETALL key", hash, items],
  ["HPEXPIRETIME key FIELDS 2 item0 item2", hash, [-1, 4102444800123]],
  ["LRANGE key 0 -1", List.of([...items]), items],
  ["SMEMBERS key", MemberSet.of(items), items],
  ["ZRANGE key 0 -1 WITHSCORES", SortedSet.of(entries), entries.flatMap(({ member, score }) => [member, `${score}`])],
] as const)("a clone's commands rebuild what %s reads, in chunks", async ([read, structure, expected]) => {
  const { client } = await startEmulator();
  for (const argv of structure.clone().toCommands("key")) {
    expect(argv.length).toBeLessThan(600);
    await client.call(...argv);
  }
  expect(await client.run(read)).toEqual(expected);
});
