import type { Warn } from "../warnings.js";

export const DEFAULT_SORT_MAX = 10;

export const warnOfDefaultMax = (warn: Warn): void =>
  warn(
    "default-limit",
    `SORTBY in FT.AGGREGATE keeps only ${DEFAULT_SORT_MAX} rows, and this one had more; write MAX n after its keys to keep n.`,
  );
