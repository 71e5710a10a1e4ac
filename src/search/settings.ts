import { parseLooseDouble } from "../base/numbers.js";
import {
  booleanSetting,
  choiceSetting,
  type Definitions,
  integerSetting,
  InvalidSetting,
  type Setting,
  Settings,
} from "../base/settings.js";

const INT32_MAX = 2 ** 31 - 1;
const UINT32_MAX = 2 ** 32 - 1;

export const decimalSetting = (
  initial: number,
  min: number,
  max: number,
  rule: string,
  malformed?: string,
): Setting<number> => ({
  initial,
  format: String,
  parse(text) {
    const value = parseLooseDouble(text.trim());
    if (value === undefined) throw new InvalidSetting(malformed ?? `Invalid double value: '${text}'`);
    if (value < min || value > max) throw new InvalidSetting(rule);
    return value;
  },
});

const VERSION_PARTS = [
  { name: "major", most: 0xffff },
  { name: "minor", most: 0xff },
  { name: "patch", most: 0xff },
];

/** A version is kept as one number, 0x010201 for 1.2.1. */
function parseVersion(text: string): number {
  const refusal = (problem: string): Error => new InvalidSetting(`Invalid version '${text}': ${problem}`);
  const parts = text.split(".");
  if (parts.length !== VERSION_PARTS.length) throw refusal("expected '<major>.<minor>.<patch>'");
  return VERSION_PARTS.reduce((version, { name, most }, at) => {
    if (!/^\s*\+?\d+\s*$/.test(parts[at]) || Number(parts[at]) > UINT32_MAX) throw refusal(`${name} is not a number`);
    if (Number(parts[at]) > most) throw refusal(`${name} out of range`);
    return version * 0x100 + Number(parts[at]);
  }, 0);
}

const FIRST_RELEASE = 0x010000;
const LATEST_RELEASE = 0x010201;

const emulatedRelease: Setting<number> = {
  initial: FIRST_RELEASE,
  format: (version) => [version >>> 16, (version >>> 8) & 0xff, version & 0xff].join("."),
  parse(text) {
    const version = parseVersion(text);
    if (version < FIRST_RELEASE) throw new InvalidSetting("emulate-release must be between 1.0.0 and 65535.255.255");
    return version;
  },
  lockedBecause: (version, family) =>
    version > LATEST_RELEASE && !family["debug-mode"]
      ? "emulate-release must be <= 1.2.1 unless debug-mode is enabled"
      : undefined,
};

/** The module lets CONFIG SET change these only in its debug mode. */
export function forDevelopers<D extends Definitions>(definitions: D): D {
  const locked = Object.entries(definitions).map(([name, setting]) => {
    const lockedBecause: Setting<unknown>["lockedBecause"] = (_, family) =>
      family["debug-mode"] ? undefined : `Modification of '${name}' requires 'debug-mode' to be enabled.`;
    return [name, { ...setting, lockedBecause }];
  });
  return Object.fromEntries(locked) as D;
}

/** The most that a hit may have, unless the settings say otherwise. */
export const USUAL_RECORD = { fields: 500, bytes: 5 * 2 ** 20 };

/** These limit or change results, and are enforced. */
const ENFORCED = {
  // The real module takes it as an argument of `loadmodule`.
  "debug-mode": { ...booleanSetting(false), isUnlisted: true },
  "enable-partial-results": booleanSetting(true),
  "default-timeout-ms": integerSetting(50_000, 1, 60_000),
  "emulate-release": emulatedRelease,
  "fuzzy-max-distance": integerSetting(3, 1, 50),
  "max-indexes": integerSetting(1000, 1, 10_000_000),
  "max-nonvector-search-results-fetched": integerSetting(100_000, 0, UINT32_MAX),
  "max-numeric-field-length": integerSetting(128, 1, 256),
  "max-prefixes": integerSetting(8, 1, 16),
  "max-search-result-fields-count": integerSetting(USUAL_RECORD.fields, 1, 1000),
  "max-search-result-record-size": integerSetting(USUAL_RECORD.bytes, 100, 10 * 2 ** 20),
  "max-tag-field-length": integerSetting(256, 1, 10_000),
  "max-term-expansions": integerSetting(200, 1, 100_000),
  "max-vector-attributes": integerSetting(1000, 1, 10_000),
  "max-vector-dimensions": integerSetting(32_768, 1, 64_000),
  "max-vector-ef-construction": integerSetting(1_000_000, 1, 1_000_000),
  "max-vector-ef-runtime": integerSetting(1_000_000, 1, 1_000_000),
  "max-vector-knn": integerSetting(10_000, 1, 100_000),
  "max-vector-m": integerSetting(2_000_000, 2, 2_000_000),
  "proximity-inorder-compat-mode": booleanSetting(false),
  "query-string-bytes": integerSetting(10_240, 1, UINT32_MAX),
  "query-string-depth": integerSetting(1000, 1, UINT32_MAX),
  "query-string-terms-count": integerSetting(1000, 1, 10_000),
  "search-result-buffer-multiplier": decimalSetting(
    1.5,
    1,
    1000,
    "search-result-buffer-multiplier must be between 1 and 1000",
  ),
  "tag-min-prefix-length": integerSetting(2, 0, UINT32_MAX),
  ...forDevelopers({
    "prefiltering-threshold-ratio": decimalSetting(0.001, 0, 1, "prefiltering-threshold-ratio must be between 0 and 1"),
  }),
};

