import type { ProfileName } from "../profile.js";

/** What tells one release of Valkey Search from another. */
export interface Release {
  readonly name: ProfileName;
  /** As MODULE LIST shows it: a byte each for major, minor and patch. */
  readonly moduleVersion: number;
  /** Whether `*` is a query by itself, and not only the filter of a KNN. */
  readonly matchesAll: boolean;
  readonly sortsByDistance: boolean;
  /** Whether FT.CREATE takes a SCORE other than 1 and a SCORE_FIELD. */
  readonly hasDocumentScores: boolean;
}

export const MAIN: Release = {
  name: "valkey",
  moduleVersion: 0x010300,
  matchesAll: true,
  sortsByDistance: true,
  hasDocumentScores: true,
};

export const RELEASE_1_2: Release = {
  name: "valkey-1.2",
  moduleVersion: 0x010201,
  matchesAll: false,
  sortsByDistance: false,
  hasDocumentScores: false,
};
