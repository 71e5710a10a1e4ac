import type { SecureVersion } from "node:tls";
import { LOG_LEVELS } from "../../base/log.js";
import {
  booleanSetting,
  choiceSetting,
  immutable,
  integerSetting,
  InvalidSetting,
  memorySetting,
  type Setting,
  type Settings,
  textSetting,
} from "../../base/settings.js";
import { DATA_SETTINGS } from "../../keyspace/settings.js";
import { PROFILE_NAMES } from "../../profiles/identity.js";
import { notificationSetting } from "../../execution/notifications.js";
import { METER_SETTINGS } from "../../execution/meter.js";

const MIB = 1024 * 1024;
const LONG_MAX = 2n ** 63n - 1n;
const INT_MAX = 2 ** 31 - 1;

const words = (text: string): string[] => text.split(" ").filter(Boolean);

interface OutputLimit {
  readonly hard: number;
  readonly soft: number;
  readonly softSeconds: number;
}

type OutputLimits = Readonly<Record<"normal" | "slave" | "pubsub", OutputLimit>>;

/** Classes that the text does not name keep their limits. */
const outputLimitsSetting: Setting<OutputLimits> = {
  initial: {
    normal: { hard: 0, soft: 0, softSeconds: 0 },
    slave: { hard: 256 * MIB, soft: 64 * MIB, softSeconds: 60 },
    pubsub: { hard: 32 * MIB, soft: 8 * MIB, softSeconds: 60 },
  },
  format: (limits) =>
    Object.entries(limits)
      .map(([kind, { hard, soft, softSeconds }]) => `${kind} ${hard} ${soft} ${softSeconds}`)
      .join(" "),
  parse(text, current = outputLimitsSetting.initial) {
    const parts = words(text.toLowerCase());
    if (parts.length % 4 !== 0) throw new InvalidSetting("Wrong number of arguments in buffer limit configuration.");
    let limits = current;
    for (let at = 0; at < parts.length; at += 4) {
      const kind = parts[at] === "replica" ? "slave" : parts[at];
      if (!Object.hasOwn(limits, kind))
        throw new InvalidSetting("Invalid client class specified in buffer limit configuration.");
      const [hard, soft, softSeconds] = parts.slice(at + 1, at + 4).map((part) => memorySetting(0).parse(part));
      limits = { ...limits, [kind]: { hard, soft, softSeconds } };
    }
    return limits;
  },
};

const permissionsSetting: Setting<number> = {
  initial: 0,
  format: (mode) => mode.toString(8),
  parse(text) {
    if (!/^0*[0-7]{1,3}$/.test(text)) throw new InvalidSetting("argument must be an octal number up to 777");
    return parseInt(text, 8);
  },
};

const addressesSetting: Setting<string> = {
  ...textSetting("127.0.0.1"),
  parse(text) {
    // Node would take an empty address to mean all of them.
    if (words(text).length === 0 || words(text).includes("-"))
      throw new InvalidSetting("argument must name an address");
    return words(text).join(" ");
  },
};

const TLS_VERSIONS: readonly SecureVersion[] = ["TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"];

/** Held in rising order. */
const tlsVersionsSetting: Setting<readonly SecureVersion[]> = {
  initial: [],
  format: (versions) => versions.join(" "),
  parse(text) {
    const wanted = new Set(words(text.toLowerCase()));
    const versions = TLS_VERSIONS.filter((version) => wanted.has(version.toLowerCase()));
    if (versions.length < wanted.size) throw new InvalidSetting(`arguments must be among ${TLS_VERSIONS.join(", ")}`);
    return versions;
  },
};

/** Each use adds a path, and an empty one forgets those before it. */
const pathsSetting: Setting<readonly string[]> = {
  initial: [],
  format: (paths) => paths.join(" "),
  parse: (path, earlier = []) => (path ? [...earlier, path] : []),
};

const startUpText = immutable(textSetting(""));

/** The settings that have an effect. Every path is immutable, so that no client can choose a file. */
export const SERVER_SETTINGS = {
  port: immutable(integerSetting(0, 0, 65535)),
  bind: immutable(addressesSetting),
  unixsocket: startUpText,
  unixsocketperm: immutable(permissionsSetting),
  compat: immutable(choiceSetting("valkey", PROFILE_NAMES)),
  defects: immutable(choiceSetting("documented", ["documented", "copy"])),
  dir: startUpText,
  appendfsync: choiceSetting("everysec", ["everysec", "always", "no"]),
  "auto-aof-rewrite-min-size": memorySetting(64 * MIB),
  "auto-aof-rewrite-percentage": integerSetting(100, 0, INT_MAX),
  load: immutable(pathsSetting),
  "load-errors": immutable(choiceSetting<"refuse" | "skip">("refuse", ["refuse", "skip"])),
  record: startUpText,
  shuffle: immutable(integerSetting(0, -Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER)),
  strict: booleanSetting(false),
  "inspect-port": immutable(integerSetting(0, 0, 65535)),
  "cluster-enabled": immutable(booleanSetting(false)),
  shards: immutable(integerSetting(1, 1, 1000)),
  "cluster-require-full-coverage": booleanSetting(true),
  "cluster-announce-ip": textSetting(""),
  "cluster-announce-port": integerSetting(0, 0, 65535),
  loglevel: choiceSetting("notice", LOG_LEVELS),
  logfile: startUpText,
  pidfile: startUpText,
  daemonize: immutable(booleanSetting(false)),
  requirepass: textSetting(""),
  "availability-zone": textSetting(""),
  aclfile: startUpText,
  "acl-pubsub-default": choiceSetting("resetchannels", ["allchannels", "resetchannels"]),
  "acllog-max-len": integerSetting(128, 0, LONG_MAX),
  "tracking-table-max-keys": integerSetting(1_000_000, 0, LONG_MAX),
  ...METER_SETTINGS,
  "protected-mode": booleanSetting(true),
  maxclients: integerSetting(10_000, 1, 2 ** 32 - 1),
  timeout: integerSetting(0, 0, INT_MAX),
  maxmemory: memorySetting(0),
  ...DATA_SETTINGS,
  "client-query-buffer-limit": memorySetting(1024 * MIB, MIB),
  "client-output-buffer-limit": outputLimitsSetting,
  "busy-reply-threshold": integerSetting(5000, 0, LONG_MAX),
  "notify-keyspace-events": notificationSetting,
  "tls-port": immutable(integerSetting(0, 0, 65535)),
  "tls-cert-file": startUpText,
  "tls-key-file": startUpText,
  "tls-key-file-pass": startUpText,
  "tls-ca-cert-file": startUpText,
  "tls-ca-cert-dir": startUpText,
  "tls-auth-clients": immutable(choiceSetting("yes", ["yes", "no", "optional"])),
  "tls-protocols": immutable(tlsVersionsSetting),
  "tls-ciphers": startUpText,
  "tls-ciphersuites": startUpText,
};

export const ALIASES: ReadonlyMap<string, string> = new Map([
  ["lua-time-limit", "busy-reply-threshold"],
  ["slowlog-log-slower-than", "commandlog-execution-slower-than"],
  ["slowlog-max-len", "commandlog-slow-execution-max-len"],
  ["hash-max-ziplist-entries", "hash-max-listpack-entries"],
  ["hash-max-ziplist-value", "hash-max-listpack-value"],
  ["list-max-ziplist-size", "list-max-listpack-size"],
  ["zset-max-ziplist-entries", "zset-max-listpack-entries"],
  ["zset-max-ziplist-value", "zset-max-listpack-value"],
]);

export type ServerSettings = Settings<typeof SERVER_SETTINGS>["values"];
