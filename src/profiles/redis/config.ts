import { booleanSetting, choiceSetting, immutable, integerSetting } from "../../base/settings.js";
import { type Setting, Settings, textSetting } from "../../base/settings.js";

const UINT32 = 2 ** 32 - 1;

/** The limits on results that are at least this are none. */
export const UNLIMITED = 2 ** 31;
export const DEFAULT_TIMEOUT_MS = 500;

const LONGEST = 2n ** 63n - 1n;

/** The greatest is how people say "no limit", and a number cannot hold it exactly. */
const count = (initial: number, min = 0): Setting<number> => ({
  ...integerSetting(initial, min, LONGEST),
  parse: (text) => (text === String(LONGEST) ? Number(LONGEST) : integerSetting(initial, min, LONGEST).parse(text)),
  format: (value) => String(value >= LONGEST ? LONGEST : BigInt(value)),
});

/** FT.CONFIG takes zero for these, but CONFIG SET does not. */
const positiveInConfig = (setting: Setting<number>, max = LONGEST): Setting<number> => ({
  ...setting,
  lockedBecause: (value) => (value === 0 ? `argument must be between 1 and ${max} inclusive` : undefined),
});

const fixedFlag = immutable(booleanSetting(false));

/** Those that make a difference here. */
const EFFECTIVE = {
  MINPREFIX: count(2, 1),
  MINSTEMLEN: integerSetting(4, 2, UINT32),
  MAXSEARCHRESULTS: integerSetting(1_000_000, 0, UNLIMITED),
  MAXAGGREGATERESULTS: integerSetting(UNLIMITED, 0, UNLIMITED),
  MAXPREFIXEXPANSIONS: count(200, 1),
  TIMEOUT: positiveInConfig(count(DEFAULT_TIMEOUT_MS)),
  ON_TIMEOUT: choiceSetting("return", ["return", "fail"]),
  MIN_PHONETIC_TERM_LEN: count(3, 1),
  FORK_GC_RUN_INTERVAL: count(30, 1),
  FORK_GC_CLEAN_THRESHOLD: positiveInConfig(count(100)),
  CURSOR_MAX_IDLE: count(300_000, 1),
  INDEX_CURSOR_LIMIT: count(128),
  _PRINT_PROFILE_CLOCK: booleanSetting(true),
  DEFAULT_DIALECT: integerSetting(1, 1, 4),
  MULTI_TEXT_SLOP: immutable(integerSetting(100, 0, UINT32)),
  ENABLE_UNSTABLE_FEATURES: booleanSetting(false),
  BM25STD_TANH_FACTOR: integerSetting(4, 1, 10_000),
};

const OF_CLUSTERS = {
  PARTITIONS: immutable(textSetting("AUTO")),
  OSS_GLOBAL_PASSWORD: { ...textSetting("Password: *******"), parse: () => "Password: *******" },
  CONN_PER_SHARD: integerSetting(0, 0, UINT32),
  CURSOR_REPLY_THRESHOLD: count(1, 1),
  SEARCH_THREADS: immutable(count(20, 1)),
  TOPOLOGY_VALIDATION_TIMEOUT: count(30_000),
};

/** The rest are kept and shown. */
const DEFINITIONS = {
  ...EFFECTIVE,
  EXTLOAD: immutable(textSetting("")),
  FRISOINI: immutable(textSetting("")),
  NOGC: fixedFlag,
  NO_MEM_POOLS: fixedFlag,
  PARTIAL_INDEXED_DOCS: fixedFlag,
  RAW_DOCID_ENCODING: fixedFlag,
  GC_POLICY: immutable(choiceSetting("fork", ["fork"])),
  MT_MODE: immutable(textSetting("MT_MODE_OFF")),
  WORKER_THREADS: immutable(count(0)),
  MAXDOCTABLESIZE: immutable(integerSetting(1_000_000, 1, 100_000_000)),
  TIERED_HNSW_BUFFER_LIMIT: immutable(count(1024)),
  WORKERS_PRIORITY_BIAS_THRESHOLD: immutable(count(1)),
  BG_INDEX_SLEEP_GAP: immutable(integerSetting(100, 1, UINT32)),
  WORKERS: integerSetting(0, 0, 16),
  MIN_OPERATION_WORKERS: positiveInConfig(integerSetting(4, 0, 16), 16n),
  GCSCANSIZE: { ...count(100, 1), lockedBecause: () => "can't set immutable config" },
  FORKGC_SLEEP_BEFORE_EXIT: count(0),
  FORK_GC_RETRY_INTERVAL: count(5, 1),
  UNION_ITERATOR_HEAP: count(20, 1),
  VSS_MAX_RESIZE: integerSetting(0, 0, UINT32),
  INDEXER_YIELD_EVERY_OPS: integerSetting(1000, 1, UINT32),
  _FORK_GC_CLEAN_NUMERIC_EMPTY_NODES: booleanSetting(true),
  _NUMERIC_COMPRESS: booleanSetting(false),
  _NUMERIC_RANGES_PARENTS: integerSetting(0, 0, 2),
  _FREE_RESOURCE_ON_THREAD: booleanSetting(true),
  _PRIORITIZE_INTERSECT_UNION_CHILDREN: booleanSetting(false),
  _BG_INDEX_MEM_PCT_THR: integerSetting(100, 0, 100),
  UPGRADE_INDEX: immutable(textSetting("Upgrade config for upgrading")),
  ...OF_CLUSTERS,
};

export type ConfigSettings = Settings<typeof DEFINITIONS>;
export type Config = Readonly<ConfigSettings["values"]>;

/** The settings of the module, under the names that FT.CONFIG has for them and with the values that CONFIG has. */
export const createConfig = (): ConfigSettings => new Settings(DEFINITIONS);

/** The names whose words only CONFIG separates. */
const RESPELLED = new Map(
  "ext-load friso-ini no-gc gc-scan-size max-aggregate-results max-doctablesize max-prefix-expansions max-search-results min-prefix min-stem-len fork-gc-sleep-before-exit"
    .split(" ")
    .map((name) => [name.replaceAll("-", ""), name]),
);

const NOT_IN_CONFIG = [
  "GC_POLICY",
  "MT_MODE",
  "WORKER_THREADS",
  "_FORK_GC_CLEAN_NUMERIC_EMPTY_NODES",
  "UPGRADE_INDEX",
  ...Object.keys(OF_CLUSTERS),
];

/** Each `search-*` name of CONFIG, with the name of its setting. */
export const configNamesOf = ({ names }: Settings): [string, string][] =>
  names
    .filter((name) => !NOT_IN_CONFIG.includes(name))
    .map((name) => {
      const lower = name.toLowerCase();
      return [`search-${RESPELLED.get(lower.replaceAll("_", "")) ?? lower.replace(/(?!^)_/g, "-")}`, name];
    });

/** A value as FT.CONFIG shows it. */
export function shownValue(config: Settings, name: string): string | null {
  const value = config.values[name];
  if (name.endsWith("RESULTS") && value === UNLIMITED) return "unlimited";
  return value === "" ? null : typeof value === "boolean" ? String(value) : config.get(name);
}
