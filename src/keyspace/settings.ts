import { choiceSetting, immutable, integerSetting, memorySetting, type Setting, Settings } from "../base/settings.js";

const MIB = 1024 * 1024;
const INT_MAX = 2 ** 31 - 1;

/** Each is made at the start, and FLUSHALL and snapshots visit each. */
const MOST_DATABASES = 16_384;

const count = (initial: number): Setting<number> => integerSetting(initial, 0, 2n ** 63n - 1n);

/** The settings on which the replies of data commands depend. */
export const DATA_SETTINGS = {
  databases: immutable(integerSetting(16, 1, MOST_DATABASES)),
  "proto-max-bulk-len": memorySetting(512 * MIB, MIB),
  "hash-max-listpack-entries": count(512),
  "hash-max-listpack-value": memorySetting(64),
  "list-max-listpack-size": integerSetting(-2, -INT_MAX - 1, INT_MAX),
  "set-max-intset-entries": count(512),
  "set-max-listpack-entries": count(128),
  "set-max-listpack-value": count(64),
  "zset-max-listpack-entries": count(128),
  "zset-max-listpack-value": memorySetting(64),
  "stream-node-max-entries": count(100),
  "stream-node-max-bytes": memorySetting(4096),
  "hll-sparse-max-bytes": memorySetting(3000),
  "lfu-decay-time": integerSetting(1, 0, INT_MAX),
  "lfu-log-factor": integerSetting(10, 0, INT_MAX),
  /** Nothing is evicted. The policy decides only which of OBJECT FREQ and OBJECT IDLETIME answers. */
  "maxmemory-policy": choiceSetting("noeviction", [
    "volatile-lru",
    "volatile-lfu",
    "volatile-random",
    "volatile-ttl",
    "allkeys-lru",
    "allkeys-lfu",
    "allkeys-random",
    "noeviction",
  ]),
};

export type DataSettings = Readonly<Settings<typeof DATA_SETTINGS>["values"]>;

export const DEFAULT_SETTINGS: DataSettings = new Settings(DATA_SETTINGS).values;
