import type { Page } from "../../../search/query/ordering.js";
import type { Defect } from "../../defect.js";

interface OpeningLimit extends Page {
  /** How many times as many matches as the page has are kept. */
  readonly spare: number;
}

/** The module cuts the matches to the page of a LIMIT that is the first stage, and then runs the stage on them. */
export const offsetAppliedTwice: Defect<OpeningLimit, (matches: Int32Array) => Int32Array> = {
  code: "offset-applied-twice",
  detect: ({ offset, count }) =>
    offset > 0 && count > 0
      ? "When LIMIT is the first stage of FT.AGGREGATE, Valkey Search skips its offset twice, and so misses rows; " +
        "put SORTBY before it."
      : undefined,
  imitate:
    ({ offset, count, spare }) =>
    (matches) =>
      matches.subarray(offset, offset + Math.floor(count * spare)),
};
