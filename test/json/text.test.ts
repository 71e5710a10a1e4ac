import { expect, test } from "vitest";
import { decodeUtf8, encodeUtf8 } from "../../src/base/bytes.js";
import { JsonError } from "../../src/json/valkey/errors.js";
import { parseJson } from "../../src/json/valkey/text.js";
import { spellInFull, spellShortest } from "../../src/json/spelling.js";
import { stringify } from "../../src/json/stringify.js";
import { mutations } from "../fuzz/mutator.js";
import { fc, SEED } from "../support/properties.js";
import { resultOr, smallDocument } from "./support.js";

const roundTrip = (text: string) => decodeUtf8(stringify(parseJson(encodeUtf8(text))));

test("any JSON comes back with the same meaning", () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: "binary" }), (text) => {
      expect(JSON.parse(roundTrip(text))).toEqual(JSON.parse(text));
    }),
    { numRuns: 500 },
  );
});

test("a layout gives what JSON.stringify gives", () => {
  fc.assert(
    fc.property(smallDocument, (value) => {
      const pretty = JSON.stringify(value, null, 2);
      expect(stringify(parseJson(pretty), { indent: "  ", newline: "\n", space: " " })).toBe(pretty);
    }),
  );
});

test("mutated text is accepted exactly when JSON.parse accepts it, and is otherwise refused cleanly", () => {
  const samples = fc.sample(smallDocument, 100).map((value) => JSON.stringify(value));
  for (const text of mutations({ samples, pieces: '{}[]",:\\u019.e+ \n\x01tn'.split("") }, 1500, SEED)) {
    const ours = resultOr(JsonError, "refused", () => [JSON.parse(roundTrip(text))]);
    expect(ours, text).toEqual(resultOr(SyntaxError, "refused", () => [JSON.parse(text)]));
  }
});

test.each([
  '{"10":1.50,"2":12345678901234567,"__proto__":1E+2}',
  "[18446744073709551615,123456789012345678901234567890,-0.0]",
  '"\\u001F\\n\\"\\\\é"',
])("%s keeps its spelling", (text) => {
  expect(roundTrip(text)).toBe(text);
});

test("escapes are decoded, and a repeated name keeps its last value", () => {
  expect(roundTrip('{"a":1, "a":"\\u00e9\\/\\ud83d\\ude00"}')).toBe('{"a":"é/😀"}');
});

test.each(["", "1e999", '"\\ud83d"', '"\\ude00"', "01", "[1,]", "NaN"])("%j is refused", (text) => {
  expect(() => parseJson(text)).toThrow("malformed JSON");
});

test("nesting ends at the limit that is given, and in any case before the stack does", () => {
  const nested = (levels: number) => "[".repeat(levels) + "]".repeat(levels);
  expect(roundTrip(nested(128))).toBe(nested(128));
  expect(() => parseJson(nested(129), 128)).toThrow("document too deep");
  expect(() => parseJson(nested(100_000))).toThrow("too large");
});

test("a long string of escapes does not exhaust the stack", () => {
  const text = `"${"a\\n".repeat(100_000)}"`;
  expect(roundTrip(text) === text).toBe(true);
});

test.each([
  [0, "0", "0.0"],
  [100, "100", "100.0"],
  [-0.1, "-0.10000000000000001", "-0.1"],
  [0.0001, "0.0001", "0.0001"],
  [2 ** -25, "2.9802322387695312e-08", "2.9802322387695312e-8"],
  [1e16, "10000000000000000", "1e16"],
  [1e17, "1e+17", "1e17"],
])("%d is spelled %s in full and %s at its shortest", (value, full, shortest) => {
  expect([spellInFull(value), spellShortest(value, -5, 15)]).toEqual([full, shortest]);
});

test("both spellings read back as the same double", () => {
  fc.assert(
    fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
      expect([spellInFull(value), spellShortest(value, -6, 20)].map((text) => JSON.parse(text))).toEqual([
        value,
        value,
      ]);
    }),
    { numRuns: 1000 },
  );
});
