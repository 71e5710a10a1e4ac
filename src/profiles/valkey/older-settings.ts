// How the `search.*` settings of each release differ from those of the latest.
import { booleanSetting, integerSetting, type Setting } from "../../base/settings.js";
import { decimalSetting, forDevelopers, type SettingChanges } from "../../search/settings.js";

const names = (list: string): string[] => list.trim().split(/\s+/);

/** What stands in for a limit that a release does not have. */
const unlimited = (list: string): Record<string, Setting<number>> =>
  Object.fromEntries(names(list).map((name) => [name, integerSetting(Infinity, 0, Infinity)]));

const AFTER_1_2 = names(`
  emulate-release max-query-queue-depth mutation-weight-numeric mutation-weight-tag mutation-weight-text
  mutation-weight-vector`);

const AFTER_1_1 = names(`
  async-fanout-threshold drain-mutation-queue-on-load drain-mutation-queue-on-save enable-consistent-results
  enable-partial-results fanout-data-uniformity fanout-uniformity-min-index-size fuzzy-max-distance
  hide-user-data-from-log hnsw-allow-replace-deleted max-attributes max-mutation-queue-size-on-restore
  max-nonvector-search-results-fetched max-search-result-fields-count max-term-expansions prefiltering-threshold-ratio
  proximity-inorder-compat-mode skip-corrupted-internal-update-entries tag-min-prefix-length
  text-rax-target-mutex-pool-size`);

const IN_1_0 = names("hnsw-block-size log-level reader-threads writer-threads");

export const SETTINGS_1_2: SettingChanges = {
  lacks: (name) => AFTER_1_2.includes(name),
  differing: {
    "search-result-buffer-multiplier": decimalSetting(
      1.5,
      1,
      1000,
      "Buffer multiplier must be between 1.0 and 1000.0",
      "Buffer multiplier must be a valid number",
    ),
  },
};

export const SETTINGS_1_1: SettingChanges = {
  lacks: (name) => AFTER_1_2.includes(name) || AFTER_1_1.includes(name),
  differing: {
    ...SETTINGS_1_2.differing,
    ...unlimited("max-nonvector-search-results-fetched max-search-result-fields-count"),
    "coordinator-query-timeout-secs": integerSetting(120, 1, 3600),
    "ft-info-rpc-timeout-ms": integerSetting(2500, 100, 300_000),
    "ft-info-timeout-ms": integerSetting(5000, 100, 300_000),
    "max-indexes": integerSetting(10, 1, 10),
    "max-vector-attributes": integerSetting(50, 1, 100),
    "max-vector-ef-construction": integerSetting(4096, 1, 4096),
    "max-vector-ef-runtime": integerSetting(4096, 1, 4096),
    "prefer-consistent-results": booleanSetting(false),
    "prefer-partial-results": booleanSetting(true),
    "query-string-terms-count": integerSetting(16, 1, 32),
    ...forDevelopers({
      "drain-mutation-queue": booleanSetting(true),
      "rdb-read-v2": booleanSetting(false),
      "rdb-write-v2": booleanSetting(false),
    }),
  },
};

export const SETTINGS_1_0: SettingChanges = {
  lacks: (name) => !IN_1_0.includes(name),
  differing: {
    ...SETTINGS_1_1.differing,
    ...unlimited(`
      max-indexes max-numeric-field-length max-prefixes max-search-result-record-size max-tag-field-length
      max-vector-knn query-string-bytes query-string-terms-count`),
  },
};
