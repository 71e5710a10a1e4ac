import { coreFamilies } from "./core.js";
import type { Family } from "./family.js";

export const FAMILIES: readonly Family[] = [...coreFamilies];
