import { coreFamilies } from "./core.js";
import type { Family } from "./family.js";
import { serverFamilies } from "./server.js";

export const FAMILIES: readonly Family[] = [...coreFamilies, ...serverFamilies];
