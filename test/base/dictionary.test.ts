import { expect, test } from "vitest";
import { Dictionary } from "../../src/base/dictionary.js";
import { fc } from "../support/properties.js";

test("gives each string an id of its own through any additions and deletions, and reuses ids", () => {
  const texts = Array.from({ length: 40 }, (_, at) => "ab".repeat(at % 9) + (at || ""));
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...texts), { size: "large", maxLength: 200 }), (toggled) => {
      const dictionary = new Dictionary();
      const model = new Map();
      for (const text of toggled) {
        if (model.has(text)) dictionary.delete(model.get(text));
        if (!model.delete(text)) model.set(text, dictionary.add(text));
      }
      expect(texts.map((text) => dictionary.idOf(text))).toEqual(texts.map((text) => model.get(text)));
      expect([...model.values()].map((id) => dictionary.textOf(id))).toEqual([...model.keys()]);
      expect([dictionary.size, Math.max(0, ...model.values()) < texts.length]).toEqual([model.size, true]);
    }),
  );
});
