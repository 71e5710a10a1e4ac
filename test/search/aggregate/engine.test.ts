import { expect, test } from "vitest";
import { runToEnd } from "../../../src/base/slices.js";
import { formatShortest, formatSignificant } from "../../../src/search/number-format.js";
import { runPipeline } from "../../../src/search/aggregate/pipeline.js";
import { count } from "../../../src/search/aggregate/reducers.js";
import { applyStage, filterStage, GroupStage, LimitStage, SortStage } from "../../../src/search/aggregate/stages.js";
import { strftime } from "../../../src/search/aggregate/strftime.js";
import { strptime } from "../../../src/search/aggregate/strptime.js";
import { fc } from "../../support/properties.js";

const docs = fc.array(fc.nat(5000), { maxLength: 1500, size: "max" });
const run = (stages, ids) => runToEnd(runPipeline(stages, 4, ids));

test("filtering, sorting and paging in batches agree with doing it all at once", () => {
  fc.assert(
    fc.property(docs, fc.nat(1200), fc.nat(400), fc.nat(900), (ids, max, offset, length) => {
      const byLastDigits = (a, b) => (a % 50) - (b % 50);
      const stages = [
        filterStage(([id]) => Number(id) % 7 > 0),
        new SortStage(([a], [b]) => byLastDigits(a, b), max),
        new LimitStage(offset, length),
      ];
      const sorted = ids.filter((id) => id % 7 > 0).sort(byLastDigits);
      expect(run(stages, ids).map(([id]) => id)).toEqual(sorted.slice(0, max).slice(offset, offset + length));
    }),
  );
});

test("groups count their rows, and tell a number from its text", () => {
  const keyOf = (id) => [id % 2 ? id % 3 : String(id % 3), id % 5 ? [id % 5] : undefined];
  fc.assert(
    fc.property(docs, (ids) => {
      const keys = [1, 2].map((slot) => applyStage(slot, ([id]) => keyOf(id)[slot - 1]));
      const groups = run([...keys, new GroupStage([1, 2], [{ slot: 3, reducer: count }])], ids);
      const expected = new Map();
      for (const key of ids.map((id) => JSON.stringify(keyOf(id)))) expected.set(key, (expected.get(key) ?? 0) + 1);
      expect(groups.map(([, a, b, rows]) => [JSON.stringify([a, b]), rows])).toEqual([...expected]);
    }),
    { numRuns: 30 },
  );
});

test("reading stops once a LIMIT is full", () => {
  let read = 0;
  const rows = run([applyStage(1, () => read++), new LimitStage(0, 3)], new Int32Array(100_000));
  expect(rows).toHaveLength(3);
  expect(read).toBeLessThan(1000);
});

test("the shortest form of a number reads back as that number", () => {
  const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
  fc.assert(
    fc.property(finite, (value) => {
      expect(Number(formatShortest(value))).toBe(value);
    }),
  );
});

test.each([
  [0.00001, "1e-05"],
  [0.0001, "0.0001"],
  [99_999_999_999.6, "1e+11"],
  [-1234.5, "-1234.5"],
])("%d to 11 digits is %s", (value, expected) => {
  expect(formatSignificant(value, 11)).toBe(expected);
});

test.each([
  ["%c", "Fri Jan  1 15:04:05 2021"],
  ["%G-W%V-%u %U %W %j", "2020-W53-5 00 00 001"],
  ["%-d|%_m|%^b|%l%P|%5Y|%q|%", "1| 1|JAN| 3pm|02021|%q|%"],
])("strftime %s", (format, expected) => {
  expect(strftime(new Date("2021-01-01T15:04:05Z"), format)).toBe(expected);
});

test("strptime reads what strftime writes", () => {
  const format = fc.constantFrom("%FT%TZ", "%c", "%s", "%Y%m%d%H%M%S", "%A %d %B %Y %r %z", "%Y %j %T");
  fc.assert(
    fc.property(fc.nat(2 ** 32), format, (seconds, layout) => {
      expect(strptime(strftime(new Date(seconds * 1000), layout), layout)).toEqual({ seconds, matched: true });
    }),
  );
});
