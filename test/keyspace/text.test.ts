import { expect, test } from "vitest";
import { matchesGlob } from "../../src/base/glob.js";
import { formatDouble, parseDouble } from "../../src/base/numbers.js";
import { fc } from "../support/properties.js";

test("globs match as the equivalent regular expressions do", () => {
  const elements = { a: "a", b: "b", "*": ".*", "?": ".", "[a-b]": "[ab]", "[^a]": "[^a]", "\\*": "\\*" };
  const patterns = fc.array(fc.constantFrom(...Object.keys(elements)), { maxLength: 6 });
  const texts = fc.string({ unit: fc.constantFrom("a", "b", "*"), maxLength: 6 });
  const property = fc.property(patterns, texts, (parts, text) => {
    const expression = new RegExp(`^${parts.map((part) => elements[part]).join("")}$`);
    expect(matchesGlob(parts.join(""), text)).toBe(expression.test(text));
    expect(matchesGlob(parts.join(""), text.toUpperCase(), true)).toBe(expression.test(text));
  });
  fc.assert(property, { numRuns: 2000 });
});

test("a glob with many stars does not take exponential time", () => {
  expect(matchesGlob(`${"a*".repeat(500)}b`, "a".repeat(2000))).toBe(false);
});

test.for([
  [0.1, "0.1"],
  [-0, "-0"],
  [-Infinity, "-inf"],
  [2 ** 62, "4611686018427387904"],
  [1e20, "1e+20"],
  [1.2345678901234568e22, "12345678901234568000000"],
  [0.000001, "0.000001"],
  [1.5e-7, "1.5e-7"],
] as const)("%d is printed as %s", ([value, text]) => {
  expect(formatDouble(value)).toBe(text);
});

test("a printed double reads back", () => {
  fc.assert(
    fc.property(fc.double({ noNaN: true }), (value) => {
      expect(parseDouble(formatDouble(value))).toBe(value);
    }),
  );
});

test.for(["", " 1", "1 ", "nan", "1e999", "1e-999", ".", "1e", "0x", "0b1", "1_0"])("%j is not a float", (text) => {
  expect(parseDouble(text)).toBeUndefined();
});
