import type { Bytes } from "../../base/bytes.js";
import { formatShortest, formatSignificant } from "../../search/number-format.js";
import type { SettingChanges } from "../../search/settings.js";
import type { ProfileName } from "../identity.js";
import type { LanguageRules } from "./aggregate/language.js";
import { SETTINGS_1_0, SETTINGS_1_1, SETTINGS_1_2 } from "./older-settings.js";

/** What tells one release of Valkey Search from another. */
export interface Release extends LanguageRules {
  readonly name: ProfileName;
  /** As MODULE LIST shows it: a byte each for major, minor and patch. */
  readonly moduleVersion: number;
  readonly settings: SettingChanges;
  readonly missingCommands: readonly string[];
  readonly missingSearchOptions: readonly string[];
  readonly missingReducers: readonly string[];
  /** Whether `*` is a query by itself, and not only the filter of a KNN. */
  readonly matchesAll: boolean;
  readonly sortsByDistance: boolean;
  /** Whether FT.CREATE takes a SCORE other than 1 and a SCORE_FIELD. */
  readonly hasDocumentScores: boolean;
  /** The `search.emulate-release` that turns on its corrections to expressions. */
  readonly mendsExpressionsFrom: number;
  /** For a number that RETURN takes from the index rather than from its key. */
  readonly formatIndexedNumber: (value: number) => Bytes;
  /** TEXT fields came with new parsers and a new planner, which differ in much else from the old. */
  readonly hasText: boolean;
  /** Otherwise a string of JSON is indexed and returned with its escapes. */
  readonly decodesJsonStrings: boolean;
  /** Whether FT.AGGREGATE cuts its matches to the page of a LIMIT that is its first stage. */
  readonly cutsToOpeningLimit: boolean;
  /** Whether a query takes what it returns from the index, if that has it all, and not from the key. */
  readonly prefersIndex: (isKnn: boolean) => boolean;
  /** Otherwise a negation finds only the keys that have, or once had, a value in its field. */
  readonly negatesAllKeys: boolean;
  /** Otherwise FT.INFO counts only the keys that have a value in some field. */
  readonly countsAllKeys: boolean;
  /** Whether a hit is tested against the query again once its content has been loaded. */
  readonly testsContent: boolean;
  /** As in 1.0, where every index needs a vector field and every query a KNN, and errors are worded more briefly. */
  readonly isForVectorsOnly: boolean;
  /** Whether FT._DEBUG passes for an unknown command outside debug mode. */
  readonly hidesDebugCommand: boolean;
  readonly infoLayout: "1.0" | "1.1" | "1.2";
}

/** The `search.emulate-release` from which the latest module follows RediSearch in two more things. */
export const NEXT_RELEASE = 0x010300;

export const MAIN: Release = {
  name: "valkey",
  moduleVersion: 0x010201,
  settings: {},
  missingCommands: [],
  missingSearchOptions: [],
  missingReducers: [],
  matchesAll: true,
  sortsByDistance: true,
  hasDocumentScores: true,
  mendsExpressionsFrom: 0x010201,
  formatIndexedNumber: formatShortest,
  formatNumber: formatShortest,
  andBindsTighter: true,
  missesExpression: true,
  hasText: true,
  decodesJsonStrings: true,
  cutsToOpeningLimit: true,
  prefersIndex: (isKnn) => isKnn,
  negatesAllKeys: true,
  countsAllKeys: true,
  testsContent: false,
  isForVectorsOnly: false,
  hidesDebugCommand: false,
  infoLayout: "1.2",
};

export const RELEASE_1_2: Release = {
  ...MAIN,
  name: "valkey-1.2",
  settings: SETTINGS_1_2,
  missingReducers: ["TOLIST", "FIRST_VALUE"],
  matchesAll: false,
  sortsByDistance: false,
  hasDocumentScores: false,
  mendsExpressionsFrom: Infinity,
  formatIndexedNumber: (value) => formatSignificant(value, 6),
  formatNumber: (value) => formatSignificant(value, 11),
  andBindsTighter: false,
  hidesDebugCommand: true,
};

export const RELEASE_1_1: Release = {
  ...RELEASE_1_2,
  name: "valkey-1.1",
  moduleVersion: 0x010101,
  settings: SETTINGS_1_1,
  missingCommands: ["FT.INTERNAL_UPDATE"],
  missingSearchOptions: ["VERBATIM", "INORDER", "SLOP", "SORTBY", "WITHSORTKEYS"],
  missesExpression: false,
  hasText: false,
  decodesJsonStrings: false,
  cutsToOpeningLimit: false,
  prefersIndex: () => true,
  negatesAllKeys: false,
  countsAllKeys: false,
  testsContent: true,
  infoLayout: "1.1",
};

export const RELEASE_1_0: Release = {
  ...RELEASE_1_1,
  name: "valkey-1.0",
  moduleVersion: 10_003,
  settings: SETTINGS_1_0,
  missingCommands: [...RELEASE_1_1.missingCommands, "FT.AGGREGATE", "FT._DEBUG"],
  missingSearchOptions: [...RELEASE_1_1.missingSearchOptions, "ALLSHARDS", "SOMESHARDS", "CONSISTENT", "INCONSISTENT"],
  negatesAllKeys: true,
  isForVectorsOnly: true,
  infoLayout: "1.0",
};
