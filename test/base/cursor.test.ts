import { expect, test, vi } from "vitest";
import { concat, drain, scanArray } from "../../src/base/cursor.js";
import { fc } from "../support/properties.js";

test("concatenated scans, resumed page by page, give every item once", () => {
  const items = fc.array(fc.nat());
  fc.assert(
    fc.property(items, items, items, fc.integer({ min: 1, max: 5 }), (a, b, c, rows) => {
      const scan = concat(concat(scanArray(a), scanArray(b)), scanArray(c));
      const seen = [];
      let page;
      do {
        page = drain(scan(page?.continuation, { rows }));
        expect(page.items.length).toBeLessThanOrEqual(rows);
        seen.push(...page.items);
      } while (page.stopped === "row-limit");
      expect([page.stopped, seen]).toEqual(["exhausted", [...a, ...b, ...c]]);
    }),
  );
});

test("the second scan is opened only when the first is exhausted, with the rows that are left", () => {
  const second = vi.fn(scanArray([3, 4, 5]));
  const scan = concat(scanArray([1, 2]), second);
  expect(drain(scan(undefined, { rows: 1 })).items).toEqual([1]);
  expect(second).not.toHaveBeenCalled();
  expect(drain(scan(undefined, { rows: 3 })).items).toEqual([1, 2, 3]);
  expect(second).toHaveBeenCalledExactlyOnceWith(undefined, { rows: 1 });
});

test("a scan whose time is up gives one item, says why it stopped, and can go on", () => {
  const scan = scanArray(["a", "b", "c"]);
  const first = drain(scan(undefined, { deadline: 0 }));
  expect(first).toMatchObject({ items: ["a"], stopped: "time-limit" });
  expect(drain(scan(first.continuation, {}))).toMatchObject({ items: ["b", "c"], stopped: "exhausted" });
});
