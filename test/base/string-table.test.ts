import { expect, test } from "vitest";
import { StringTable } from "../../src/base/string-table.js";
import { fc } from "../support/properties.js";

test("finds the strings that it has been told of, through any additions and removals", () => {
  const texts = Array.from({ length: 40 }, (_, at) => "ab".repeat(at % 9) + (at || ""));
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...texts), { size: "large", maxLength: 200 }), (toggled) => {
      const strings = ["ab1", undefined];
      const table = new StringTable(strings);
      const model = new Map([["ab1", 0]]);
      for (const text of toggled) {
        expect(table.remove(text)).toBe(model.get(text));
        if (!model.delete(text)) table.add(model.set(text, strings.push(text) - 1).get(text));
      }
      expect(texts.map((text) => table.positionOf(text))).toEqual(texts.map((text) => model.get(text)));
      expect(table.size).toBe(model.size);
    }),
  );
});
