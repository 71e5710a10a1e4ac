import { expect, test } from "vitest";
import { Arena } from "../../../src/search/vector/arena.js";
import { fc } from "../../support/properties.js";

const arenaOf = (maximum) => new Arena(new WebAssembly.Memory({ initial: 1, maximum }), 64);
const contentOf = (arena, { start, bytes }) => arena.views.bytes.subarray(start, start + bytes);

test("regions keep their content, and grow with zeros, whichever of them grows", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(2), fc.nat(100_000))), (requests) => {
      const arena = arenaOf(100);
      const regions = [arena.addRegion(), arena.addRegion(), arena.addRegion()];
      for (const [nth, bytes] of requests) {
        const before = regions.map((region) => region.bytes);
        arena.reserve(regions[nth], bytes);
        expect(regions[nth].bytes).toBeGreaterThanOrEqual(bytes);
        for (const [at, region] of regions.entries()) {
          const wanted = Buffer.alloc(region.bytes).fill(at + 1, 0, before[at]);
          expect(contentOf(arena, region).equals(wanted)).toBe(true);
        }
        contentOf(arena, regions[nth]).fill(nth + 1);
      }
    }),
  );
});

test("a region that finds no room stays as it was", () => {
  const arena = arenaOf(1);
  const [first, second] = [arena.addRegion(), arena.addRegion()];
  arena.reserve(second, 10);
  const before = structuredClone([first, second]);
  expect(() => arena.reserve(first, 70_000)).toThrow(/WebAssembly/);
  expect([first, second]).toEqual(before);
});
