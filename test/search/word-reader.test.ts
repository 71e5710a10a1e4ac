import { expect, test } from "vitest";
import { Analyzer } from "../../src/search/analysis/analyzer.js";
import { redisTokenizer } from "../../src/search/analysis/redis-tokenizer.js";
import { valkeyTokenizer } from "../../src/search/analysis/valkey-tokenizer.js";
import { TextIndex } from "../../src/search/text/text-index.js";
import { fc } from "../support/properties.js";

const UNITS = ["a", "B", "b", "abcd", "The", "_", " ", " ", ",", "\n", "\0", "\x7f", "\xc3\x89", "\xc4\xb0", "\xff"];
const texts = fc.oneof(
  { weight: 9, arbitrary: fc.string({ unit: fc.constantFrom(...UNITS), maxLength: 12 }) },
  { weight: 1, arbitrary: fc.string({ unit: fc.constantFrom(...UNITS, "\\"), maxLength: 12 }) },
);

test.each([valkeyTokenizer, redisTokenizer])(
  "reads the words that the $name tokenizer gives, while words come and go",
  (tokenizer) => {
    const analyzer = new Analyzer(tokenizer, 1, { language: "english", punctuation: ",\\", stopWords: ["the"] });
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(2), texts), { minLength: 20, maxLength: 60 }), (writes) => {
        const index = new TextIndex(analyzer, [], 4);
        const field = index.addField();
        for (const [doc, text] of [...writes, ...writes]) {
          const ids = index.reader.idsOf(text);
          expect(ids.map((id) => index.termOf(id))).toEqual(analyzer.words(text));
          index.writeIds(field, doc, ids);
        }
      }),
    );
  },
);

test("tells apart words that differ in one byte, whatever their length", () => {
  const analyzer = new Analyzer(valkeyTokenizer, 1, { language: "english", punctuation: "", stopWords: [] });
  const index = new TextIndex(analyzer, [], 4);
  const words = [];
  for (let length = 1; length < 40; length++)
    for (let at = 0; at < length; at++) words.push("a".repeat(at) + "b".padEnd(length - at, "a"));
  for (const word of [...words, ...words])
    expect(index.reader.idsOf(word).map((id) => index.termOf(id))).toEqual([word]);
});
