// Random writes and queries, against a model that reads every key for every query.
import { expect, test } from "vitest";
import { fc } from "../support/properties.js";
import { keysOf, openEngine } from "./support.js";

const STEMS = {
  run: "run",
  runs: "run",
  running: "run",
  rung: "rung",
  cat: "cat",
  cats: "cat",
  act: "act",
  wine: "wine",
};
const word = fc.constantFrom(...Object.keys(STEMS));
const tag = fc.constantFrom("red", "rest", "blue");
const key = fc.constantFrom("d:0", "d:1", "d:2", "d:3", "d:4", "d:5", "other");

const sentence = fc
  .array(fc.oneof({ arbitrary: word, weight: 6 }, fc.constant("the")), { maxLength: 6 })
  .map((words) => words.join(" "));
const fields = fc.record(
  {
    title: sentence,
    body: sentence,
    kind: fc.array(tag, { maxLength: 2 }).map(String),
    size: fc.constantFrom("1", "2", "3", "many"),
  },
  { requiredKeys: [] },
);

const write = fc.oneof(
  {
    arbitrary: fc
      .tuple(key, fields)
      .map(([name, values]) => ["HSET", name, "extra", "x", ...Object.entries(values).flat()]),
    weight: 8,
  },
  fc.tuple(fc.constant("HDEL"), key, fc.constantFrom("title", "body", "kind", "size")),
  fc.tuple(fc.constant("DEL"), key),
  fc.tuple(fc.constant("RENAME"), key, key),
  fc.tuple(fc.constant("COPY"), key, key, fc.constant("REPLACE")),
  fc.tuple(fc.constant("SET"), key, fc.constant("plain")),
);

const wordsOf = (text = "") => text.split(" ").filter((one) => one !== "" && one !== "the");
const scope = fc.constantFrom(["", ["title", "body"]], ["@title:", ["title"]], ["@body:", ["body"]]);

/** Each clause is its text and a test of a hash. */
const inText = (clauses) =>
  fc
    .tuple(scope, clauses)
    .map(([[prefix, names], [text, fits]]) => [
      prefix + text,
      (hash) => names.some((name) => fits(wordsOf(hash[name]), name)),
    ]);
const anyWord = (text, fits) => [text, (words, name) => words.some((one) => fits(one, name))];

const leaf = fc.oneof(
  inText(
    word.map((term) => anyWord(term, (one, name) => (name === "title" ? one === term : STEMS[one] === STEMS[term]))),
  ),
  inText(word.map((term) => anyWord(`${term.slice(0, 3)}*`, (one) => one.startsWith(term.slice(0, 3))))),
  inText(word.map((term) => anyWord(`*${term.slice(-1)}`, (one) => one.endsWith(term.slice(-1))))),
  inText(fc.constant(anyWord("%cat%", (one) => ["cat", "cats", "act"].includes(one)))),
  inText(
    fc.tuple(word, word).map(([a, b]) => [`"${a} ${b}"`, (words) => ` ${words.join(" ")} `.includes(` ${a} ${b} `)]),
  ),
  tag.map((one) => [`@kind:{${one}}`, (hash) => hash.kind?.split(",").includes(one)]),
  fc.constant(["@kind:{re*}", (hash) => hash.kind?.includes("re")]),
  fc.nat(2).map((low) => [`@size:[(${low} ${low + 2}]`, (hash) => hash.size > low && hash.size <= low + 2]),
);

const { clause } = fc.letrec((tie) => {
  const several = fc.array(tie("clause"), { minLength: 2, maxLength: 3 });
  const joined = (joint, quantifier) =>
    several.map((parts) => [
      `(${parts.map(([text]) => text).join(joint)})`,
      (hash) => parts[quantifier](([, fits]) => fits(hash)),
    ]);
  const negated = tie("clause").map(([text, fits]) => [`-(${text})`, (hash) => !fits(hash)]);
  return {
    clause: fc.oneof(
      { maxDepth: 3 },
      { arbitrary: leaf, weight: 3 },
      joined(" ", "every"),
      joined(" | ", "some"),
      negated,
    ),
  };
});

const CREATE =
  "FT.CREATE idx PREFIX 1 d: SCHEMA title TEXT NOSTEM WITHSUFFIXTRIE body TEXT WITHSUFFIXTRIE kind TAG size NUMERIC";

function scan(engine, fits) {
  const hashOf = (name) =>
    Object.fromEntries(engine.call("HKEYS", name).map((field) => [field, engine.call("HGET", name, field)]));
  return engine
    .run("KEYS d:*")
    .filter((name) => engine.call("TYPE", name).text === "hash" && fits(hashOf(name)))
    .sort();
}

test("queries agree with a scan after any writes, and deleting every key leaves nothing behind", async () => {
  const writes = fc.array(write, { size: "medium", maxLength: 25 });
  const rounds = fc.array(fc.tuple(writes, fc.array(clause, { minLength: 3 })), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(writes, rounds, async (earlier, later) => {
      const engine = openEngine();
      for (const argv of earlier) engine.call(...argv);
      await Promise.resolve(engine.run(CREATE));
      for (const [commands, queries] of later) {
        for (const argv of commands) engine.call(...argv);
        for (const [text, fits] of queries) expect(await keysOf(engine, text), text).toEqual(scan(engine, fits));
      }

      for (const name of engine.run("KEYS *")) engine.call("DEL", name);
      const index = engine.index();
      const [title, body, kind, size] = index.fields.map((field) => field.index);
      const { tree, suffixTree, stems, occurrences } = index.text;
      const lists = [title, body, kind].flatMap(({ terms }) => [terms.postings.total, terms.contents.total]);
      const numbers = size.ordered.within({ min: -Infinity, max: Infinity }).map(({ start, end }) => end - start);
      const sizes = [index.documents, tree, suffixTree, stems, kind.tags.tree].map((part) => part.size);
      expect(new Set([...sizes, occurrences, ...lists, ...numbers])).toEqual(new Set([0]));
    }),
    { numRuns: 200 },
  );
});
