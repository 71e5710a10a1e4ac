import assert from "node:assert/strict";
import { expect, test } from "vitest";
import { formatDouble, parseDouble } from "../../src/base/numbers.js";
import { IdMap } from "../../src/keyspace/stream/id-map.js";
import { EditableString } from "../../src/keyspace/string.js";
import { fc } from "../support/properties.js";

test("an IdMap behaves as a sorted array", () => {
  const span = fc.record({
    adds: fc.boolean(),
    from: fc.nat(1500),
    length: fc.nat(600),
    step: fc.integer({ min: 1, max: 3 }),
  });
  fc.assert(
    fc.property(fc.array(span, { maxLength: 8 }), fc.bigInt(0n, 2000n), fc.bigInt(0n, 2000n), (spans, from, to) => {
      const [map, model] = [new IdMap(), new Set<bigint>()];
      for (const { adds, from, length, step } of spans)
        for (let id = BigInt(from); id < from + length; id += BigInt(step)) {
          if (!adds) assert.equal(map.delete(id), model.delete(id));
          else if (model.size < model.add(id).size) map.add({ id });
        }
      const within = [...model].filter((id) => id >= from && id <= to).sort((a, b) => Number(a - b));
      expect(Array.from(map.ascending(from, to), ({ id }) => id)).toEqual(within);
      expect(Array.from(map.clone().descending(from, to), ({ id }) => id)).toEqual(within.reverse());
      expect(map.size).toBe(model.size);
    }),
    { numRuns: 25 },
  );
});

test("an EditableString behaves as a string padded with zeros", () => {
  const edit = fc.record({ splices: fc.boolean(), at: fc.nat(40), length: fc.nat(9), text: fc.string() });
  fc.assert(
    fc.property(fc.array(edit), (edits) => {
      const string = EditableString.of("");
      let model = "";
      for (const { splices, at, length, text } of edits) {
        const [from, to] = splices
          ? [at, at + length].map((end) => Math.min(end, model.length))
          : [at, at + text.length];
        if (splices) string.splice(from, to, Buffer.from(text));
        else string.write(from, text);
        model = model.slice(0, from).padEnd(from, "\0") + text + model.slice(to);
      }
      expect(string.clone().slice()).toBe(model);
    }),
  );
});

test("a printed score reads back", () => {
  fc.assert(
    fc.property(fc.double({ noNaN: true }), (score) => {
      expect(parseDouble(formatDouble(score))).toBe(score);
    }),
    { numRuns: 3000 },
  );
});
