import type { Family } from "../family.js";

export const jsonFamilies: readonly Family[] = [];
