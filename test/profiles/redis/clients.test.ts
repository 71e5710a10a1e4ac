import { execFile } from "node:child_process";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { FluentRedisVectorStore, Num, RedisVectorStore, Tag } from "@langchain/redis";
import { createClient } from "redis";
import { Repository, Schema } from "redis-om";
import { expect, onTestFinished, test } from "vitest";
import { startEmulator } from "../../support/emulator.js";
import { lacks } from "../../support/programs.js";
import { floats } from "./support.js";

const PYTHON = "/usr/bin/python3";

/** With the version of node-redis that a library depends on, or by default with ours. */
async function connect(library?: string) {
  const { server } = await startEmulator({ compat: "redis" });
  const create = library
    ? createRequire(createRequire(import.meta.url).resolve(library))("redis").createClient
    : createClient;
  const client = await create({ url: `redis://127.0.0.1:${server.port}` }).connect();
  onTestFinished(() => (library ? client.disconnect() : client.destroy()));
  return Object.assign(client, { emulator: server });
}

test("node-redis", async () => {
  const client = await connect();
  await client.ft.create("idx", {
    title: { type: "TEXT", SORTABLE: true },
    kind: "TAG",
    v: { type: "VECTOR", ALGORITHM: "HNSW", TYPE: "FLOAT32", DIM: 2, DISTANCE_METRIC: "L2" },
  });
  await client.hSet("a", { title: "Running shoes", kind: "sport", v: floats(0, 1) });
  await client.hSet("b", { title: "Kettle", kind: "kitchen", v: floats(0, 5) });

  expect(await client.ft.search("idx", "run", { RETURN: "title" })).toMatchObject({
    total: 1,
    documents: [{ id: "a", value: { title: "Running shoes" } }],
  });
  const nearest = await client.ft.search("idx", "*=>[KNN 1 @v $q AS d]", {
    PARAMS: { q: floats(0, 3.5) },
    RETURN: "d",
  });
  expect(nearest.documents).toMatchObject([{ id: "b", value: { d: "2.25" } }]);
  const groups = await client.ft.aggregate("idx", "*", {
    STEPS: [{ type: "GROUPBY", REDUCE: { type: "COUNT", AS: "n" } }],
  });
  expect(groups.results).toMatchObject([{ n: "2" }]);
  expect(await client.ft.info("idx")).toMatchObject({ index_name: "idx", num_docs: 2 });
  expect(await client.ft.spellCheck("idx", "ketle")).toEqual([
    { term: "ketle", suggestions: [{ score: 0.5, suggestion: "kettle" }] },
  ]);

  await client.ft.dropIndex("idx", { DD: true });
  expect([await client.ft._list(), await client.dbSize()]).toEqual([[], 0]);
});

test.each(["JSON", "HASH"] as const)("redis-om over %s", async (dataStructure) => {
  const client = await connect("redis-om");
  const fields = {
    title: { type: "text" },
    artist: { type: "string" },
    genres: { type: "string[]" },
    year: { type: "number", sortable: true },
    live: { type: "boolean" },
    studio: { type: "point" },
  } as const;
  const albums = new Repository(new Schema("album", fields, { dataStructure }), client);
  await albums.createIndex();
  expect(client.emulator.warnings).toMatchObject([
    { code: "client-misreads-reply", command: "FT.DROPINDEX album:index" },
  ]);

  const studio = { longitude: 10.75, latitude: 59.91 };
  await albums.save({
    title: "Falling leaves",
    artist: "A-ha & co",
    genres: ["pop", "new wave"],
    year: 1985,
    live: false,
    studio,
  });
  await albums.save({ title: "The fall", artist: "Other", genres: ["rock"], year: 1970, live: true });
  const years = async (search) => (await search.return.all()).map(({ year }) => year);
  expect(await years(albums.search().where("title").matches("falls").sortAscending("year"))).toEqual([1970, 1985]);
  expect(await years(albums.search().where("artist").equals("A-ha & co").and("genres").contains("new wave"))).toEqual([
    1985,
  ]);
  expect(await years(albums.search().where("live").true().or("year").gt(2000))).toEqual([1970]);
  expect(
    await years(
      albums
        .search()
        .where("studio")
        .inRadius((circle) => circle.origin(10.7, 59.9).radius(9).km),
    ),
  ).toEqual([1985]);
  expect(await albums.search().where("year").not.between(1960, 1979).return.count()).toBe(1);

  await albums.dropIndex();
  expect(await client.ft._list()).toEqual([]);
});

const embed = (text: string) => ["cat", "dog", "fish"].map((word) => text.split(word).length - 0.9);
const embeddings = { embedQuery: async (text) => embed(text), embedDocuments: async (texts) => texts.map(embed) };
const DOCUMENTS = [
  { pageContent: "a cat", metadata: { kind: "indoor", legs: 4 } },
  { pageContent: "a dog and a cat", metadata: { kind: "outdoor", legs: 8 } },
  { pageContent: "a fish", metadata: { kind: "indoor", legs: 0 } },
];
const contentsOf = (documents) => documents.map(({ pageContent }) => pageContent);

test("LangChain's RedisVectorStore", async () => {
  const redisClient = await connect("@langchain/redis");
  const store = await RedisVectorStore.fromDocuments(DOCUMENTS, embeddings, { redisClient, indexName: "pets" });
  expect(await store.similaritySearch("cat", 2)).toMatchObject(DOCUMENTS.slice(0, 2));
  expect(contentsOf(await store.similaritySearch("fish", 2, "*outdoor*"))).toEqual(["a dog and a cat"]);
  await store.delete({ deleteAll: true });
  expect([await store.checkIndexExists(), await redisClient.dbSize()]).toEqual([false, 0]);
});

test("LangChain's FluentRedisVectorStore", async () => {
  const redisClient = await connect("@langchain/redis");
  const customSchema = [
    { name: "kind", type: "tag" },
    { name: "legs", type: "numeric" },
  ] as const;
  const store = new FluentRedisVectorStore(embeddings, {
    redisClient,
    indexName: "pets",
    customSchema: [...customSchema],
  });
  await store.addDocuments(DOCUMENTS);
  expect(contentsOf(await store.similaritySearch("dog", 3, Tag("kind").eq("indoor").and(Num("legs").gt(0))))).toEqual([
    "a cat",
  ]);
  expect(await store.dropIndex(true)).toBe(true);
});

test.skipIf(lacks(PYTHON, "-c", "import redis"))("redis-py", async () => {
  const { server } = await startEmulator({ compat: "redis" });
  const script = fileURLToPath(new URL("redis_py.py", import.meta.url));
  const { stdout } = await promisify(execFile)(PYTHON, [script, String(server.port)]);
  expect(JSON.parse(stdout)).toEqual({
    cheap: ["<b>Running</b> socks"],
    nearest: [["a", "9"]],
    total: "92",
    documents: 2,
    left: 0,
  });
});
