// npm run fuzz -- [SEED] [COUNT]: gives each parser COUNT mutated inputs, by default a million from a new seed.
import { randomInt } from "node:crypto";
import { register } from "node:module";

const [seed = randomInt(2 ** 31), count = 1_000_000] = process.argv.slice(2).map(Number);
if (!Number.isInteger(seed) || !Number.isInteger(count) || count < 1) {
  console.error("Usage: npm run fuzz -- [SEED] [COUNT], both whole numbers");
  process.exit(2);
}

register("./wat-loader.js", import.meta.url);
const { fuzz, TARGETS } = await import("./targets.js");

console.log(`Seed ${seed}, ${count} inputs each`);
for (const target of TARGETS) {
  const start = performance.now();
  const { accepted, failures } = await fuzz(target, count, seed);
  const seconds = ((performance.now() - start) / 1000).toFixed(1);
  console.log(`${target.name}: ${accepted} accepted, ${failures.length} failed, ${seconds} s`);
  for (const failure of failures) console.error(failure);
  if (failures.length > 0) process.exitCode = 1;
}
