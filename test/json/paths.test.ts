import { describe, expect, test } from "vitest";
import { JsonDocument } from "../../src/keyspace/json-document.js";
import { parseJson } from "../../src/json/valkey/text.js";
import { parsePathLazily as parsePath } from "../../src/json/path.js";
import { removeAll } from "../../src/json/place.js";
import { stringify } from "../../src/json/stringify.js";
import { parseValkeyPath } from "../../src/json/valkey/path.js";
import { Selection } from "../../src/json/valkey/selection.js";
import { fc } from "../support/properties.js";
import { name, smallDocument } from "./support.js";

const documentOf = (value: unknown) => new JsonDocument(parseJson(JSON.stringify(value)));

describe("against a naive model", () => {
  // A node is a plain value with the trail of keys that leads to it.
  const isContainer = (value) => typeof value === "object" && value !== null;
  const children = ({ value, trail }) =>
    isContainer(value) ? Object.entries(value).map(([key, child]) => ({ value: child, trail: `${trail}/${key}` })) : [];
  const items = (node) => (Array.isArray(node.value) ? children(node) : []);
  const member = (node, key) => children(node).filter(({ trail }) => trail.endsWith(`/${key}`));
  const subtree = (node) => [node, ...children(node).flatMap(subtree)];
  const candidates = (node) => (Array.isArray(node.value) ? children(node) : [node]);

  const index = fc.integer({ min: -3, max: 3 });
  const step = fc.oneof(
    name.map((key) => ({ text: `.${key}`, model: (node) => member(node, key) })),
    fc
      .tuple(name, name)
      .map(([a, b]) => ({ text: `['${a}', "${b}"]`, model: (node) => [...member(node, a), ...member(node, b)] })),
    index.map((at) => ({ text: `[${at}]`, model: (node) => items(node).slice(at, at + 1 || undefined) })),
    fc.tuple(index, index, fc.integer({ min: 1, max: 2 })).map(([start, end, stride]) => ({
      text: `[${start}:${end}:${stride}]`,
      model: (node) =>
        items(node)
          .slice(start, end)
          .filter((_, at) => at % stride === 0),
    })),
    fc.constant({
      text: "[ * ].['a','b','c']",
      model: (node) => children(node).flatMap((child) => ["a", "b", "c"].flatMap((key) => member(child, key))),
    }),
    name.map((key) => ({ text: `..${key}`, model: (node) => subtree(node).flatMap((below) => member(below, key)) })),
    fc.tuple(name, index).map(([key, limit]) => ({
      text: `[?(@.${key} >= ${limit})]`,
      model: (node) => candidates(node).filter(({ value }) => typeof value?.[key] === "number" && value[key] >= limit),
    })),
  );
  // The module refuses a path in which a descent is reached by many ways.
  const steps = fc
    .array(step, { minLength: 1, maxLength: 3 })
    .filter(
      (path) =>
        path.slice(2).every(({ text }) => !text.startsWith("..")) &&
        path.filter(({ text }) => text.startsWith("..")).length < 2,
    );
  const textOf = (path) => `$${path.map(({ text }) => text).join("")}`;

  function modelSelect(value, path) {
    const nodes = path.reduce((found, { model }) => found.flatMap(model), [{ value, trail: "" }]);
    return textOf(path).includes("..") ? [...new Map(nodes.map((node) => [node.trail, node])).values()] : nodes;
  }

  test("a path selects the same values in the same order", () => {
    let fruitful = 0;
    fc.assert(
      fc.property(smallDocument, steps, (value, path) => {
        const expected = modelSelect(value, path).map((node) => node.value);
        fruitful += Math.sign(expected.length);
        expect(documentOf(value).textAt(parsePath(textOf(path)))).toBe(JSON.stringify(expected));
      }),
      { numRuns: 1500 },
    );
    expect(fruitful).toBeGreaterThan(100);
  });

  test("removal takes out those values and no others", () => {
    fc.assert(
      fc.property(smallDocument, steps, (value, path) => {
        const doomed = new Set(modelSelect(value, path).map(({ trail }) => trail));
        fc.pre(!doomed.has(""));
        const prune = (node) => {
          const kept = children(node).filter(({ trail }) => !doomed.has(trail));
          if (Array.isArray(node.value)) return kept.map(prune);
          return isContainer(node.value)
            ? Object.fromEntries(kept.map((child) => [child.trail.at(-1), prune(child)]))
            : node.value;
        };
        const document = documentOf(value);
        expect(removeAll(new Selection(document.top, parseValkeyPath(textOf(path))).places)).toBe(doomed.size);
        expect(stringify(document.root)).toBe(JSON.stringify(prune({ value, trail: "" })));
      }),
      { numRuns: 1000 },
    );
  });
});

const shop = documentOf({
  limit: 10,
  "a.b's": 1,
  n: [0, 1, 2, 3],
  items: [
    { id: 1, price: 9.5, tags: ["new"], size: { w: 2 } },
    { id: 2, price: 20, tags: ["old", "big"], sold: null },
  ],
});

test.each([
  ["items[0].id", "1"],
  [".items[*].id", "1"],
  [".missing", undefined],
  ["$['a.b\\'s']", "[1]"],
  ["$.items.[0].id", "[1]"],
  ["$.n[3:0:-1]", "[3,2,1]"],
  ["$.n[::-1]", "[]"],
  ["$.n[::0]", undefined],
  ["$.n[?(@>2 || 1>@)]", "[3,0]"],
  ["$.n.*[?(@>2)]", "[3]"],
  ["$.n[*][?(@>0&&(@<2||@==3))]", "[1,3]"],
  ["$.items[?(@.price<$.limit)].id", "[1]"],
  ["$.items[?(@['sold'])].id", "[2]"],
  ["$.items[?(@.sold==null)].id", "[2]"],
  ["$.items[?(@.price!='9.5')].id", "[]"],
  ['$.items[?(@.tags[-1]=="big")].id', "[2]"],
  ["$.items[?(@.tags[?(@=='new')])].id", "[1]"],
  ["$.items[0][?(@.id==1)].price", "[9.5]"],
])("%s gives %s", (path, expected) => {
  expect(shop.textAt(parsePath(path))).toBe(expected);
});

test.each([
  ["$.items[?(@.size.w==2)].id", "[1]"],
  ["$.items[?@.price>@.id].id", "[1,2]"],
  ["$.n[?(@>2 || @<1)]", "[0,3]"],
  ["$.items[0][?(@.w==2)]", '[{"w":2}]'],
])("in Redis's syntax, %s gives %s", (path, expected) => {
  expect(shop.textAt(parsePath(path, "redis"))).toBe(expected);
});

test.each([
  ["$.", "malformed member name"],
  ["$.a b", "malformed member name"],
  ["$[", "empty brackets"],
  ["$[x]", "malformed index"],
  ["$[0,]", "malformed path"],
  ["$...a", "too many dots"],
  ["$[?(@.a.b==1)]", "malformed path"],
  ["$[?(@.a==@.b)]", "malformed number"],
  ["$[?(@.a==nil)]", "malformed identifier"],
  [`$[?${"(".repeat(1000)}`, "path too deep"],
  [".a".repeat(65_537), "path too long"],
])("malformed path %# is refused", (path, fault) => {
  expect(parsePath(path).steps.at(-1)).toMatchObject({ kind: "malformed", fault });
});
