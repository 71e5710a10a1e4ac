import {
  booleanSetting,
  choiceSetting,
  integerSetting,
  InvalidSetting,
  type Setting,
  Settings,
  textSetting,
} from "../base/settings.js";

const UINT32_MAX = 2 ** 32 - 1;

const decimalSetting = (initial: number, min: number, max: number): Setting<number> => ({
  initial,
  format: String,
  parse(text) {
    const value = text.trim() === "" ? NaN : Number(text);
    if (!(value >= min && value <= max)) throw new InvalidSetting(`argument must be a number from ${min} to ${max}`);
    return value;
  },
});

/** These limit or change results, and are enforced. */
const ENFORCED = {
  "default-timeout-ms": integerSetting(50_000, 1, 60_000),
  "fuzzy-max-distance": integerSetting(3, 1, 50),
  "max-attributes": integerSetting(1000, 1, 10_000),
  "max-indexes": integerSetting(1000, 1, 10_000_000),
  "max-nonvector-search-results-fetched": integerSetting(100_000, 0, UINT32_MAX),
  "max-numeric-field-length": integerSetting(128, 1, 256),
  "max-prefixes": integerSetting(8, 1, 16),
  "max-search-result-fields-count": integerSetting(500, 1, 1000),
  "max-search-result-record-size": integerSetting(5 * 2 ** 20, 100, 10 * 2 ** 20),
  "max-tag-field-length": integerSetting(256, 1, 10_000),
  "max-term-expansions": integerSetting(200, 1, 100_000),
  "max-vector-attributes": integerSetting(1000, 1, 10_000),
  "max-vector-dimensions": integerSetting(32_768, 1, 64_000),
  "max-vector-ef-construction": integerSetting(1_000_000, 1, 1_000_000),
  "max-vector-ef-runtime": integerSetting(1_000_000, 1, 1_000_000),
  "max-vector-knn": integerSetting(10_000, 1, 100_000),
  "max-vector-m": integerSetting(2_000_000, 2, 2_000_000),
  "prefiltering-threshold-ratio": decimalSetting(0.001, 0, 1),
  "proximity-inorder-compat-mode": booleanSetting(false),
  "query-string-bytes": integerSetting(10_240, 1, UINT32_MAX),
  "query-string-depth": integerSetting(1000, 1, UINT32_MAX),
  "query-string-terms-count": integerSetting(1000, 1, 10_000),
  "tag-min-prefix-length": integerSetting(2, 0, UINT32_MAX),
};

const count = (initial: number): Setting<number> => integerSetting(initial, 0, UINT32_MAX);

/** These tune the real module's threads, queues, files and cluster. They are kept and shown, and do nothing. */
const INERT = {
  "async-fanout-threshold": count(30),
  "backfill-batch-size": count(10_240),
  "cluster-map-expiration-ms": count(250),
  "coordinator-query-timeout-secs": count(25),
  "drain-mutation-queue-on-load": booleanSetting(true),
  "drain-mutation-queue-on-save": booleanSetting(false),
  "emulate-release": textSetting("1.0.0"),
  "enable-consistent-results": booleanSetting(false),
  "enable-partial-results": booleanSetting(true),
  "fanout-data-uniformity": count(0),
  "fanout-uniformity-min-index-size": count(10_000),
  "ft-info-rpc-timeout-ms": count(2500),
  "ft-info-timeout-ms": count(5000),
  "hide-user-data-from-log": booleanSetting(true),
  "high-priority-weight": count(100),
  "hnsw-allow-replace-deleted": booleanSetting(false),
  "hnsw-block-size": count(10_240),
  "hnsw-validation-enable": booleanSetting(true),
  "info-developer-visible": booleanSetting(false),
  "local-fanout-queue-wait-threshold": count(50),
  "log-level": choiceSetting("notice", ["warning", "notice", "verbose", "debug"]),
  "max-mutation-queue-size-on-restore": count(10_000),
  "max-query-queue-depth": count(100_000),
  "max-worker-suspension-secs": count(60),
  "mutation-weight-numeric": count(430),
  "mutation-weight-tag": count(330),
  "mutation-weight-text": count(550),
  "mutation-weight-vector": count(130),
  "rdb-read-v2": booleanSetting(true),
  "rdb-validate-on-write": booleanSetting(false),
  "rdb-write-v2": booleanSetting(true),
  "reader-threads": count(2),
  "search-result-background-cleanup": booleanSetting(true),
  "search-result-buffer-multiplier": decimalSetting(1.5, 1, 1000),
  "skip-corrupted-internal-update-entries": booleanSetting(false),
  "skip-rdb-load": booleanSetting(false),
  "text-rax-target-mutex-pool-size": count(256),
  "thread-pool-wait-time-samples": count(100),
  "utility-threads": count(1),
  "writer-threads": count(2),
};

const DEFINITIONS = { ...ENFORCED, ...INERT };

/** The `search.*` settings, named without that prefix. */
export const createSearchSettings = (): Settings<typeof DEFINITIONS> => new Settings(DEFINITIONS);

export type SearchLimits = Readonly<Settings<typeof ENFORCED>["values"]>;
