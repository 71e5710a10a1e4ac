import type { Family } from "../family.js";

export const searchFamilies: readonly Family[] = [];
