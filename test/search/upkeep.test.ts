import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { valkeyTokenizer } from "../../src/search/analysis/valkey-tokenizer.js";
import { startEmulator } from "../support/emulator.js";
import { keysOf, openEngine } from "./support.js";

test("a write tokenizes only the text that it changes", () => {
  const { search, run } = openEngine();
  const tokenize = vi.fn((text, context) => valkeyTokenizer.tokenize(text, context));
  search.tokenizers.register({ ...valkeyTokenizer, name: "watched", tokenize, pieces: undefined });
  search.tokenizer = search.tokenizers.choose("watched");
  run("FT.CREATE idx SCHEMA title TEXT body TEXT size NUMERIC");
  run("HSET k title one body two");
  run("HSET k title one size 3 other four");
  run("HSET k title one body five");
  expect(tokenize.mock.calls.map(([text]) => text)).toEqual(["one", "two", "five"]);
});

test("a rejected value counts as a failure at every write to its key, until it is mended", () => {
  const { run, index } = openEngine();
  run("FT.CREATE idx SCHEMA title TEXT size NUMERIC");
  const failuresAfter = (fields) => run(`HSET k ${fields}`) >= 0 && index().failures;
  expect(["title one size many", "title two", "size 3", "title three"].map(failuresAfter)).toEqual([1, 2, 2, 2]);
});

test("both trees lead to the same postings, and a word leaves them with its last key", () => {
  const { run, index } = openEngine();
  run("FT.CREATE idx SCHEMA t TEXT WITHSUFFIXTRIE");
  run("HSET a t", "running dogs");
  run("HSET b t", "dogs");
  const { text } = index();
  expect([text.tree.get("dogs"), text.suffixTree.get("sgod")]).toEqual([text.idOf("dogs"), text.idOf("dogs")]);
  run("DEL a");
  expect([text.withPrefix("", 9), text.withSuffix("", 9)]).toEqual([[text.idOf("dogs")], [text.idOf("dogs")]]);
  run("HSET c t dogs");
  expect([text.tree.size, text.suffixTree.size]).toEqual([1, 1]);
});

test.each([
  ["UNLINK k"],
  ["PEXPIRE k 1"],
  ["HPEXPIRE k 1 FIELDS 1 t"],
  ["HGETDEL k FIELDS 1 t"],
  ["MOVE k 1"],
  ["RENAME k elsewhere"],
  ["RENAME set k"],
  ["SUNIONSTORE k set"],
  ["MSET k plain"],
])("%s takes the key out of the results", async (command) => {
  const { client } = await startEmulator();
  for (const line of ["FT.CREATE idx PREFIX 1 k SCHEMA t TEXT", "HSET k t word other 1", "SADD set 1"])
    await client.run(line);
  expect(await keysOf(client, "word")).toEqual(["k"]);
  await client.run(command);
  await sleep(5);
  expect(await keysOf(client, "word")).toEqual([]);
});

async function startWithKeys(count) {
  const emulator = await startEmulator();
  const script = "for i = 1, ARGV[1] do redis.call('HSET', 'k' .. i, 't', 'common word' .. i .. ' middle last') end";
  await emulator.client.call("EVAL", script, 0, count);
  return emulator;
}

test("FT.CREATE replies after its backfill, and other clients read and write meanwhile", async () => {
  const { client, connect } = await startWithKeys(20_000);
  const other = await connect();
  const created = client.run("FT.CREATE idx SCHEMA t TEXT");
  const counted = client.run("FT.SEARCH idx common LIMIT 0 0");
  let info;
  do info = JSON.stringify(await other.run("FT.INFO idx"));
  while (info.includes("not found"));
  expect(info).toContain('{"+":"state"},{"+":"backfill_in_progress"}');
  await Promise.all([other.run("DEL k1 k20000"), other.run("HSET k19999 t changed")]);
  expect([await created, await counted]).toEqual([{ "+": "OK" }, [19_997]]);
});

test("a heavy query lets others read, sees no part of a transaction, and obeys TIMEOUT", async () => {
  const { client, connect } = await startWithKeys(5000);
  const other = await connect();
  await client.run("FT.CREATE idx SCHEMA t TEXT");
  const heavy = Array(100).fill('"middle last"').join(" | ");
  const counted = client.call("FT.SEARCH", "idx", heavy, "LIMIT", 0, 0);
  const pinged = sleep(1).then(() => other.run("PING"));
  expect(await Promise.race([pinged, counted])).toEqual({ "+": "PONG" });
  const committed = Promise.all(["MULTI", "DEL k1", "DEL k5000", "EXEC"].map((line) => other.run(line)));
  expect(await counted).toEqual([5000]);
  await committed;
  expect(await client.run("FT.SEARCH idx common LIMIT 0 0")).toEqual([4998]);
  expect(await keysOf(client, heavy, "TIMEOUT", 1)).toEqual({ "-": "Search operation cancelled due to timeout" });
});
