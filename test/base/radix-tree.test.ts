import { expect, test } from "vitest";
import { WithinEdits } from "../../src/base/edit-distance.js";
import { RadixTree } from "../../src/base/radix-tree.js";
import { fc } from "../support/properties.js";

const key = fc.string({ unit: fc.constantFrom("a", "b", "\0", "\xff"), maxLength: 6 });

function walk(visitAll, limit = Infinity) {
  const values = [];
  visitAll((value) => values.push(value) < limit);
  return values;
}
const withPrefix = (tree, prefix, limit?) => walk((visit) => tree.visitPrefix(prefix, visit), limit);
const acceptedBy = (tree, automaton, limit?) => walk((visit) => tree.visitAccepted(automaton, visit), limit);

function editDistance(a, b, swaps) {
  const table = [];
  for (let i = 0; i <= a.length; i++) {
    table.push([i]);
    for (let j = 1; j <= b.length; j++) {
      const ways =
        i === 0 ? [j] : [table[i - 1][j] + 1, table[i][j - 1] + 1, table[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1])];
      if (swaps && i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) ways.push(table[i - 2][j - 2] + 1);
      table[i][j] = Math.min(...ways);
    }
  }
  return table[a.length][b.length];
}

test("behaves as a sorted map through any sets and deletes", () => {
  const operations = fc.array(fc.tuple(fc.boolean(), key), { size: "medium", maxLength: 80 });
  fc.assert(
    fc.property(operations, key, fc.integer({ min: 1, max: 5 }), (steps, prefix, limit) => {
      const tree = new RadixTree<number>();
      const model = new Map<string, number>();
      for (const [at, [isSet, name]] of steps.entries()) {
        expect(isSet || tree.delete(name)).toBe(isSet || model.delete(name));
        if (isSet) for (const map of [tree, model]) map.set(name, at);
        expect([tree.size, tree.get(prefix)]).toEqual([model.size, model.get(prefix)]);
      }
      const under = (start) =>
        [...model.keys()].sort().flatMap((name) => (name.startsWith(start) ? model.get(name) : []));
      expect(withPrefix(tree, "")).toEqual(under(""));
      expect(withPrefix(tree, prefix.slice(0, 2), limit)).toEqual(under(prefix.slice(0, 2)).slice(0, limit));
      for (const name of model.keys()) tree.delete(name);
      expect(tree.nodeCount).toBe(0);
    }),
  );
});

test("finds the keys within some edits of a word, in byte order", () => {
  fc.assert(
    fc.property(fc.uniqueArray(key, { size: "large" }), key, fc.nat(3), fc.boolean(), (keys, word, limit, swaps) => {
      const tree = new RadixTree<number>();
      for (const [at, name] of keys.entries()) tree.set(name, at);
      const found = acceptedBy(tree, new WithinEdits(word, limit, swaps), 20).map((at) => keys[at]);
      expect(found).toEqual(
        keys
          .filter((name) => editDistance(word, name, swaps) <= limit)
          .sort()
          .slice(0, 20),
      );
    }),
    { numRuns: 100 },
  );
});

test("walks a chain of keys deeper than the stack", () => {
  const tree = new RadixTree<number>();
  for (let length = 12_000; length > 0; length--) tree.set("a".repeat(length), length);
  expect(withPrefix(tree, "a")).toHaveLength(12_000);
  expect(acceptedBy(tree, new WithinEdits("a".repeat(11_000), 1, true))).toEqual([10_999, 11_000, 11_001]);
});
