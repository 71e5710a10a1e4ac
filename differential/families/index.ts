import { coreFamilies } from "./core.js";
import type { Family } from "./family.js";
import { jsonFamily } from "./json.js";
import { redisFamilies } from "./redis/index.js";
import { serverFamilies } from "./server.js";
import { valkeyFamilies } from "./valkey/index.js";

export const FAMILIES: readonly Family[] = [
  ...coreFamilies,
  ...serverFamilies,
  jsonFamily,
  ...valkeyFamilies,
  ...redisFamilies,
];
