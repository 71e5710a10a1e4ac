import { expect, test } from "vitest";
import { SEED } from "../support/properties.js";
import { fuzz, TARGETS } from "./targets.js";

const COUNT = 3000;

test.each(TARGETS)("mutated $name get an answer or a clean error", async (target) => {
  const { accepted, failures } = await fuzz(target, COUNT, SEED);
  expect(failures).toEqual([]);
  // Inputs that are all refused, or all accepted, would try only half of the code.
  expect(Math.min(accepted, COUNT - accepted)).toBeGreaterThan(COUNT / 50);
});