/** These tune the real module's threads, queues, files and cluster. They are kept and shown, and do nothing. */
const INERT = {
  "async-fanout-threshold": integerSetting(30, 1, 10_000),
  "backfill-batch-size": integerSetting(10_240, 1, INT32_MAX),
  "cluster-map-expiration-ms": integerSetting(250, 0, 3_600_000),
  "coordinator-query-timeout-secs": integerSetting(25, 1, 3600),
  "drain-mutation-queue-on-save": booleanSetting(false),
  "enable-consistent-results": booleanSetting(false),
  "fanout-data-uniformity": integerSetting(0, 0, 100),
  "high-priority-weight": integerSetting(100, 0, 100),
  "hnsw-block-size": integerSetting(10_240, 0, UINT32_MAX),
  "info-developer-visible": booleanSetting(false),
  "local-fanout-queue-wait-threshold": integerSetting(50, 0, 10_000),
  "log-level": choiceSetting("notice", ["warning", "notice", "verbose", "debug"]),
  // It is meant to replace `max-vector-attributes`, but the module always takes that one for set.
  "max-attributes": integerSetting(1000, 1, 10_000),
  "max-mutation-queue-size-on-restore": integerSetting(10_000, 1, 1_000_000),
  "max-query-queue-depth": integerSetting(100_000, 0, INT32_MAX),
  "max-worker-suspension-secs": integerSetting(60, 0, 3600),
  "reader-threads": integerSetting(2, 1, 1024),
  "search-result-background-cleanup": booleanSetting(true),
  "skip-corrupted-internal-update-entries": booleanSetting(false),
  "skip-rdb-load": booleanSetting(false),
  "thread-pool-wait-time-samples": integerSetting(100, 10, 10_000),
  "utility-threads": integerSetting(1, 1, 1024),
  "writer-threads": integerSetting(2, 1, 1024),
  ...forDevelopers({
    "drain-mutation-queue-on-load": booleanSetting(true),
    "fanout-uniformity-min-index-size": integerSetting(10_000, 0, UINT32_MAX),
    "ft-info-rpc-timeout-ms": integerSetting(2500, 100, 300_000),
    "ft-info-timeout-ms": integerSetting(5000, 100, 300_000),
    "hide-user-data-from-log": booleanSetting(true),
    "hnsw-allow-replace-deleted": booleanSetting(false),
    "hnsw-validation-enable": booleanSetting(true),
    "mutation-weight-numeric": integerSetting(430, 0, 10_000),
    "mutation-weight-tag": integerSetting(330, 0, 10_000),
    "mutation-weight-text": integerSetting(550, 0, 10_000),
    "mutation-weight-vector": integerSetting(130, 0, 10_000),
    "rdb-read-v2": booleanSetting(true),
    "rdb-validate-on-write": booleanSetting(false),
    "rdb-write-v2": booleanSetting(true),
    "text-rax-target-mutex-pool-size": integerSetting(256, 1, 65_536),
  }),
};

const DEFINITIONS = { ...ENFORCED, ...INERT };

/** For an older release. A setting that it lacks is not offered, and keeps its initial value. */
export interface SettingChanges {
  readonly differing?: Definitions;
  readonly lacks?: (name: string) => boolean;
}

/** The `search.*` settings, named without that prefix. */
export const createSearchSettings = ({ differing, lacks }: SettingChanges = {}): Settings<typeof DEFINITIONS> =>
  new Settings(differing ? { ...DEFINITIONS, ...differing } : DEFINITIONS, lacks);

export type SearchLimits = Readonly<Settings<typeof ENFORCED>["values"]>;
