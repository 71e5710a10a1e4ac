import { expect, test } from "vitest";
import { encodeUtf8 } from "../../src/base/bytes.js";
import { lineOf, spell, unspell } from "../../src/inspector/spelling.js";
import { splitArguments } from "../../src/protocol/inline.js";
import { fc } from "../support/properties.js";

const byte = fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code));
const tricky = fc.constantFrom(
  "\\",
  "x",
  "41",
  "\\x",
  "'",
  '"',
  " ",
  encodeUtf8("é"),
  encodeUtf8("\u202e"),
  "\xed\xa0\x80",
);
const bytes = fc.array(fc.oneof(byte, tricky)).map((parts) => parts.join(""));

test("text stays as it is, and what would not show is escaped", () => {
  expect(spell(encodeUtf8("Grüße 🙂 a\\-b"))).toBe("Grüße 🙂 a\\-b");
  expect(spell(`\0\xff\n\\x41${encodeUtf8("\u202e")}`)).toBe("\\x00\\xff\\x0a\\x5cx41\\xe2\\x80\\xae");
});

test("any bytes come back from a link", () => {
  const throughLink = (text) => new URLSearchParams(new URLSearchParams({ text }).toString()).get("text");
  fc.assert(
    fc.property(bytes, (some) => {
      expect(unspell(throughLink(spell(some)))).toBe(some);
    }),
    { numRuns: 1000 },
  );
});

test("any arguments come back from their line", () => {
  fc.assert(
    fc.property(fc.array(bytes), (argv) => {
      expect(splitArguments(encodeUtf8(lineOf(argv)))).toEqual(argv);
    }),
    { numRuns: 500 },
  );
});
