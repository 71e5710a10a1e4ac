import type { Library, Stack } from "../lua/stack.js";

const LARGEST = 2 ** 31 - 1;

const seeded = (seed: number): bigint => (BigInt(seed >>> 0) << 16n) | 0x330en;

/** `math.random` and `math.randomseed` on POSIX's lrand48, which gives the real server's numbers for a seed. */
export function randomFunctions(): Library {
  let state = seeded(0x1234abcd);

  function random(lua: Stack): number {
    state = BigInt.asUintN(48, state * 0x5deece66dn + 11n);
    const fraction = (Number(state >> 17n) % LARGEST) / LARGEST;
    const count = lua.top;
    if (count === 0) return lua.results(fraction);
    if (count > 2) lua.fail("wrong number of arguments");
    const low = count === 2 ? lua.checkInteger(1) | 0 : 1;
    const high = lua.checkInteger(count) | 0;
    if (low > high) lua.failArgument(count, "interval is empty");
    return lua.results(low + Math.floor(fraction * (high - low + 1)));
  }

  function randomseed(lua: Stack): number {
    state = seeded(lua.checkInteger(1));
    return 0;
  }

  return { random, randomseed };
}
