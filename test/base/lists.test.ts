import { expect, test } from "vitest";
import { IntLists } from "../../src/base/int-lists.js";
import { topK } from "../../src/base/top-k.js";
import { fc } from "../support/properties.js";

test("packed lists behave as separate arrays", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(3), fc.array(fc.nat(20))), { size: "large" }), (steps) => {
      const lists = new IntLists();
      const model = [[], [], [], []];
      for (const [list, values] of steps) lists.assign(list * 50, (model[list] = values));
      expect(model.map((_, list) => [...lists.view(list * 50)])).toEqual(model);
      expect(lists.total).toBe(model.flat().length);
    }),
  );
});

test("rewriting lists reuses their room", () => {
  const lists = new IntLists();
  const rewrite = (round) => {
    for (let list = 0; list < 100; list++) lists.assign(list, Array((list + round) % 50).fill(round));
  };
  for (let round = 0; round < 50; round++) rewrite(round);
  const room = lists.capacity;
  for (let round = 50; round < 500; round++) rewrite(round);
  expect(lists.capacity).toBe(room);
  expect([...lists.view(4)]).toEqual([499, 499, 499]);
});

test("top-k is the beginning of a stable sort", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(50), { size: "large" }), fc.nat(12), (items, count) => {
      const byTens = (a, b) => Math.floor(a / 10) - Math.floor(b / 10);
      expect(topK(items, count, byTens)).toEqual(items.toSorted(byTens).slice(0, count));
    }),
  );
});
