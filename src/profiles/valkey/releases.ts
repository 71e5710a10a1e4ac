import type { Bytes } from "../../base/bytes.js";
import { formatShortest, formatSignificant } from "../../search/number-format.js";
import type { ProfileName } from "../identity.js";
import type { LanguageRules } from "./aggregate/language.js";

/** What tells one release of Valkey Search from another. */
export interface Release extends LanguageRules {
  readonly name: ProfileName;
  /** As MODULE LIST shows it: a byte each for major, minor and patch. */
  readonly moduleVersion: number;
  /** Whether `*` is a query by itself, and not only the filter of a KNN. */
  readonly matchesAll: boolean;
  readonly sortsByDistance: boolean;
  /** Whether FT.CREATE takes a SCORE other than 1 and a SCORE_FIELD. */
  readonly hasDocumentScores: boolean;
  /** The `search.emulate-release` that turns on its corrections to expressions. */
  readonly mendsExpressionsFrom: number;
  readonly missingReducers: readonly string[];
  /** For a number that RETURN takes from the index rather than from its key. */
  readonly formatIndexedNumber: (value: number) => Bytes;
}

export const MAIN: Release = {
  name: "valkey",
  moduleVersion: 0x010201,
  matchesAll: true,
  sortsByDistance: true,
  hasDocumentScores: true,
  mendsExpressionsFrom: 0x010201,
  missingReducers: [],
  formatIndexedNumber: formatShortest,
  formatNumber: formatShortest,
  andBindsTighter: true,
};

export const RELEASE_1_2: Release = {
  ...MAIN,
  name: "valkey-1.2",
  matchesAll: false,
  sortsByDistance: false,
  hasDocumentScores: false,
  mendsExpressionsFrom: Infinity,
  missingReducers: ["TOLIST", "FIRST_VALUE"],
  formatIndexedNumber: (value) => formatSignificant(value, 6),
  formatNumber: (value) => formatSignificant(value, 11),
  andBindsTighter: false,
};
