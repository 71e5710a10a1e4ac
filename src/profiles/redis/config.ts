import {
  booleanSetting,
  choiceSetting,
  immutable,
  integerSetting,
  type Setting,
  Settings,
} from "../../base/settings.js";

const count = (initial: number, min = 0): Setting<number> => integerSetting(initial, min, Number.MAX_SAFE_INTEGER);

/** -1 lifts the limit. */
const limit = (initial: number): Setting<number> => ({
  initial,
  format: (value) => (value === Infinity ? "unlimited" : String(value)),
  parse: (text) => (text === "-1" || text === "unlimited" ? Infinity : count(initial).parse(text)),
});

const flag = (initial: boolean): Setting<boolean> => ({
  initial,
  format: String,
  parse: (text) => booleanSetting(initial).parse(text.replace(/^true$/i, "yes").replace(/^false$/i, "no")),
});

export const DEFAULT_TIMEOUT_MS = 500;

const DEFINITIONS = {
  DEFAULT_DIALECT: integerSetting(1, 1, 4),
  MAXPREFIXEXPANSIONS: count(200, 1),
  MAXSEARCHRESULTS: limit(1_000_000),
  MINPREFIX: count(2, 1),
  MINSTEMLEN: count(4, 2),
  MULTI_TEXT_SLOP: immutable(count(100)),
  TIMEOUT: count(DEFAULT_TIMEOUT_MS),
  BM25STD_TANH_FACTOR: integerSetting(4, 1, 10_000),
  ENABLE_UNSTABLE_FEATURES: flag(false),
  // The rest are kept and shown, and do nothing.
  ON_TIMEOUT: choiceSetting("return", ["return", "fail"]),
  MAXAGGREGATERESULTS: limit(Infinity),
  CURSOR_MAX_IDLE: count(300_000, 1),
  INDEX_CURSOR_LIMIT: count(128),
  MAXDOCTABLESIZE: immutable(count(1_000_000)),
  MIN_PHONETIC_TERM_LEN: count(3, 1),
  MIN_OPERATION_WORKERS: count(4),
  NOGC: immutable(flag(false)),
  GC_POLICY: immutable(choiceSetting("fork", ["fork"])),
  GCSCANSIZE: count(100, 1),
  FORK_GC_RUN_INTERVAL: count(30, 1),
  FORK_GC_RETRY_INTERVAL: count(5, 1),
  FORK_GC_CLEAN_THRESHOLD: count(100),
  UNION_ITERATOR_HEAP: count(20, 1),
  VSS_MAX_RESIZE: count(0),
  WORKERS: count(0),
  _PRINT_PROFILE_CLOCK: flag(true),
  _FREE_RESOURCE_ON_THREAD: flag(true),
};

export type ConfigSettings = Settings<typeof DEFINITIONS>;
export type Config = Readonly<ConfigSettings["values"]>;

/** The settings of FT.CONFIG. */
export const createConfig = (): ConfigSettings => new Settings(DEFINITIONS);
