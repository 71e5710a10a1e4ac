import { expect, test } from "vitest";
import { seededRandom } from "../../src/base/random.js";
import { exp, log, log2, pow } from "../../src/base/rounded-powers.js";

test("gives the C library's digits where V8 does not", () => {
  expect([log(3), exp(19)]).toEqual([1.0986122886681098, 178482300.96318725]);
});

test("a whole power is the double nearest to the exact one", () => {
  const random = seededRandom(1);
  // Lower powers can lie exactly between two doubles.
  for (let round = 0; round < 2000; round++) {
    const [base, exponent] = [Math.floor(random() * 2000) - 1000, 35 + Math.floor(random() * 50)];
    expect(pow(base, exponent)).toBe(Number(BigInt(base) ** BigInt(exponent)));
  }
});

test("exact results stay exact, up to the ends of the doubles", () => {
  for (let exponent = -1074; exponent < 1024; exponent += 7) expect(log2(pow(2, exponent))).toBe(exponent);
  expect([log(1), exp(0), pow(81, 0.25), pow(10, -5)]).toEqual([0, 1, 3, 1e-5]);
});

test("what has no finite result is as in C", () => {
  expect([log(0), log(-1), exp(800), exp(-Infinity)]).toEqual([-Infinity, NaN, Infinity, 0]);
  expect([pow(-8, 0.5), pow(0, -1), pow(1, NaN), pow(-1, Infinity)]).toEqual([NaN, Infinity, 1, 1]);
});
